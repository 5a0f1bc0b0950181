import numpy as np
import pytest

from ergomyo.analysis.series import Series
from ergomyo.analysis.wavelets import intensities
from ergomyo.app import api
from tests.signals import planted_rowing, write_csv


@pytest.mark.parametrize(("scale", "low", "high"), [(1.0, 6, 100), (0.3, 20, 300)])
def test_a_unit_sine_totals_one_half_across_the_bank(scale, low, high):
    times = np.arange(8000) / 1000
    for frequency in np.geomspace(low, high, 15):
        bands = np.array(list(intensities(Series(np.sin(2 * np.pi * frequency * times), 1000), scale)))
        assert bands[:, 2000:6000].sum(axis=0).mean() == pytest.approx(0.5, rel=0.01), frequency


def test_bands_that_the_rate_cannot_carry_are_left_out():
    assert len(list(intensities(Series(np.zeros(1000), 208), 1.0))) == 9


def test_a_gap_stays_a_gap_and_nothing_crosses_it():
    values = np.r_[np.zeros(2000), np.full(10, np.nan), np.random.default_rng(0).normal(size=2000)]
    for band in intensities(Series(values, 1000), 0.3):
        assert not band[:2000].any() and np.isnan(band[2000:2010]).all() and band[2010:].all()


def test_initial_and_final_segments(tmp_path):
    columns, _ = planted_rowing()
    times = columns["Time (s)"]
    columns["MMG_RF_L (g)"] = np.sin(2 * np.pi * np.where(times < 20, 11.3, 5.8) * times)
    bands = api.analyze(write_csv(tmp_path / "mmg.csv", columns))["wavelets"][-1]
    assert (np.argmax(bands["initial_rms"]), np.argmax(bands["final_rms"])) == (2, 1)
