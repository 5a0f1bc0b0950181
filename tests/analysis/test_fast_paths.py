"""Each fast version against the plain one."""

import numpy as np
import pytest
from scipy import optimize, signal

from ergomyo.analysis.cycles.cycle import Cycle, times_in
from ergomyo.analysis.methods.synergies.factorisation import factorise, reconstruct
from ergomyo.analysis.methods.synergies.settings import SynergySettings
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from ergomyo.analysis.signals import filters, quality
from tests import plain

NOISE = np.random.default_rng(0).normal(size=300_000)


@pytest.mark.parametrize("mirror", [True, False])
@pytest.mark.parametrize("count", [8, 50, 300_000])
def test_filtering_in_pieces_is_scipys(count, mirror):
    sos, values = filters.band_pass(20, 400, 4, 1000), NOISE[:count] + 5
    expected = signal.sosfiltfilt(sos, values, padtype="even" if mirror else "odd", padlen=min(150, count - 1))
    assert np.allclose(filters.zero_lag(sos, Series(values, 1000), 0.15, mirror).values, expected, atol=1e-12)


def test_a_long_envelope_is_thinned_but_keeps_its_values_and_gaps(monkeypatch):
    emg = Series(NOISE * (1.1 + np.sin(np.arange(len(NOISE)) / 300)), 2048)
    emg.values[100_003] = np.nan
    full = filters.condition(emg, Settings()).envelope
    monkeypatch.setattr(filters, "LONG_SAMPLES", 1000)
    thin = filters.condition(emg, Settings()).envelope
    errors = thin.at(full.times_s()) - full.values
    assert thin.rate_hz == 256 and np.nanmax(np.abs(errors)) < 1e-3 * np.nanmax(full.values)
    assert np.isnan(errors[100_003]) and np.isnan(errors).sum() < 40 and not thin.is_whole(48, 49)


def test_any_span_is_drawn_with_its_peak_in_place_and_its_gap():
    values = NOISE.copy()
    values[123_456], values[200_000] = 50, np.nan
    for span_s in ((0, 300), (100, 210), (123, 124), (123.4, 123.5)):
        times_s, drawn = Series(values, 1000).drawable.thinned(500, *span_s)
        assert np.nanmax(drawn) == 50 and len(drawn) <= 1000 and np.isnan(drawn).any() == (span_s[1] > 200)
        assert times_s[np.nanargmax(drawn)] == pytest.approx(123.456, abs=np.ptp(span_s) / 500)


def test_reconstruction_by_subsets_is_scipys():
    rng = np.random.default_rng(1)
    data, weights = rng.uniform(size=(9, 400)) ** 4, rng.uniform(size=(9, 4)) ** 2
    found = reconstruct(data, weights)
    expected = np.array([optimize.nnls(found.weights, column)[0] for column in data.T]).T
    assert found.activations == pytest.approx(expected, abs=1e-8) and (expected == 0).any()


def test_synergies_explain_as_much_as_scikit_learns():
    rng = np.random.default_rng(2)
    data = rng.uniform(size=(5, 3)) @ rng.uniform(size=(3, 900)) ** 3 + 0.05 * rng.uniform(size=(5, 900))
    found = [factorise(data, rank, SynergySettings()).vaf for rank in range(1, 6)]
    assert max(plain.vaf_curve(data, 2) - found) < 0.001


@pytest.mark.parametrize("knots", [(), (0, 0.5, 2)])
def test_the_times_of_all_cycles_at_once(knots):
    cycles, fractions = [Cycle(0, 0.5, 2, knots_s=knots), Cycle(2, 3, 5, knots_s=(2, 3, 5))], np.linspace(0, 1, 11)
    assert times_in(cycles, fractions) == pytest.approx(np.array([cycle.times_at(fractions) for cycle in cycles]))


def test_the_top_of_one_slow_swing_is_not_clipping_but_a_limit_is():
    swing = 3 * np.exp(-(np.linspace(-30, 30, 9000) ** 2))
    noisy = [swing + np.random.default_rng(seed).normal(0, 0.002, 9000) for seed in range(200)]
    assert np.mean([bool(quality.clipping(each)) for each in noisy]) < 0.03
    assert quality.clipping(np.minimum(noisy[0], 2.7))
