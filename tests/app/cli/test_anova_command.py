import pytest
from scipy import stats

from tests.analysis.statistics.test_statistics import SLEEP

WORDS = ("--value", "hours", "--subject", "id", "--within", "drug")
CLEAN = "id,drug,hours\n" + "".join(f"P{s},{'AB'[d]},{SLEEP[s, d]}\n" for s in range(10) for d in (0, 1))


def test_obrien_and_kaiser(cli, real):
    factors = ("--between", "treatment", "--between", "gender", "--within", "phase", "--within", "hour")
    printed = cli.json(
        "anova", real("statistics/obrien_kaiser.csv"), "--value", "score", "--subject", "subject", *factors
    )
    effects = {effect["term"]: effect for effect in printed["effects"]}
    assert len(effects) == 15
    for term, df1, df2, f, epsilon in (
        ("treatment", 2, 10, 3.9405, 1),
        ("gender", 1, 10, 3.6591, 1),
        ("phase", 2, 20, 16.1329, 0.79953),
        ("treatment:phase", 4, 20, 4.8510, 0.79953),
        ("hour", 4, 40, 16.6857, 0.46028),
        ("phase:hour", 8, 80, 1.1799, 0.44950),
    ):
        found = effects[term]
        assert (found["df1"], found["df2"], round(found["F"], 4), round(found["epsilon"], 5)) == (df1, df2, f, epsilon)
        assert found["p"] == pytest.approx(stats.f.sf(f, df1 * epsilon, df2 * epsilon), rel=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n").encode("utf-8-sig"),
        ("Sleep, 1908\n\n" + CLEAN.replace(",", "\t").upper().replace("P1\tA", "p1\ta") + "\n\n").encode(),
        CLEAN.replace("hours\n", "Hours (h)\n,,(h)\n").replace("-", "−").encode(),
    ],
    ids=["utf-16", "german", "title and case", "units"],
)
def test_a_table_as_people_save_it(cli, tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    assert cli.json("anova", tmp_path / "t.csv", *WORDS)["effects"][0]["F"] == pytest.approx(4.0621**2, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace("hours", "hour"), "Did you mean 'hour'"),
        (CLEAN.replace("1.9", "1.9x"), "'1.9x' in line 3"),
        (CLEAN.replace("1.9", "1,9"), "more cells in line 3"),
        (CLEAN.replace("P3,A", "P3,"), "no drug in line 8"),
        ("id;drug;hours\n1;A;1.234\n1;B;2.345\n", "--decimal"),
        ("id,drug,drug,hours\n", "2 columns called 'drug'"),
        ("", "empty"),
    ],
)
def test_a_bad_table_names_the_cause(cli, tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    assert cause in cli.error("anova", tmp_path / "t.csv", *WORDS)


def test_an_empty_cell_is_named(cli, tmp_path):
    (tmp_path / "t.csv").write_text(CLEAN.replace("1.9", "NA"))
    code, out, _ = cli("anova", tmp_path / "t.csv", *WORDS)
    assert code == 0 and "Subject P0 is left out, for lack of drug B." in out
