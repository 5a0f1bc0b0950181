import numpy as np
import pandas as pd
import pytest

from ergomyo.analysis.methods.synergies import factorisation as synergies
from ergomyo.analysis.methods.synergies.settings import SynergySettings
from ergomyo.analysis.signals.similarity import area_symmetry, cosine, cross_correlation
from ergomyo.app import api
from tests.signals import matched_r, plain_nmf, write_csv

PHASE = np.arange(100) / 100
WEIGHTS = np.array([[1, 0.8, 0, 0, 0.1, 0.4], [0, 0.2, 1, 0.9, 0, 0], [0, 0, 0, 0.1, 1, 0.7]]).T


def bells(shift=0.0):
    return np.exp(-(((PHASE - shift - np.array([[0.15], [0.5], [0.8]]) + 0.5) % 1 - 0.5) ** 2) / 0.01)


def extract(data):
    return synergies.extract("a", tuple("ABCDEF"), data, 100, SynergySettings(), lambda share: None)


def test_the_published_envelopes_from_the_raw_emg(real, cli, tmp_path):
    published = pd.read_csv(real("musclesynergies/filt_emg.csv")).drop(columns="time")
    kinds = [word for name in published for word in ("--channel", f"{name}=emg")]
    events = f"events_file={real('musclesynergies/cycles.csv').name}"
    result = cli.json(
        "analyze",
        real("musclesynergies/raw_emg.csv"),
        "--preset",
        "walking",
        *kinds,
        "--set",
        events,
        "--out",
        tmp_path,
    )
    assert [cycle["used"] for cycle in result["cycles"]] == [True] * 5 and result["synergies"]
    ours = pd.read_csv(tmp_path / "raw_emg-cycle_curves.csv").query("2 <= cycle <= 4")
    for name in published:
        # The published phases have 100 points from end to end; ours leave each end to the next phase.
        steps = np.add.outer(100 * np.arange(6), np.linspace(0, 100, 100)).ravel()
        curve = np.interp(steps, np.arange(600), np.maximum(ours[name], 0))
        assert np.corrcoef(curve, published[name])[0, 1] > 0.999, name


def test_the_published_synergies_of_eight_people(real, cli, tmp_path):
    inputs, published = (pd.read_csv(real(f"musclesynergies/syns_{part}.csv")) for part in "VW")
    assert inputs.subject.nunique() == 8
    for subject, table in inputs.groupby("subject"):
        theirs = published[published.subject == subject]
        table.to_csv(tmp_path / "person.csv", index=False)
        ours = cli.json("synergies", tmp_path / "person.csv", "--rank", len(theirs))
        assert ours["r2"] >= theirs.R2.iloc[0] - 0.002, subject
        assert np.median(matched_r(ours["weights"], theirs[ours["muscles"]].to_numpy())) > 0.95, subject
    assert api.synergies(tmp_path / "person.csv", len(theirs)) == ours
    assert api.synergies(tmp_path / "person.csv", len(theirs), settings={"seed": 1})["weights"] != ours["weights"]


@pytest.mark.parametrize("solver", ["hals", "multiplicative"])
@pytest.mark.parametrize("cycles", [1, 12])
def test_both_solvers_reach_the_plain_optimum(solver, cycles):
    data = np.tile(WEIGHTS @ bells(), cycles) + np.random.default_rng(0).uniform(0, 0.3, (6, 100 * cycles))
    weights, vaf = plain_nmf(data, 3, starts=2)
    ours = synergies.factorise(data, 3, SynergySettings(synergy_solver=solver), 100)
    assert ours.vaf == pytest.approx(vaf, abs=0.001)
    assert matched_r(ours.weights.T, weights.T).min() > 0.98


def test_vaf_is_not_centred_and_r2_is():
    fit = synergies.Factors.of(np.array([[1.0, 3], [2, 2]]), np.array([[1.0], [1]]), np.array([[1.0, 2]]))
    assert (fit.vaf, fit.r2, *fit.muscle_vaf) == pytest.approx((1 - 2 / 18, 0, 0.9, 7 / 8))


def test_both_rank_rules_find_three_in_order_of_their_peaks():
    found = extract(WEIGHTS @ bells())
    assert (found.rank_by_vaf, found.rank_by_slope) == (3, 3)
    assert found.factors.weights == pytest.approx(WEIGHTS / np.linalg.norm(WEIGHTS, axis=0), abs=0.01)


def test_matching_lag_angle_and_reconstruction():
    base = extract(WEIGHTS @ bells())
    # A quarter of a cycle later, so that the last synergy comes first and must be matched back.
    later = synergies.compare(base, "b", WEIGHTS @ bells(0.25), SynergySettings())
    assert later.lag_pct.tolist() == [25, 25, 25]
    assert min(*later.weight_r, *later.r_max, later.cos_angle, later.reconstruction_vaf) > 0.999

    # Two orthogonal synergies, one of them then turned by 60° into a third direction.
    axes = np.eye(6)
    plane = extract(axes[:, :2] @ bells()[:2])
    turned = np.column_stack((axes[0], 0.5 * axes[1] + np.sqrt(0.75) * axes[2]))
    match = synergies.compare(plane, "b", turned @ bells()[:2], SynergySettings())
    assert (match.cos_angle, match.reconstruction_vaf) == pytest.approx((np.cos(np.radians(30)), 0.625), abs=0.001)


def test_similarity_by_hand():
    assert cross_correlation(bells()[0], bells(-0.2)[0]) == pytest.approx((1, -20))
    assert np.isnan(cross_correlation(np.ones(5), np.arange(5.0))[0])
    assert area_symmetry(np.array([1.0, 3]), np.array([2.0, 2])) == 0.75
    assert cosine(np.array([1.0, 0]), np.array([1.0, 1])) == pytest.approx(np.sqrt(0.5))


def test_a_table_that_cannot_be_factorised(cli, tmp_path):
    columns = dict(zip("ABCDEF", WEIGHTS @ bells(), strict=True))
    path = write_csv(tmp_path / "a.csv", {"time": PHASE, **columns})
    assert "rank 3" in cli("synergies", path)[1] and cli.json("synergies", path)["muscles"] == list("ABCDEF")
    assert "must be 1-6" in cli.error("synergies", path, "--rank", 7)
    assert "'synergy_rank' is '0'" in cli.error("synergies", path, "--rank", 0)
    for value, message in ((-0.5, "B has the negative value -0.5 at line 5"), (np.nan, "B has no value at line 5")):
        columns["B"][3] = value
        assert message in cli.error("synergies", write_csv(path, columns))
    assert "no activity" in cli.error("synergies", write_csv(path, dict.fromkeys("AB", 0.0 * PHASE)))
