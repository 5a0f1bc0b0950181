"""Crosstalk, tone, second bursts and ringing move no onset, and a doubtful one enters no FES plan."""

import numpy as np
import pytest

from ergomyo.analysis.methods.timing.onsets import Activation
from ergomyo.app import api
from tests.made_emg import muscle_noise, spans_of
from tests.signals import PERIOD, RATE, apart, muscle, planted_rowing, write_csv

RULES = pytest.mark.parametrize("rule", ["mean_plus_sd", "change_point"])


class Rower:
    """VL works from -10 to 30 % of the stroke, and TA from 55 to 85 %. Both rest for the first 6 s."""

    def __init__(self, folder):
        columns, self.catches = planted_rowing()
        self.path, self.rng = folder / "row.csv", np.random.default_rng(3)
        self.columns = {name: values for name, values in columns.items() if "uV" not in name}
        self.strokes = (columns["Time (s)"] - self.catches[0]) / PERIOD
        self.vl, self.ta = self.burst(-0.1, 0.3, 400) + self.floor(), self.burst(0.55, 0.85, 150) + self.floor()

    def floor(self, rms=2):
        return rms * muscle_noise(self.rng, len(self.strokes), RATE)

    def burst(self, on, off, rms):
        return self.floor(rms) * (((self.strokes - on) % 1 < off - on) & (self.strokes > -0.5))

    def analysed(self, ta, rule="mean_plus_sd"):
        write_csv(self.path, {**self.columns, "VL_L (uV)": self.vl, "TA_L (uV)": ta})
        result = api.analyze(self.path, rest=(0, 5), settings={"onset_rule": rule, "fes_lead_s": 0})
        plan = next((row for row in result["fes_plan"] if row["muscle"] == "Tibialis anterior"), None)
        return muscle(result, "TA_L"), plan, result


@pytest.fixture
def rower(tmp_path):
    return Rower(tmp_path)


def is_the_main_burst(on_pct, off_pct):
    """Smoothing at 5 Hz widens a burst by 60 ms at each end, which is 2.4 % of this stroke."""
    return apart(on_pct, 55) < 2.7 and apart(off_pct, 85) < 2.7


@RULES
def test_two_percent_of_the_vastus_is_counted_and_not_stimulated(rower, rule):
    own, plan, result = rower.analysed(rower.ta + 0.02 * rower.vl, rule)
    assert is_the_main_burst(own["onset_pct"], own["offset_pct"]) and is_the_main_burst(plan["on_pct"], plan["off_pct"])
    assert own["duration_pct"] == pytest.approx(30 if rule == "change_point" else 34, abs=1.2) and own["quality"] == []
    assert any("crosstalk" in warning and "TA_L (2 % of VL_L)" in warning for warning in result["warnings"])
    if rule == "mean_plus_sd":
        assert own["other_bursts"] == pytest.approx(1, abs=0.2)
        assert {row["role"] for row in result["bursts"] if row["channel"] == "TA_L"} >= {"main", "faint"}


@RULES
@pytest.mark.parametrize("tone_uv", [2, 4, 15])
def test_a_faint_tone_between_the_bursts(rower, rule, tone_uv):
    own, plan, _ = rower.analysed(rower.ta + rower.burst(0, 1, tone_uv), rule)
    assert is_the_main_burst(own["onset_pct"], own["offset_pct"]) and is_the_main_burst(plan["on_pct"], plan["off_pct"])
    assert own["duration_pct"] == pytest.approx(30 if rule == "change_point" else 34, abs=1.2)


@RULES
def test_of_two_bursts_the_larger_is_timed_and_the_other_shown(rower, rule):
    own, plan, result = rower.analysed(rower.ta + rower.burst(0.1, 0.25, 100), rule)
    assert is_the_main_burst(own["onset_pct"], own["offset_pct"]) and is_the_main_burst(plan["on_pct"], plan["off_pct"])
    assert own["other_bursts"] == pytest.approx(1, abs=0.15) and own["others_pct"] == [pytest.approx([10, 25], abs=3)]
    assert own["duration_pct"] == pytest.approx(45 if rule == "change_point" else 53, abs=2)
    assert any("More than one burst a cycle in TA_L" in warning for warning in result["warnings"])


def test_strong_crosstalk_is_flagged_and_kept_out_of_the_plan(rower):
    own, plan, result = rower.analysed(rower.ta + 0.3 * rower.vl)
    assert "crosstalk" in own["quality"] and plan is None and muscle(result, "VL_L")["quality"] == []
    assert any(
        "TA_L (it seems to hold 30 % of VL_L" in warning and "Move the" in warning for warning in result["warnings"]
    )


def test_muscles_that_only_work_together_have_no_crosstalk(rower):
    own, _, result = rower.analysed(rower.burst(-0.1, 0.3, 100) + rower.floor())
    assert own["quality"] == [] and not any("crosstalk" in warning for warning in result["warnings"])


def test_two_bursts_that_take_turns_are_flagged_and_kept_out_of_the_plan(rower):
    is_odd = np.floor(rower.strokes) % 2
    own, plan, _ = rower.analysed(rower.ta * (0.6 + 0.8 * is_odd) + rower.burst(0.05, 0.35, 150))
    assert "uncertain timing" in own["quality"] and plan is None


@pytest.mark.parametrize("settings", [{}, {"envelope_hz": 9}, {"envelope_order": 4}])
def test_an_abrupt_strong_burst_is_timed_no_worse_than_a_weak_one(rower, settings):
    columns = {
        f"{name} (uV)": rower.burst(0.55, 0.85, rms) + rower.floor() for name, rms in (("TA_L", 24), ("TA_R", 800))
    }
    result = api.analyze(write_csv(rower.path, rower.columns | columns), rest=(0, 5), settings=settings)
    weak_ms, strong_ms = (10 * PERIOD * (55 - muscle(result, name)["onset_pct"]) for name in ("TA_L", "TA_R"))
    assert 0 < strong_ms < weak_ms + 3
    assert len(spans_of(result, "TA_R")) == len(rower.catches) + 1 and muscle(result, "TA_R")["other_bursts"] == 0


def test_an_edge_that_passes_the_main_burst_makes_the_next_one_main():
    own = Activation(0, ((1.0, 2.0),), others_s=((3.0, 4.0),))
    assert (own.with_edge("onset", 2.9).bursts_s, own.with_edge("onset", 2.9).others_s) == (((2.9, 4.0),), ())
    assert (own.with_edge("offset", 4.0).bursts_s, own.with_edge("offset", 4.0).others_s) == (((1.0, 4.0),), ())
