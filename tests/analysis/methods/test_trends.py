"""Trends of real recordings."""

import h5py
import pytest

from tests.signals import write_csv


def test_real_biceps_fatigue(real, cli, tmp_path):
    with h5py.File(real("plux/emg_fatigue.h5")) as file:
        path = write_csv(tmp_path / "biceps.csv", {"EMG": file[next(iter(file))]["raw/channel_2"][:].ravel()})
    words = ("analyze", path, "--rate", 1000, "--preset", "emg-fatigue", "--set", "trend_window_s=20")
    (trend,) = cli.json(*words)["trends"]
    assert (trend["median_hz"][0], trend["median_hz"][5]) == pytest.approx((73.2, 57.6), abs=0.6)
    assert trend["wavelet_mean_hz"][5] < 0.85 * trend["wavelet_mean_hz"][0]
