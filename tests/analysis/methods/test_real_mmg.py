"""Accelerometer MMG of five people's rectus femoris, with a load cell (Lima 2021). The contractions are voluntary."""

import numpy as np
import pytest

from ergomyo.analysis.methods.mmg_hold import HOLD
from ergomyo.analysis.model import Channel, Signal, Trial
from ergomyo.analysis.pipeline import Analyser
from tests import live

RATE_HZ = 400.96


@pytest.fixture
def lima(real):
    def recordings(kind):
        with np.load(path) as file:
            return {name: file[name] / 10 for name in file if f"_{kind}_" in name}

    path = real("mmg/lima.npz")
    return recordings


def analysed(millivolts):
    """The load cell is left as it was recorded: in mV, with an offset, and falling as force rises."""
    channels = (Channel(name="MMG", kind="mmg", unit="mV"), Channel(name="Load", kind="force", unit="mV"))
    signals = tuple(Signal(channel, own, RATE_HZ) for channel, own in zip(channels, millivolts.T, strict=True))
    return Analyser(Trial("lima", signals, tags={"preset": "mmg-fatigue"})).run(methods=[HOLD])


def force_of(millivolts):
    return 544.7 - 0.2681 * millivolts[:, 1]


def held_s(millivolts):
    """When the force is first and last over half of its usual height."""
    force = np.convolve(force_of(millivolts), np.ones(101) / 101, "valid")
    return (np.flatnonzero(force > (np.percentile(force, 1) + np.median(force)) / 2)[[0, -1]] + 50) / RATE_HZ


def test_the_bands_at_51_and_65_hz_follow_force(lima):
    people = {}
    for name, millivolts in lima("force").items():
        found = HOLD.of(analysed(millivolts))
        (bands,), (first, stop) = found.spectrograms, (np.array(found.hold.initial_s) * RATE_HZ).astype(int)
        assert bands.band_names[6:8] == ["51", "65"]
        row = (force_of(millivolts)[first:stop].mean(), np.hypot(*bands.initial_rms[6:8]), bands.initial_rms[2])
        people.setdefault(name[:2], []).append(row)
    fast, eleven = np.array([np.corrcoef(np.transpose(rows))[0, 1:] for rows in people.values()]).T
    assert len(fast) == 5 and fast.mean() == pytest.approx(0.89, abs=0.03) and eleven.mean() < 0.75


def test_the_load_cell_puts_the_segments_in_the_hold(lima):
    for name, millivolts in lima("hold").items():
        result, (on_s, off_s) = analysed(millivolts), held_s(millivolts)
        found = HOLD.of(result)
        assert (found.guide.source, result.flags("MMG")) == ("force", []), name
        assert on_s < found.hold.start_s < on_s + 7 and found.hold.end_s == pytest.approx(off_s, abs=0.3), name


def test_the_live_alarm_warns_of_no_voluntary_failure(lima):
    """This records a limit, which the window and the docs state. The alarm is not to be fitted to these people."""
    holds, warned = lima("hold"), []
    for name, millivolts in holds.items():
        failure_s = held_s(millivolts)[1]
        warned += [name] if live.alarm_times_s(millivolts[: round(failure_s * RATE_HZ), 0], RATE_HZ) else []
    assert (len(holds), warned) == (17, [])
