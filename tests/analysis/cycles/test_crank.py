import numpy as np
import pytest

from ergomyo.analysis.cycles.crank import find_turns
from ergomyo.analysis.live.streaming import rhythm_of
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from ergomyo.app import api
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


TURNS = 0.25 + np.arange(20_000) / 1000 * 40 / 60
WRAPS_S = 1.125 + 1.5 * np.arange(12)
UNITLESS = CRANK.edited({"unit": ""})


@pytest.mark.parametrize("rate_hz", [50, 1000])
@pytest.mark.parametrize(
    ("values", "unit"),
    [
        (np.floor(TURNS % 1 * 1024), ""),
        (np.floor(TURNS % 1 * 1024), "deg"),
        (np.floor(TURNS % 1 * 4096), "counts"),
        (0.5 + TURNS % 1 * 4 + np.random.default_rng(0).normal(0, 0.01, len(TURNS)), "V"),
        (TURNS % 1 * 2 * np.pi, ""),
        (TURNS % 1, ""),
        ((TURNS + 0.5) % 1 * 360 - 180, ""),
        (np.convolve(TURNS % 1 * 400, np.ones(9) / 9, "same"), ""),
        (TURNS % 1 * 300, ""),
    ],
)
def test_a_crank_is_read_from_its_wrap(values, unit, rate_hz):
    angle, channel = Series(values[:: 1000 // rate_hz], rate_hz), CRANK.edited({"unit": unit})
    found = find_turns(angle, channel, Settings())
    assert [cycle.start_s for cycle in found.used] == pytest.approx(WRAPS_S, abs=0.015)
    assert "taken as one turn" in found.notes[0] and "40 rpm" in found.notes[0]
    assert rhythm_of(angle.between(0, 19), channel).per_min == pytest.approx(40, abs=0.5)
    assert unit == "deg" or rhythm_of(angle.between(0, 1.4), channel).per_min is None


@pytest.mark.parametrize(
    "values",
    [
        TURNS * 1024,
        TURNS * 360,
        TURNS * 4096 % (5 * 4096),
        np.minimum(TURNS % 1 * 360, 300),
        500 * np.sin(2 * np.pi * TURNS),
        1000.0 * (TURNS % 1 < 0.3),
        np.random.default_rng(0).normal(0, 200, len(TURNS)),
    ],
)
def test_a_crank_that_does_not_show_its_turn_is_asked_about(values):
    found = find_turns(Series(values, 1000), UNITLESS, Settings())
    assert not found.cycles and "unit or a calibration" in found.notes[0]
    assert rhythm_of(Series(values, 1000), UNITLESS).per_min is None


def test_the_right_crank_defines_the_cycle(tmp_path):
    right, left = TURNS % 1 * 360, (TURNS + 0.5) % 1 * 360
    emg = np.sin(np.arange(len(TURNS))) * (1 + 50 * np.exp(-(((right - 90) / 20) ** 2)))

    def analysed(cranks, **given):
        columns = {"time": np.arange(len(TURNS)) / 1000, **cranks, "VL_R (uV)": emg}
        result = api.analyze(write_csv(tmp_path / "bike.csv", columns), "cycling", **given)
        return result["muscles"][0]["peak_pct"], " ".join(result["warnings"])

    peak, said = analysed({"Left crank (deg)": left, "Right crank (deg)": right})
    assert apart(peak, 25) < 1 and "180°" not in said
    for cranks in ({"LCrank (deg)": left}, {"Crank L (deg)": left, "Crank R (deg)": 0 * right}):
        peak, said = analysed(cranks)
        assert apart(peak, 25) < 1 and "turned by 180°" in said
    unsided = {"Crank 1 (deg)": left, "Crank 2 (deg)": right}
    peak, said = analysed(unsided)
    assert peak is None and "Which is the right crank?" in said
    assert apart(analysed(unsided, channels={"Crank 1": {"side": "left"}})[0], 25) < 1


def test_a_real_crank_in_counts(real):
    degrees = np.loadtxt(real("wilkinson-cycling/cycling.csv"), delimiter=",", skiprows=1, usecols=3)
    angles = ((degrees, CRANK), (np.floor(degrees / 360 * 4096), UNITLESS))
    stated, counted = (find_turns(Series(values, 2000), channel, Settings()) for values, channel in angles)
    assert not stated.notes and "70 rpm" in counted.notes[0]
    assert [c.start_s for c in counted.cycles] == pytest.approx([c.start_s for c in stated.cycles], abs=0.011)
