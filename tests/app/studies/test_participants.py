"""Age, sex, height and body mass, from a typed list to the tables of a paper."""

import csv

import pytest

from ergomyo.acquisition.importers.tables.subject_list import add_subjects
from ergomyo.acquisition.store import Study
from ergomyo.analysis.model import InputError
from ergomyo.analysis.model.demographics import parse_field
from ergomyo.app import api
from tests.measured_studies import new_session, row

LIST = """Code;Age (years);Gender;Height [m];Weight (lbs);Group
S01;20;F;1,70;132.3;a
S02;30;m;180 cm;70 kg;a
S03;94;Male;1.9;n/a;b
S04;50;f;1.5;100;never came
"""


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        ("height_m", ("182", "1,82", "1,82 m", "182 CM", "1820", "1820mm", "1m82", " 1.82  metres"), 1.82),
        ("height_m", ("5'11\"", "5 ft 11 in", "5′ 11″", "71 in", "5ft11"), 1.803),
        ("mass_kg", ("74,8", "74.8 kg", "165 lb", "165lbs.", "11 st 11"), 74.8),
        ("age_years", ("24", "24 y", "24,0 years"), 24),
    ],
)
def test_as_people_type(key, texts, value):
    assert [parse_field(key, text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("height_m", "71"),
        ("height_m", "5.9"),
        ("height_m", "182 m"),
        ("mass_kg", "750 N"),
        ("age_years", "1998"),
        ("sex", "1"),
    ],
)
def test_what_could_be_misread_is_refused(key, text):
    with pytest.raises(InputError, match="expected"):
        parse_field(key, text)


@pytest.mark.parametrize(
    "text",
    [
        "code,sex\nA,m",
        "code,sex,mass\n,,lb\nA,m,165",
        "code,sex,mass (lbs)\n,,lb\nA,m,165",
        "ID\tSex (m/f)\tHeight in inches\tmass_kg\nA\tM\t71\t74.8",
    ],
)
def test_units_in_a_list(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    study = Study.create(tmp_path / "Pilot")
    assert add_subjects(study, tmp_path / "list.csv") == (["A"], [])
    person = study.subjects()[0].sheet().person
    expected = ("male", 74.8 if "mass" in text else None, 1.803 if "Height" in text else None)
    assert (person.sex, person.mass_kg, person.height_m) == expected


def test_participants_reach_tables_reports_and_bids(tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    study = Study.create(tmp_path / "Pilot")
    add_subjects(study, tmp_path / "list.csv")
    trials = [row(new_session(tmp_path, code)) for code in ("S01", "S02", "S03")]

    everybody, first, _ = api.study(study.path, out=tmp_path / "tables", jobs=1)["participants_summary"]
    assert [everybody[key] for key in ("n", "female", "male", "age_years_mean", "mass_kg_n")] == [3, 1, 2, 48, 2]
    assert (everybody["height_cm_mean"], everybody["height_cm_sd"], first["n"]) == pytest.approx((180, 10, 2))
    with (tmp_path / "tables" / "participants.csv").open(encoding="utf-8-sig") as file:
        assert [(each["subject"], each["sex"]) for each in csv.DictReader(file)][1:] == [
            ("S02", "male"),
            ("S03", "male"),
        ]

    def report(folder):
        api.report(folder, out := tmp_path / f"{folder.name}.html")
        return out.read_text(encoding="utf-8")

    text = report(study.path)
    assert "3 participants (1 female, 2 male; age 48.0 ± 40.1 years; height 180.0 ± 10.0 cm" in text
    assert "body mass 65.0 ± 7.1 kg, n = 2" in text and "Body mass is missing for S03" in text
    assert all("female" in own and ">170<" in own for own in map(report, trials[0].parents[:2]))

    api.export(trials[2], "bids", tmp_path / "bids")
    table = tmp_path / "bids" / "participants.tsv"
    head, own = table.read_text().splitlines()
    table.write_text(f"{head}\thandedness\n{own}\tleft\n")
    api.export(trials[0], "bids", tmp_path / "bids")
    assert [line.split("\t") for line in table.read_text().splitlines()] == [
        ["participant_id", "age", "sex", "height", "weight", "handedness"],
        ["sub-S01", "20", "female", "1.7", "60", "n/a"],
        ["sub-S03", "89", "male", "1.9", "n/a", "left"],
    ]
