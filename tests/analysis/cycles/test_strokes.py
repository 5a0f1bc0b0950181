import numpy as np
import pytest

from ergomyo.analysis.cycles.strokes import find_strokes
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from ergomyo.analysis.model.trial import Signal
from tests.signals import swing

HANDLE = Channel(name="Handle", kind="handle_position")


def used_catches(found):
    return [cycle.start_s for cycle in found.used] + [cycle.end_s for cycle in found.used[-1:]]


def fidget(rng, seconds, level, size):
    times = np.arange(0, seconds, 0.01)
    knots = np.r_[0, np.cumsum(rng.uniform(0.3, 2.5, 400))]
    wander = np.interp(times, knots, rng.uniform(-size, size, len(knots)))
    return level + wander * np.clip(np.minimum(times, seconds - times), 0, 1)


@pytest.mark.parametrize("seed", range(25))
def test_fidgeting_around_a_piece_at_10_hz(seed):
    rng = np.random.default_rng(seed)
    durations = rng.uniform(2, 3.4) * rng.normal(1, 0.04, 14)
    catches = np.r_[0, np.cumsum(durations)]
    piece_s = np.arange(0.7 * durations[0], catches[-2] + 0.25 * durations[-1], 0.01)
    piece = 1.3 * swing(np.interp(piece_s, catches, np.arange(15)))
    before, after = (fidget(rng, rng.uniform(8, 60), level, 0.3) for level in piece[[0, -1]])
    dense = np.r_[before, piece, after]
    times = np.arange(0, len(dense) / 100 - 0.1, 0.1)
    times += rng.uniform(0, 0.02, len(times))
    values = np.interp(times, np.arange(len(dense)) / 100, dense) + rng.normal(0, 0.005, len(times))

    found = find_strokes(Signal(HANDLE, values, 10.0, times[0], times).series(), HANDLE, Settings())

    expected = catches[1:-1] - piece_s[0] + len(before) / 100
    assert used_catches(found) == pytest.approx(expected, abs=0.1)
    assert all(cycle.reason for cycle in found.cycles if not cycle.used)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("name", "column", "sign"), [("rowing/handle_seat.csv", 1, 1), ("rowing/video_pose.csv", 1, -1)]
)
def test_real_traces_thinned_to_10_hz_between_fidgets(real, name, column, sign, seed):
    table = np.loadtxt(real(name), delimiter=",", skiprows=1)
    times = np.arange(table[0, 0] + seed / 60, table[-1, 0], 0.1)
    piece = sign * np.interp(times, table[:, 0], table[:, column])
    rng = np.random.default_rng(seed)
    before, after = (fidget(rng, 20, level, 0.12 * np.ptp(piece))[::10] for level in piece[[0, -1]])

    found = find_strokes(Series(np.r_[before, piece, after], 10.0, times[0] - 20), HANDLE, Settings())

    expected = real.expected[name]
    # The part strokes at the ends gain a neighbour here, so each may become a stroke in its own right.
    inner = [time for time in used_catches(found) if expected["catch_s"][0] - 1 < time < expected["catch_s"][-1] + 1]
    assert inner == pytest.approx(expected["catch_s"], abs=expected["tolerance_s"])
    assert len(used_catches(found)) <= len(inner) + 2


def test_one_wild_movement_does_not_set_the_stroke_length():
    times = np.arange(0, 30, 0.02)
    values = swing(times / 2.5 + 0.5) - 6 * np.exp(-(((times - 28) / 0.4) ** 2))
    found = find_strokes(Series(values, 50), HANDLE, Settings())
    assert used_catches(found) == pytest.approx(1.25 + 2.5 * np.arange(11), abs=0.03)


def test_a_change_of_rate_is_no_fault_but_a_pause_and_a_half_stroke_are():
    durations = [3.3] * 8 + [1.9] * 14
    catches = np.r_[0, np.cumsum(durations)]
    times = np.arange(1.5, catches[-1] - 0.8, 0.01)
    phase = np.interp(times, catches, np.arange(23))
    values = swing(phase) * np.where(phase // 1 == 12, 0.5, 1)
    pause = np.argmax(phase >= 17.4)
    found = find_strokes(Series(np.insert(values, pause, np.ones(300)), 100, 1.5), HANDLE, Settings())
    assert [cycle.reason for cycle in found.cycles if not cycle.used] == [
        "drive is 50 % of the usual length",
        "lasts 4.90 s among strokes of 1.90 s",
    ]
    assert len(found.used) == 18


@pytest.mark.parametrize("rate_hz", [10, 2000])
def test_noise_and_stillness_hold_no_strokes(rate_hz):
    noise = np.random.default_rng(0).normal(3, 0.01, 60 * rate_hz)
    for values in (noise, np.full(500, 3.0), np.full(500, np.nan), np.arange(500.0), np.ones(1)):
        assert find_strokes(Series(values, rate_hz), HANDLE, Settings()).used == []


def test_an_inverted_trace_is_pointed_out():
    values = swing(np.arange(0, 30, 0.02) / 2.5)
    assert not find_strokes(Series(values, 50), HANDLE, Settings()).notes
    assert "inverted" in find_strokes(Series(-values, 50), HANDLE, Settings()).notes[0]


def test_real_seat_alone(real, cli):
    path = real("rowing/handle_seat.csv")
    words = ("analyze", path, "--set", "cycle_source=seat_position")
    assert any("inverted" in warning for warning in cli.json(*words)["warnings"])
    result = cli.json(*words, "--channel", "Seat Position=seat_position,invert")
    assert result["cycle_source"]["kind"] == "seat_position"
    starts = [cycle["start_s"] for cycle in result["cycles"] if cycle["used"]]
    assert starts == pytest.approx(real.expected["rowing/handle_seat.csv"]["catch_s"][:-1], abs=0.15)
    assert not any("inverted" in warning for warning in result["warnings"])
