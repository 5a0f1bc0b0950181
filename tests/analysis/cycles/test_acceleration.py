"""Strokes from the handle's acceleration."""

import numpy as np
import pytest

from ergomyo.analysis.cycles.acceleration import accelerated_strokes
from ergomyo.analysis.live.cycles import CycleTracker
from ergomyo.analysis.live.streaming import rhythm_of
from ergomyo.analysis.model import Channel, Series, Settings
from ergomyo.app import api
from tests.signals import PERIOD, apart, muscle, swing, write_csv

HANDLE = Channel(name="Handle acc", kind="handle_acceleration", unit="m/s^2")
RATE = 100


def rowed(per_min, rest_s=0, pause_s=0, tilt_deg=0, sway_deg=0, noise=0.1):
    """14 strokes of 1.3 m, seen by a drifting sensor that is mounted 20° askew. Returns it and the catches."""
    rng = np.random.default_rng(0)
    catches = np.r_[0, np.cumsum(60 / per_min * rng.normal(1, 0.03, 14))] + rest_s
    finish = catches[7] + 0.4 * (catches[8] - catches[7])
    knots = np.r_[catches[:8], finish, finish + pause_s, catches[8:] + pause_s]
    times = np.arange(0, knots[-1] + rest_s, 1 / RATE)
    position = 1.3 * swing(np.interp(times, knots, np.r_[0:8, 7.4, 7.4, 8:15]))
    tilt = np.radians(20 + tilt_deg * (position / 0.65 - 1) + sway_deg * np.sin(times / 7))
    felt = np.gradient(np.gradient(position, times), times) * np.cos(tilt) + 9.81 * np.sin(tilt)
    return felt + 0.01 * times + rng.normal(0, noise, len(times)), np.delete(knots, (8, 9))


def strokes(values, channel=HANDLE, **settings):
    return accelerated_strokes({channel: Series(values, RATE)}, Settings(**settings))


def worst_s(found, catches):
    return max(np.abs(catches - time).min() for cycle in found.used for time in (cycle.start_s, cycle.end_s))


@pytest.mark.parametrize("per_min", [16, 28, 45])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "trouble", [{}, {"rest_s": 60}, {"pause_s": 2}, {"pause_s": 20}, {"tilt_deg": 5}, {"sway_deg": 15}, {"noise": 1}]
)
def test_made_strokes(per_min, sign, trouble):
    values, catches = rowed(per_min, **trouble)
    found = strokes(sign * values)
    assert len(found.used) >= 10 and worst_s(found, catches) < max(0.03 * 60 / per_min, 0.05)
    assert any("inverted" in note for note in found.notes) == (sign < 0)


@pytest.mark.parametrize(("name", "sign"), [("rowing/handle_seat.csv", 1), ("rowing/video_pose.csv", -1)])
def test_real_positions_differentiated(real, name, sign):
    table = np.loadtxt(real(name), delimiter=",", skiprows=1)
    times = np.arange(0, table[-1, 0], 1 / RATE)
    values = np.gradient(np.gradient(np.interp(times, table[:, 0], table[:, 1]), times), times)
    found, expected = strokes(values, HANDLE.edited({"unit": ""})), real.expected[name]
    catches = [cycle.start_s for cycle in found.used] + [found.used[-1].end_s]
    assert catches == pytest.approx(expected["catch_s"], abs=expected["tolerance_s"])
    assert any("inverted" in note for note in found.notes) == (sign < 0)


def test_a_sign_that_cannot_be_told_is_asked_for_and_obeyed():
    even = 4 * np.cos(2 * np.pi * np.arange(0, 30, 1 / RATE) / 2.5)
    assert "catch_acceleration" in strokes(even).notes[-1]
    told = strokes(even, catch_acceleration="negative")
    assert worst_s(told, 1.25 + 2.5 * np.arange(12)) < 0.03 and "catch_acceleration" not in " ".join(told.notes)


def test_a_tilt_that_rivals_the_movement_is_pointed_out():
    assert "does not tilt" in strokes(rowed(16, tilt_deg=-12)[0]).notes[-1]


def test_no_stroke_touches_a_gap():
    values, catches = rowed(24)
    values[1500:1560] = np.nan
    found = strokes(values)
    assert len(found.used) >= 8 and worst_s(found, catches) < 0.05
    assert not any(cycle.start_s < 15.3 < cycle.end_s for cycle in found.used)


def test_noise_and_stillness_hold_no_strokes():
    noise = np.random.default_rng(0).normal(size=(8, 12_000))
    for values in (*noise, *noise.cumsum(axis=1), np.full(900, 9.81), np.full(900, np.nan), noise[0, :20], np.ones(1)):
        assert strokes(values, HANDLE.edited({"unit": ""})).used == []


def test_three_askew_axes_give_the_timing_that_the_position_gives(tmp_path, columns):
    columns = {name: columns[name][::2] for name in ("Time (s)", "Handle (m)", "VL_L (uV)")}
    by_position = api.analyze(write_csv(tmp_path / "position.csv", columns), "rowing-timing")
    times = columns["Time (s)"]
    pull = np.gradient(np.gradient(columns.pop("Handle (m)"), times), times) / 9.81
    for axis, share, gravity in (("X", 0.0, 0.0), ("Y", -0.8, 0.6), ("Z", 0.6, 0.8)):
        columns[f"Handle accel {axis} (g)"] = share * pull + gravity + 0.02 * np.sin(times * ord(axis))
    result = api.analyze(write_csv(tmp_path / "axes.csv", columns), "rowing-timing")
    assert result["cycle_source"] == {"channel": "Handle accel Y", "kind": "handle_acceleration", "coarse": False}
    starts = [cycle["start_s"] for cycle in result["cycles"] if cycle["used"]]
    assert starts == pytest.approx(7.5 + PERIOD * np.arange(10), abs=0.04)
    assert apart(muscle(result, "VL_L")["onset_pct"], muscle(by_position, "VL_L")["onset_pct"]) < 1
    assert any("0.80 × Handle accel Y, -0.60 × Handle accel Z" in warning for warning in result["warnings"])


def test_strokes_are_counted_live():
    values, catches = rowed(24, rest_s=8)
    tracker, rates = CycleTracker(), []
    for now in range(50, len(values), 50):
        first = max(now - 20 * RATE, 0)
        recent = Series(values[first:now], RATE, first / RATE)
        tracker.update(recent, HANDLE)
        rates.append(rhythm_of(recent, HANDLE).per_min)
    assert [cycle.start_s for cycle in tracker.cycles] == pytest.approx(catches[1:-2], abs=0.15)
    assert rates[10] is rates[-1] is None and rates[50:80] == pytest.approx([24] * 30, abs=2)
