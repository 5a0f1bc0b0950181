"""When a hold starts and ends, in recordings that are not tidy."""

import numpy as np
import pytest

from ergomyo.app import api
from tests.signals import write_csv

RATE = 250
FALL = {100: 8, 104: 32, 112: 32}
"""The knee passes 20° at 102 s."""
# Flexion by time, when the muscle starts, and when the hold does.
KNEES = {
    "late": ({0: 30, 30: 30, 31: 5}, 30, 31),
    "ramp": ({0: 30, 10: 30, 30: 5}, 10, 30),
    "slow ramp": ({0: 30, 5: 30, 55: 5}, 5, 55),
    "steps": ({0: 30, 8: 30, 9: 18, 17: 18, 18: 12, 26: 12, 27: 8.5, 33: 8.5, 34: 5}, 8, 34),
    "overshoot": ({0: 30, 20: 30, 21: 0, 22.5: 0, 24: 5}, 20, 23.7),
    "hanging from 90°": ({0: 90, 10: 90, 30: 5}, 10, 30),
    "straight for longer than the hold": ({0: 1, 58: 1, 59: 30, 69: 30, 70: 5}, 69, 70),
    "lifted by hand first": ({0: 30, 3: 30, 4: 0, 56: 0, 57: 30, 69: 30, 70: 5}, 69, 70),
    "let hang only briefly": ({0: 1, 20: 1, 21: 30, 23: 30, 24: 5}, 23, 24),
    "handed over to the stimulator": ({0: 5}, 25, 25),
}


def recording(knee, on_s, off_s=106, noise_deg=0.3, seconds=112):
    rng, times = np.random.default_rng(0), np.arange(seconds * RATE) / RATE
    mmg = rng.normal(0, 1, len(times)) * np.where((times > on_s) & (times < off_s), 0.5, 0.02)
    flexion = np.interp(times, list(knee), list(knee.values())) + rng.normal(0, noise_deg, len(times))
    return {"t": times, "MMG (g)": mmg, "Knee flexion (deg)": flexion}


def analysed(tmp_path, columns, **settings):
    result = api.analyze(write_csv(tmp_path / "hold.csv", columns), "mmg-fatigue", settings=settings)
    assert (result["endurance_s"], result["end_s"]) == (result["hold"]["endurance_s"], result["hold"]["end_s"])
    return result["hold"], " ".join(result["warnings"])


@pytest.mark.parametrize("name", KNEES)
def test_endurance_counts_from_the_settled_knee(tmp_path, name):
    knee, on_s, start_s = KNEES[name]
    hold, warnings = analysed(tmp_path, recording(knee | FALL, on_s))
    assert ("taken as support" in warnings) == (min(knee.get(time_s, 99) for time_s in range(5)) < 20)
    assert hold["end_s"] == pytest.approx(102, abs=0.1) and (hold["source"], hold["quality"]) == ("knee", "")
    assert (hold["start_s"], hold["endurance_s"]) == pytest.approx((start_s, 102 - start_s), abs=1.2)
    assert hold["initial_s"][0] == hold["start_s"] and hold["final_s"] == pytest.approx([95, 99], abs=0.1)


def test_a_noisy_knee_angle_in_radians_that_sags_all_the_way(tmp_path):
    columns = recording({0: 30, 10: 30, 30: 5, 70: 20, 75: 30}, 10, 78, noise_deg=2, seconds=85)
    columns["Knee angle (rad)"] = np.radians(180 - columns.pop("Knee flexion (deg)"))
    hold, _ = analysed(tmp_path, columns)
    assert (hold["start_s"], hold["end_s"]) == pytest.approx((30, 70), abs=1.2)


def test_a_hold_whose_start_or_end_is_not_recorded(tmp_path):
    hold, warnings = analysed(tmp_path, recording({0: 5} | FALL, -1))
    assert "Knee flexion: the hold began before the recording" in hold["channels"][0]["quality"]
    assert hold["endurance_s"] == pytest.approx(102, abs=0.2) and "may be too short" in warnings
    # The leg is caught when the stimulator is switched off at 40 s.
    hold, warnings = analysed(tmp_path, recording({0: 30, 10: 30, 11: 5}, 10, 40, seconds=60))
    assert hold["endurance_s"] is None and hold["final_s"] == pytest.approx([33, 37], abs=0.5)
    assert "never stays above" in warnings


def test_gaps_in_the_knee(tmp_path):
    columns = recording(KNEES["late"][0] | FALL, 30)
    columns["Knee flexion (deg)"][50 * RATE : 65 * RATE] = np.nan
    hold, _ = analysed(tmp_path, columns)
    assert hold["endurance_s"] == pytest.approx(71, abs=0.3) and hold["quality"] == "Knee flexion: gaps"
    columns["Knee flexion (deg)"][95 * RATE : 105 * RATE] = np.nan
    assert "ends in a gap of Knee flexion" in analysed(tmp_path, columns)[1]


def test_of_two_holds_the_other_is_named_and_can_be_chosen(tmp_path):
    columns = recording({0: 30, 5: 30, 6: 5, 39: 5, 41: 35, 50: 35, 51: 5} | FALL, 5)
    hold, warnings = analysed(tmp_path, columns)
    assert hold["start_s"] == pytest.approx(51, abs=0.3) and "also shows a hold at 5-40 s" in warnings
    hold, _ = analysed(tmp_path, columns, hold_start_s=7)
    assert (hold["endurance_s"], hold["quality"]) == (pytest.approx(33, abs=0.1), "")


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (-3, 2000)])
def test_without_a_knee_a_force_shows_the_hold(tmp_path, gain, offset):
    columns = recording({0: 0, 15: 0, 35: 100, 79.5: 90, 80.5: 0}, 15, 80)
    columns["Force (N)"] = offset + gain * columns.pop("Knee flexion (deg)")
    hold, warnings = analysed(tmp_path, columns)
    assert (hold["start_s"], hold["end_s"]) == pytest.approx((35, 80), abs=0.6)
    assert hold["source"] == "force" and "found from the force in Force" in warnings


def test_without_a_knee_or_a_force_the_muscle_does(tmp_path):
    columns = recording({0: 175}, 20, 80)
    columns["MMG (g)"] *= np.interp(columns["t"], (40, 70), (1, 0.35))
    hold, warnings = analysed(tmp_path, columns)
    assert (hold["start_s"], hold["end_s"]) == pytest.approx((20, 80), abs=1)
    assert hold["source"] == "muscle" and "found from the level of MMG" in warnings
    assert hold["quality"] == "MMG: timed without a knee or force"
    assert "check the kind and unit of Knee flexion" in warnings
