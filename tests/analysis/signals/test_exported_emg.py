"""What other programs do to EMG before it gets here: rectifying, smoothing, and filling what was lost."""

import numpy as np
import pytest
from scipy import ndimage

from ergomyo.app import api
from tests.made_emg import bursting, emg_file, muscle_noise
from tests.signals import RATE, apart, muscle, write_csv

BURSTS = 3 * bursting(np.random.default_rng(0), 1000, [30])[0]
STEADY = 100 * muscle_noise(np.random.default_rng(1), 20_000, 1000)
IS_LOST = np.arange(20_000) % 1300 > 1100


def analysed(tmp_path, **channels):
    result = api.analyze(emg_file(tmp_path / "a.csv", 1000, **channels))
    return {own["channel"]: own["quality"] for own in result["muscles"]}, result


@pytest.mark.parametrize("raw", [BURSTS, STEADY])
def test_rectified_or_smoothed_input_is_flagged_with_its_remedy(tmp_path, raw):
    flags, result = analysed(tmp_path, EMG1=np.abs(raw), EMG2=ndimage.uniform_filter1d(np.abs(raw[::-1]), 100))
    assert flags["EMG1"] == ["rectified"] and "rectified" in flags["EMG2"]
    assert all("rectified" in row["quality"] for row in result["trends"] + result["bursts"])
    assert any("EMG1" in warning and "Export the raw EMG" in warning for warning in result["warnings"])
    assert result["channels"][0]["problems"][0]["cause"] == "its samples are all of one sign"


@pytest.mark.parametrize("values", [STEADY + 2048, BURSTS - BURSTS.min(), np.round(BURSTS / 6), np.round(BURSTS / 15)])
def test_an_offset_or_coarse_steps_are_neither(tmp_path, values):
    assert not {"rectified", "gaps"} & set(analysed(tmp_path, EMG=values)[0]["EMG"])


@pytest.mark.parametrize("offset", [0, 2048])
def test_zeros_and_held_values_become_gaps(tmp_path, offset):
    held = STEADY[np.maximum.accumulate(np.where(IS_LOST, 0, np.arange(len(STEADY))))]
    (clean,) = analysed(tmp_path, EMG=STEADY)[1]["trends"]
    for filled in (np.where(IS_LOST, 0, STEADY + offset), held + offset):
        flags, result = analysed(tmp_path, EMG=filled)
        (trend,) = result["trends"]
        assert flags["EMG"] == ["gaps"] and "15 dropouts filled with" in " ".join(result["warnings"])
        assert np.mean(trend["rms"]) == pytest.approx(np.mean(clean["rms"]), rel=0.02)
        assert np.mean(trend["median_hz"]) == pytest.approx(np.mean(clean["median_hz"]), abs=2)


def test_zeros_that_only_fill_up_a_column_are_no_fault(tmp_path):
    flags, result = analysed(tmp_path, EMG=np.r_[STEADY, np.zeros(150)])
    assert flags["EMG"] == [] and result["bursts"] == []


def test_rests_of_exact_zeros_stay_rests(tmp_path):
    flags, result = analysed(tmp_path, EMG=STEADY * (np.arange(20_000) % 2000 > 1200))
    assert "gaps" not in flags["EMG"] and "flat" in flags["EMG"]
    assert [row["onset_s"] for row in result["bursts"]] == pytest.approx(np.arange(1.2, 20, 2), abs=0.01)


def test_a_dropout_of_every_channel_costs_one_stroke_and_makes_none(tmp_path, columns):
    clean = api.analyze(write_csv(tmp_path / "a.csv", columns), rest=(0, 5))
    for name in list(columns)[1:]:
        columns[name][round(15.6 * RATE) : round(16.1 * RATE)] = 0
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), rest=(0, 5))
    lost = [
        own["reason"] for own, was in zip(result["cycles"], clean["cycles"], strict=True) if own["used"] != was["used"]
    ]
    assert lost == ["touches a gap in Handle"]
    assert apart(muscle(result, "BF_L")["onset_pct"], muscle(clean, "BF_L")["onset_pct"]) < 0.2


def test_a_weak_signal_is_flagged_with_its_ratio(tmp_path):
    flags, result = analysed(tmp_path, EMG=bursting(np.random.default_rng(0), 1000, [2])[0])
    assert flags["EMG"] == ["weak signal"] and result["channels"][0]["snr_db"] == pytest.approx(6, abs=1.2)
