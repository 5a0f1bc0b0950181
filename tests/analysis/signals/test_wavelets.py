import numpy as np
import pytest

from ergomyo.analysis.model.series import Series
from ergomyo.analysis.signals import wavelets
from ergomyo.analysis.signals.wavelets import energies
from ergomyo.app import api
from tests import plain
from tests.signals import planted_rowing, write_csv


@pytest.mark.parametrize(("scale", "low", "high"), [(1.0, 6, 100), (0.3, 20, 300)])
def test_a_unit_sine_totals_one_half_across_the_bank(scale, low, high):
    times = np.arange(8000) / 1000
    for frequency in np.geomspace(low, high, 15):
        bands = energies(Series(np.sin(2 * np.pi * frequency * times), 1000), scale)
        assert sum(band.means(np.array([2, 6]))[0] for band in bands) == pytest.approx(0.5, rel=0.01), frequency


def test_bands_that_the_rate_cannot_carry_are_left_out():
    assert len(list(energies(Series(np.zeros(1000), 208), 1.0))) == 9


def test_a_gap_stays_a_gap_and_nothing_crosses_it():
    values = np.r_[np.zeros(2000), np.full(10, np.nan), np.random.default_rng(0).normal(size=2000)]
    for energy in energies(Series(values, 1000), 0.3):
        band = energy.means((np.arange(4011) - 0.5) / 1000)
        assert np.isnan(energy.means(np.array([1.9, 2.2]), whole=True)).all() and energy.means(np.array([1.9, 2.2])) > 0
        assert not band[:2000].any() and np.isnan(band[2000:2010]).all() and band[2010:].all()


def test_the_short_transforms_give_what_the_full_ones_do_on_real_emg(real, monkeypatch):
    monkeypatch.setattr(wavelets, "PIECE", 25_000)
    path = real("plux/emg_fatigue.h5")
    values = api.samples(path, api.info(path)["channels"][0]["channel"])[1][:60_000]
    (slow,) = plain.intensities(values[None], 1000, 0.3)
    fast = [energy.means(np.arange(61) - 0.0005) for energy in energies(Series(values, 1000), 0.3)]
    assert np.sqrt(fast) == pytest.approx(np.sqrt(slow.reshape(11, 60, -1).mean(axis=2)), rel=0.01)


def test_initial_and_final_segments(tmp_path):
    columns, _ = planted_rowing()
    times = columns["Time (s)"]
    columns["MMG_RF_L (g)"] = np.sin(2 * np.pi * np.where(times < 20, 11.3, 5.8) * times)
    bands = api.analyze(write_csv(tmp_path / "mmg.csv", columns))["wavelets"][-1]
    assert (np.argmax(bands["initial_rms"]), np.argmax(bands["final_rms"])) == (2, 1)
