"""Trends follow the activity alone."""

import h5py
import numpy as np
import pytest

from ergomyo.app import api
from tests.made_emg import band_passed, emg_file, median_hz, muscle_noise
from tests.signals import RATE, write_csv


def test_real_biceps_fatigue(real, cli, tmp_path):
    with h5py.File(real("plux/emg_fatigue.h5")) as file:
        path = write_csv(tmp_path / "biceps.csv", {"EMG": file[next(iter(file))]["raw/channel_2"][:].ravel()})
    words = ("analyze", path, "--rate", 1000, "--preset", "emg-fatigue", "--set", "trend_window_s=20")
    (trend,) = cli.json(*words)["trends"]
    assert (trend["median_hz"][0], trend["median_hz"][5]) == pytest.approx((73.2, 57.6), abs=0.6)
    assert trend["wavelet_mean_hz"][5] < 0.85 * trend["wavelet_mean_hz"][0]


def test_real_biceps_fatigue_burst_by_burst(real, cli):
    (trend,) = cli.json("analyze", real("plux/emg_fatigue.h5"), "--preset", "emg-fatigue")["trends"]
    assert (trend["step"], len(trend["rms"])) == ("burst", 30)
    assert (trend["first_median_hz"], trend["last_median_hz"]) == pytest.approx((75, 57), abs=1.5)
    assert trend["last_rms"] / trend["first_rms"] == pytest.approx(1.5, abs=0.04)


@pytest.mark.parametrize(("before_s", "after_s"), [(0, 10), (10, 0), (30, 30)])
@pytest.mark.parametrize("preset", ["emg-fatigue", "general"])
def test_rest_at_either_end_of_a_contraction_is_left_out(tmp_path, preset, before_s, after_s):
    rng, low_hz = np.random.default_rng(0), 10 if preset == "emg-fatigue" else 20
    slowing = np.linspace(1, 0.7, 60)
    seconds = [200 * muscle_noise(rng, 1000, 1000, (40 * k, 140 * k)) for k in slowing]
    values = np.concatenate([np.zeros(1000 * before_s), *seconds, np.zeros(1000 * after_s)])
    result = api.analyze(emg_file(tmp_path / "a.csv", 1000, EMG=values + rng.normal(0, 4, len(values))), preset)
    planted = [
        median_hz(band_passed(muscle_noise(rng, 60_000, 1000, (40 * k, 140 * k)), 1000, low_hz), 1000) for k in (1, 0.7)
    ]
    (trend,), (bands,) = result["trends"], result["wavelets"]
    assert (trend["first_median_hz"], trend["last_median_hz"]) == pytest.approx(planted, abs=3)
    assert (trend["first_rms"], trend["last_rms"]) == pytest.approx((200, 200), rel=0.03)
    assert np.linalg.norm((bands["initial_rms"], bands["final_rms"]), axis=1) == pytest.approx([200, 200], rel=0.04)


def test_with_cycles_the_noise_between_bursts_does_not_count(tmp_path, columns):
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), "general")
    trend = next(own for own in result["trends"] if own["channel"] == "BF_L")
    in_band = band_passed(np.random.default_rng(0).normal(0, 60, 100_000), RATE).std()
    assert trend["step"] == "cycle" and np.mean(trend["rms"]) == pytest.approx(in_band, rel=0.03)
