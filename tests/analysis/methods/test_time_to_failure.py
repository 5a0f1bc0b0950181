"""Turpin's rule on rows that are not tidy: fast starts, paddling, stops and gaps."""

import numpy as np
import pytest

from ergomyo.analysis.cycles import Cycle
from ergomyo.analysis.methods.rowing_fatigue.failure import find_piece
from ergomyo.analysis.methods.rowing_fatigue.settings import FatigueSettings
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.analysis.pipeline import Analyser
from ergomyo.analysis.reporting.summary import describe_result
from ergomyo.app import api
from ergomyo.app.request import Request
from tests.signals import swing, write_csv

# Stretches of (seconds, watts), and when the piece at 200 W begins and fails.
PLANS = {
    "fast for 10 s": ([(10, 300), (170, 200), (20, 160)], 0, 180),
    "fast for 30 s": ([(30, 250), (150, 200), (20, 160)], 0, 180),
    "fast for 40 s of a short piece": ([(40, 260), (40, 200), (16, 150)], 0, 80),
    "slow start": ([(30, 155), (150, 200), (20, 160)], 0, 180),
    "sprint before failing": ([(150, 200), (30, 260), (20, 150)], 0, 180),
    "long sprint before failing": ([(150, 200), (60, 250), (20, 150)], 0, 210),
    "cool-down longer than the piece": ([(20, 260), (80, 200), (400, 110)], 0, 100),
    "long fade": ([(120, 200), *((30, watts) for watts in range(160, 80, -10))], 0, 120),
    "paddling longer than the piece": ([(200, 90), (20, 260), (100, 200), (20, 150)], 200, 320),
    "hard strokes in the warm-up": ([(30, 90), (6, 240), (30, 90), (120, 200), (20, 150)], 66, 186),
    "paddling and rest": ([(60, 100), (30, 0), (120, 200), (20, 150)], 90, 210),
    "a dip of 8 s": ([(60, 200), (8, 120), (112, 200), (20, 150)], 0, 180),
    "a stop": ([(100, 200), (40, 0), (150, 200)], 0, 100),
    "harder after a stop": ([(100, 200), (40, 0), (150, 235)], 0, 100),
    "low, then a pause": ([(100, 200), (6, 150), (6, 0), (60, 200)], 0, 100),
}


