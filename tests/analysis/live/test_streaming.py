import numpy as np
import pytest
from scipy import signal

from ergomyo.analysis.live.streaming import CausalEnvelope, rhythm_of
from ergomyo.analysis.model.channels import Channel, Kind
from ergomyo.analysis.model.extremes import column_extremes
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from tests.signals import swing

HANDLE = Channel(name="Handle", kind="handle_position", unit="m")


def test_blocks_give_the_same_envelope_as_one_causal_pass():
    emg = np.random.default_rng(0).normal(size=(2, 4000))
    emg[:, 0] = 0
    causal = CausalEnvelope(Kind.EMG, 2000, 2, Settings())
    envelope = np.hstack([causal.process(block)[1] for block in np.split(emg, (1, 70, 71, 1500), axis=1)])
    band = signal.lfilter(*signal.butter(2, (20, 400), "bandpass", fs=2000), emg)
    assert envelope == pytest.approx(signal.lfilter(*signal.butter(2, 5, fs=2000), np.abs(band)), abs=1e-8)


def test_a_gap_in_one_channel_leaves_no_trace_and_spares_the_other():
    emg = np.full((2, 1000), 500.0)
    emg[0, 300:400] = np.nan
    envelope = CausalEnvelope(Kind.EMG, 2000, 2, Settings()).process(emg)[1]
    assert np.array_equal(np.isnan(envelope), np.isnan(emg))
    assert np.nanmax(np.abs(envelope)) < 1e-6


@pytest.mark.parametrize(("now", "phase"), [(0.12, "Drive"), (0.35, "Drive"), (0.52, "Recovery"), (0.95, "Recovery")])
def test_stroke_rate_and_phase(now, phase):
    rhythm = rhythm_of(Series(swing(now + np.arange(-20, 0, 0.001) / 3), 1000), HANDLE)
    assert (rhythm.phase, rhythm.per_min) == (phase, pytest.approx(20, abs=0.1))


def test_rest_shows_no_rate():
    stopped = swing(np.minimum(np.arange(0, 20, 0.01), 16) / 3)
    for values in (stopped, np.random.default_rng(0).normal(0, 0.002, 2000)):
        assert (rhythm_of(Series(values, 100), HANDLE).phase, rhythm_of(Series(values, 100), HANDLE).per_min) == (
            "Rest",
            None,
        )


def test_cadence():
    crank = Channel(name="Crank", kind="crank_angle", unit="deg")
    assert rhythm_of(Series(np.arange(20_000) * 0.42 % 360, 1000), crank).per_min == pytest.approx(70, abs=0.1)


def test_decimation_keeps_every_peak():
    values = np.random.default_rng(0).normal(size=1000)
    edges = np.array([3, 10, 11, 500, 900])
    low, high = column_extremes(values, edges)
    pieces = np.split(values, edges)[1:-1]
    assert (low.tolist(), high.tolist()) == ([p.min() for p in pieces], [p.max() for p in pieces])
