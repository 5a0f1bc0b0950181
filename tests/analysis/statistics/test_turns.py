"""Positions in a cycle, against the differences that were planted before they were wrapped."""

import numpy as np
import pytest

from ergomyo.analysis.cohorts import Cohort, Entry, Measure
from ergomyo.analysis.cohorts.digest import Digest, Reading
from ergomyo.analysis.methods.rowing_fatigue.groups import MEASURES
from ergomyo.analysis.statistics.design import unwrapped
from ergomyo.analysis.statistics.inference import infer
from ergomyo.app import api
from tests.analysis.statistics.test_statistics import observed

ROUND = np.arange(12) * 30.0 + 20


def laid_out(plain, groups=None):
    return np.reshape([each.value for each in unwrapped(observed(plain % 360, groups), 360)], plain.shape)


def cut_notes(plain, between=(), within=(), groups=None):
    return [note for note in infer(observed(plain % 360, groups), between, within, 360).notes if "all round" in note]


@pytest.mark.parametrize("turn", [0, 7, 95, 200])
def test_subjects_all_round_the_circle_each_move_by_15_degrees(tmp_path, turn):
    lines = ["subject,time,peak"]
    for k, before in enumerate(ROUND + turn):
        lines += [f"S{k},before,{before % 360}", f"S{k},after,{(before + 15 + (-1) ** k) % 360}"]
    (tmp_path / "peaks.csv").write_text("\n".join(lines))
    found = api.anova(tmp_path / "peaks.csv", "peak", "subject", within="time", period=360)
    (pair,) = found["comparisons"]
    assert (pair["first"], pair["second"], pair["difference"]) == ("before", "after", pytest.approx(-15))
    # The differences are 14 and 16, so t = 15 / sqrt(1 / 11).
    assert found["effects"][0]["F"] == pytest.approx(225 * 11)
    assert not any("all round" in warning for warning in found["warnings"])


def test_a_cut_among_the_muscles_parts_no_pair_of_conditions():
    rng = np.random.default_rng(0)
    plain = ROUND[:, None, None] + np.arange(0, 360, 12.0)[:, None] + (0, 15) + rng.normal(0, 2, (12, 30, 2))
    found = laid_out(plain)
    assert np.diff(found) == pytest.approx(np.diff(plain))
    assert np.ptp(found - found[:, :1] - plain + plain[:, :1], axis=0).max() < 1e-9


@pytest.mark.parametrize("moves", [(15, -40), (100, -100), (160, 175)])
def test_groups_that_move_differently(moves):
    groups = np.arange(12) % 2
    plain = np.column_stack((ROUND, ROUND + np.take(moves, groups) + np.linspace(-12, 12, 12)))
    assert np.diff(laid_out(plain, groups)) == pytest.approx(np.diff(plain))


def test_repeats_across_the_cut_are_averaged_on_the_circle():
    plain = np.column_stack((ROUND, ROUND + 15 + np.arange(12) % 2))
    both = observed((plain - 25) % 360) + observed((plain + 25) % 360)
    assert infer(both, [], ["a"], 360).comparisons[0].difference == pytest.approx(-15.5)


def test_groups_on_either_side_of_the_cut():
    plain, groups = np.array([340.0, 350, 365, 370, 380, 395]), [0, 0, 0, 1, 1, 1]
    assert infer(observed(plain % 360, groups), ["g"], [], 360).comparisons[0].difference == pytest.approx(-30)
    assert not cut_notes(plain, ["g"], groups=groups)


def test_a_test_that_depends_on_the_cut_says_so():
    steady = np.column_stack((ROUND, ROUND + 15 + np.arange(12) % 3))
    (note,) = cut_notes(steady, ["g"], ["a"], np.arange(12) % 2)
    assert "test of g between subjects" in note
    (note,) = cut_notes(np.column_stack((np.arange(12.0), ROUND)), within=["a"])
    assert "own differences" in note


def test_lags_stay_near_zero():
    lags = np.array([[44, -44], [48, -46], [-49, -45]], float)
    found = [each.value for each in unwrapped(observed(lags), 100, signed=True)]
    assert found == [44, -44, 48, -46, 51, -45]


def test_a_study_wraps_within_each_subject_and_warns_of_the_means():
    def entry(subject, condition, value):
        digest = Digest.model_construct(readings=[Reading("peak", {"muscle": "VL"}, value % 360)])
        return Entry(f"{subject}/{condition}", str(subject), "1", condition, digest=digest)

    entries = [entry(k, name, at + move) for k, at in enumerate(ROUND) for name, move in (("slow", 0), ("fast", 15))]
    cohort = Cohort(entries, {"peak": Measure("Peak", "°", 360)})
    assert np.diff(np.reshape([each.value for each in cohort.values("peak")], (12, 2))) == pytest.approx(15)
    assert "all round the cycle in slow VL" in cohort.notes("peak")[0]
    assert not Cohort(entries[:6], cohort.known).notes("peak")


@pytest.mark.parametrize("measure", ["lag_pct", "lag_phase_pct"])
def test_a_study_never_moves_a_subjects_lags_by_a_whole_cycle(measure):
    half = MEASURES[measure].period / 2
    lags = [[0.9 * half, -0.9 * half], [0.8 * half, -0.8 * half], [0.85 * half, -0.7 * half]]
    readings = [[Reading(measure, {"signal": name}, lag) for name, lag in zip("AB", own, strict=True)] for own in lags]
    entries = [
        Entry(f"{k}/row", str(k), "1", "row", digest=Digest.model_construct(readings=own))
        for k, own in enumerate(readings)
    ]
    assert [each.value for each in Cohort(entries, MEASURES).values(measure)] == pytest.approx(np.ravel(lags))