def strokes_of(plan, noise=0.0, seed=0):
    watts = np.concatenate([np.full(seconds // 2, float(level)) for seconds, level in plan])
    rowed = np.flatnonzero(watts)
    scatter = np.random.default_rng(seed).normal(1, noise, len(rowed))
    return [Cycle(2.0 * k, 2.0 * k + 0.8, 2.0 * k + 2) for k in rowed], watts[rowed] * scatter


@pytest.mark.parametrize("target_w", [None, 200])
@pytest.mark.parametrize("name", PLANS)
def test_the_piece_and_its_power(name, target_w):
    plan, start_s, end_s = PLANS[name]
    for seed in range(5):
        piece = find_piece(*strokes_of(plan, 0.035, seed), FatigueSettings(target_power_w=target_w))
        assert piece.failed and piece.target_inferred == (target_w is None)
        assert (piece.start_s, piece.end_s) == pytest.approx((start_s, end_s), abs=2.1)
        assert piece.target_w == pytest.approx(200, rel=0.04)


@pytest.mark.parametrize("plan", [[(40, 260), (100, 200)], [(140, 200), (30, 270)], [(60, 200), (10, 150), (60, 200)]])
def test_no_failure_is_made_up(plan):
    piece = find_piece(*strokes_of(plan, 0.02), FatigueSettings())
    assert (piece.failed, piece.end_s) == (False, sum(seconds for seconds, _ in plan))


def row(watts, pause=(0, 0), seconds=200, phase_at_pause=0.0):
    """Strokes of 2 s and 1 m from 0 s, at 100 Hz. `watts` has the power from each time on."""
    times = np.arange(-1.0, seconds, 0.01)
    phase = (times - np.clip(times - pause[0] - 2 * phase_at_pause, 0, pause[1])) / 2
    power = np.array(list(watts.values()))[np.maximum(np.searchsorted(list(watts), times, "right") - 1, 0)]
    force = np.where((phase % 1 < 0.4) & (np.gradient(phase) > 0), 2.0 * power, 0)
    return {"Time (s)": times, "Handle (m)": swing(phase), "Handle force (N)": force}


def analysed(tmp_path, columns, **settings):
    result = api.analyze(write_csv(tmp_path / "row.csv", columns), "rowing-fatigue", settings=settings)
    return result["fatigue"], " ".join(result["warnings"])


def test_a_fast_start_is_no_target_and_the_inferred_one_is_named(tmp_path):
    fatigue, warnings = analysed(tmp_path, row({0: 260, 30: 200, 180: 160}))
    assert (fatigue["failed"], fatigue["ended_by"], fatigue["target_inferred"]) == (True, "low power", True)
    assert (fatigue["time_to_failure_s"], fatigue["target_power_w"]) == pytest.approx((180, 200), abs=1)
    assert all(words in warnings for words in ("inferred", "200 W", "260 W are taken as a fast", "target_power_w"))
    assert "260 W at the start and 200 W at the end" in warnings
    fatigue, warnings = analysed(tmp_path, row({0: 90, 40: 200, 180: 160}), target_power_w=200)
    assert not fatigue["target_inferred"] and "inferred" not in warnings and "before 40 s" in warnings
    assert (fatigue["time_to_failure_s"], fatigue["start_from_s"]) == pytest.approx((140, 40), abs=0.1)
    fatigue, warnings = analysed(tmp_path, row({0: 200}, seconds=60), target_power_w=300)
    assert fatigue is None and "never comes within 10 % of the target, 300 W" in warnings


@pytest.mark.parametrize("has_power", [True, False])
@pytest.mark.parametrize("phase", [0, 0.4], ids=["at the catch", "at the finish"])
def test_a_stop_is_the_failure_and_a_pause_is_not(tmp_path, has_power, phase):
    def found(pause):
        columns = row({0: 200}, pause, 160, phase)
        return analysed(tmp_path, columns if has_power else dict(list(columns.items())[:2]))

    fatigue, warnings = found((80, 40))
    assert (fatigue["failed"], fatigue["ended_by"]) == (True, "stop") and "rowing resumes" in warnings
    assert fatigue["time_to_failure_s"] == pytest.approx(80, abs=0.5) and fatigue["end_to_s"] < 80.5
    assert found((80, 99))[0]["time_to_failure_s"] == pytest.approx(80, abs=0.5)
    assert not found((80, 7))[0]["failed"]


@pytest.mark.parametrize("channels", [["Handle (m)", "Handle force (N)"], ["Handle force (N)"], ["Handle (m)"]])
def test_a_gap_is_no_stop(tmp_path, channels):
    columns = row({0: 200, 140: 150}, seconds=160)
    for name in channels:
        columns[name][6030:9070] = np.nan
    fatigue, _ = analysed(tmp_path, columns)
    assert fatigue["time_to_failure_s"] == pytest.approx(140, abs=0.1)
    power = next(each for each in fatigue["mechanics"] if each["channel"] == "Power at the handle")
    assert all(f"{name.split(' (')[0]}: gaps" in each["quality"] for name in channels for each in (fatigue, power))


def test_a_failure_that_a_gap_may_hide_says_so(tmp_path):
    columns = row({0: 200, 70: 150}, seconds=120)
    columns["Handle force (N)"][6100:9000] = np.nan
    assert "may have come earlier" in analysed(tmp_path, columns)[1]


def test_strokes_that_the_user_excludes_are_no_stop(tmp_path):
    result = Request(write_csv(tmp_path / "row.csv", row({0: 200, 100: 150}, seconds=120)), "rowing-fatigue").analyse()
    excluded = [UseCycle(at_s=at_s, used=False) for at_s in range(41, 70, 2)]
    fatigue = describe_result(Analyser(result.trial).run([*result.corrections, *excluded]))["fatigue"]
    assert len(fatigue["power_w"]) == len(result.cycles.used) - 15
    assert fatigue["time_to_failure_s"] == pytest.approx(100, abs=0.1)
