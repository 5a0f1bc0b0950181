"""Stimuli are found in trains and alone, and nothing else is taken for one."""

import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.analysis.model import Kind, Series
from ergomyo.analysis.signals.stimulation.blanking import detect_stimuli
from tests.stimulation import ARTEFACTS, band_passed, matched, placed, trains, voluntary, wave

SECONDS = 8
STROKES = [(start + 0.3, start + 1) for start in (0, 2, 4, 6)]
PATTERNS = {
    "10 Hz": trains(10.3, (1, 7)),
    "strokes": trains(33, *STROKES),
    "50 Hz throughout": trains(50, (0, 7.99)),
    "two pulses left out": trains(30, (1, 3), (3.07, 7)),
    "rising rate": 1 + np.cumsum(1 / np.linspace(15, 45, 160)),
    "doublets": np.sort(np.r_[trains(15, (1, 7)), trains(15, (1, 7)) + 0.006]),
    "single": np.array([1.0, 2.3, 3.1, 4.7, 5.9, 7.2]),
}


def stimulated(times_s, rate_hz, artefact="monophasic", sizes=3000):
    return voluntary(rate_hz, SECONDS, 5) + placed(ARTEFACTS[artefact], times_s, sizes, rate_hz, SECONDS)


def assert_found(values, rate_hz, times_s, least=1.0):
    recall, precision = matched(detect_stimuli(Series(values, rate_hz), asked=False), times_s)
    assert recall >= least and precision >= 0.995


@pytest.mark.parametrize("rate_hz", [1000, 2048, 10_000])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_every_pulse_is_found_and_no_m_wave(pattern, rate_hz):
    times_s = PATTERNS[pattern]
    m_waves = placed(wave(9 if pattern == "doublets" else 4.5), times_s, 3000, rate_hz, SECONDS)
    assert_found(stimulated(times_s, rate_hz) + m_waves, rate_hz, times_s)


@pytest.mark.parametrize("artefact", ARTEFACTS)
def test_a_fast_train_is_found_whatever_its_artefact(artefact):
    times_s = trains(97, (1, 3), (5, 7))
    assert_found(stimulated(times_s, 2048, artefact), 2048, times_s)


@pytest.mark.parametrize("spoilt", ["ramps", "voluntary", "saturation", "band-pass", "volts"])
def test_a_train_is_found_in_a_difficult_recording(spoilt):
    times_s, rate_hz = PATTERNS["strokes"], 2048
    plain, m_waves = stimulated(times_s, rate_hz), placed(wave(6), times_s, 4000, rate_hz, SECONDS)
    values = {
        "ramps": stimulated(times_s, rate_hz, sizes=np.interp(times_s % 2, (0.3, 0.8), (60, 3000))),
        "voluntary": plain + voluntary(rate_hz, SECONDS, 400, seed=1),
        "saturation": np.clip(stimulated(times_s, rate_hz, "decaying", 200_000) + m_waves, -1500, 1500),
        "band-pass": band_passed(plain + m_waves, rate_hz),
        "volts": 1e-6 * plain + 1.65,
    }
    assert_found(values[spoilt], rate_hz, times_s, least=0.98)


def test_pulses_under_a_burst_are_found_but_a_pause_under_one_stays_empty():
    burst = voluntary(2000, SECONDS, 250, seed=1) * (np.abs(np.arange(2000 * SECONDS) / 2000 - 4) < 1)
    going_on, paused = trains(30, (1, 7)), trains(30, (1, 3), (5, 7))
    assert_found(stimulated(going_on, 2000, sizes=250) + burst, 2000, going_on, least=0.98)
    assert_found(stimulated(paused, 2000, sizes=250) + burst, 2000, paused, least=0.98)


@pytest.mark.parametrize("rate_hz", [1000, 2000, 4000])
def test_nothing_else_is_taken_for_stimuli(rate_hz):
    seconds, rng = 20, np.random.default_rng(1)
    t, rest = np.arange(seconds * rate_hz) / rate_hz, voluntary(rate_hz, seconds, 5)
    bursts = rest + voluntary(rate_hz, seconds, 200, seed=1) * (np.sin(3 * t) > 0.3)

    def added(shape, times_s, size):
        return placed(shape, times_s, size, rate_hz, seconds)

    def heartbeat(ms):
        return np.interp(ms, (0, 10, 25, 40, 55), (0, -0.1, 1, -0.3, 0))

    def potential(ms):
        return (ms - 6) * np.exp(-((ms - 6) ** 2) / 2)

    others = {
        "heart": rest + added(heartbeat, np.arange(0.3, 19, 0.8), 2000),
        "motor unit": rest + added(potential, np.cumsum(rng.normal(0.08, 0.004, 240)), 400),
        "harmonics": bursts + sum(100 / k * np.cos(2 * np.pi * 50 * k * t) for k in range(1, 10)),
        "dimmer": bursts + 60 * np.sin(2 * np.pi * 60 * t) + added(ARTEFACTS["decaying"], np.arange(2390) / 120, 150),
        "clipped": np.clip(bursts, -150, 150),
        "gaps": np.where(t % 1 < 0.03, np.nan, bursts),
        "abrupt": rng.normal(size=len(t)) * np.where(t % 1 < 0.2, 400, 2),
        "coarse": np.round(bursts / 25),
        "rectified": np.abs(bursts),
        "flat": 0 * t,
        "lost": np.nan * t,
        "short": rest[:3],
    }
    assert [name for name, values in others.items() if detect_stimuli(Series(values, rate_hz), False).size] == []


def test_a_real_train_is_found_and_nothing_without_it(real):
    with np.load(real("stimulation/verma.npz")) as file:
        on, off, pulses_s = file["on"], file["off"], file["pulses_s"]
    for step in (1, 2):
        found_s = detect_stimuli(Series(on[::step], 4000 / step))
        assert min(matched(found_s, pulses_s, 0.001)) > 0.995
        assert not detect_stimuli(Series(off[::step], 4000 / step)).size


@pytest.mark.parametrize(
    "name", ["wilkinson-cycling/cycling.csv", "plux/emg_fatigue.h5", "onsets/spliced.csv", "pyomeca/analogs.csv"]
)
def test_real_emg_without_stimuli_has_none(real, name):
    """One of Wilkinson's channels has a spike of either sign in every 20th sample."""
    signals = [own for own in read_trial(real(name)).signals if own.channel.kind in (Kind.EMG, Kind.OTHER)]
    assert signals and not [own.channel.name for own in signals if detect_stimuli(own.series(), False).size]


def test_motor_units_at_a_needle_are_no_stimuli(real):
    needle = Series(np.fromfile(real("vendors/emg_healthy.dat"), "<i2").astype(float), 4000)
    assert not detect_stimuli(needle, False).size and not detect_stimuli(needle).size
