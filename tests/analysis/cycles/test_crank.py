import numpy as np
import pytest

from ergomyo.analysis.cycles.crank import find_turns
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from tests.signals import apart, write_csv

CRANK = Channel(name="Crank", kind="crank_angle", unit="deg")
TIMES = np.arange(10_000) / 1000
TRAVEL = 90 + 360 * TIMES


def starts(values, channel=CRANK, **settings):
    return [cycle.start_s for cycle in find_turns(Series(values, 1000), channel, Settings(**settings)).used]


def test_wrapped_unwrapped_signed_and_radian_angles_agree():
    expected = pytest.approx(0.75 + np.arange(9), abs=1e-6)
    assert starts(TRAVEL % 360) == expected
    assert starts(TRAVEL) == expected
    assert starts((TRAVEL + 180) % 360 - 180) == expected
    assert starts(np.radians(TRAVEL % 360), CRANK.edited({"unit": "rad"})) == expected


def test_a_wrap_smeared_by_a_filter_is_still_a_wrap():
    smeared = np.convolve(TRAVEL % 360, np.ones(5) / 5, "valid")
    assert starts(smeared) == pytest.approx(0.748 + np.arange(9), abs=0.003)


def test_zero_and_target_are_settings():
    assert starts(TRAVEL % 360, crank_zero_deg=180)[0] == pytest.approx(0.25)
    assert starts(TRAVEL % 360, target_rpm=50) == []


def test_backwards_and_volts_get_advice():
    assert "invert" in find_turns(Series(-TRAVEL % 360, 1000), CRANK, Settings()).notes[0]
    assert "calibration" in find_turns(Series(TRAVEL % 5, 1000), CRANK.edited({"unit": "V"}), Settings()).notes[0]


def test_profiles_follow_the_angle_and_the_left_side_is_shifted(cli, tmp_path):
    times = np.arange(40_000) / 1000
    angle = (360 * times + 40 * np.sin(2 * np.pi * times)) % 360
    noise = np.random.default_rng(0).normal(size=(2, len(times)))
    right, left = (1 + 50 * np.exp(-(((angle - peak) / 20) ** 2)) for peak in (90, 270))
    columns = {"time": times, "Crank (deg)": angle, "VL_R (uV)": right * noise[0], "VL_L (uV)": left * noise[1]}
    result = cli.json("analyze", write_csv(tmp_path / "bike.csv", columns), "--preset", "cycling")
    assert [apart(muscle["peak_pct"], 25) < 1.5 for muscle in result["muscles"]] == [True, True]
    assert sum(cycle["used"] for cycle in result["cycles"]) == 30
