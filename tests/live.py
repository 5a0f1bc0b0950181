"""Run the live judgement on a simulated or replayed device, a twentieth of a second at a time."""

from types import SimpleNamespace

import numpy as np

from ergomyo.acquisition.devices.base import Context, Cue
from ergomyo.acquisition.live.analysis import LiveAnalysis
from ergomyo.acquisition.live.drivers import DRIVERS
from ergomyo.acquisition.live.link import Feed
from ergomyo.acquisition.live.monitor import Monitor
from ergomyo.acquisition.live.rig import DeviceEntry
from ergomyo.analysis.live.mmg import STEP_S, WINDOW_S, MmgWatch
from ergomyo.analysis.live.streaming import CausalEnvelope
from ergomyo.analysis.model import Kind, Series, Settings


class SteppedClock:
    """Passes only when it is slept on, so that delays are those of the method and not of this computer."""

    speed, time_s = 1.0, 0.0

    def now_s(self):
        return self.time_s

    def sleep(self, seconds):
        self.time_s += seconds


def watch(table, seconds):
    """Yields the live analysis after each step, until `seconds` have passed or a replay has ended."""
    entry, clock = DeviceEntry.from_table(table), SteppedClock()
    device = DRIVERS[entry.driver](entry.settings, Context())
    device.start(clock)
    device.cue(Cue.TRIAL)
    feed = Feed(device.describe())
    streams = [s.model_copy(update={"channels": tuple(map(entry.describe, s.channels))}) for s in feed.streams]
    station = SimpleNamespace(clock=clock, streams=streams, feeds=[(feed, n) for n in range(len(streams))])
    analysis, due_s = LiveAnalysis(Monitor(station, device.measurements)), 0.05
    for batch in device.blocks():
        for block in batch:
            if hasattr(block, "samples"):
                feed.add(block, clock.time_s)
        if clock.time_s >= due_s - 1e-9:
            due_s += 0.05
            analysis.monitor.update()
            analysis.update()
            yield analysis
        if clock.time_s >= seconds:
            return


def first_time(table, seconds, condition):
    return next((analysis.monitor.now_s for analysis in watch(table, seconds) if condition(analysis)), None)


def replayed_strokes(path, channels=None):
    """The tracker after a whole replay."""
    *_, analysis = watch({"driver": "replay", "file": str(path), "channels": channels or {}}, 1e9)
    return analysis.tracker


def alarm_times_s(mmg, rate_hz):
    """When the alarm is on over these samples, filtered and watched as they are live."""
    filtered = CausalEnvelope(Kind.MMG, rate_hz, 1, Settings()).process(mmg[None].astype(float))[0][0]
    watched, size, times_s = MmgWatch(), round(WINDOW_S * rate_hz), []
    for stop in np.arange(size, len(filtered), STEP_S * rate_hz).astype(int):
        watched.step([Series(filtered[stop - size : stop], rate_hz)])
        times_s += [stop / rate_hz] if watched.alarm else []
    return times_s


def mmg_alarms(seed, failure_s, artefacts_per_min):
    """The times at which the alarm comes on, up to the end of the test."""
    table = {
        "driver": "simulated-quadriceps",
        "seed": seed,
        "failure_s": failure_s,
        "artefacts_per_min": artefacts_per_min,
    }
    times_s, was_on = [], False
    for analysis in watch(table, failure_s):
        times_s += [analysis.monitor.now_s] * (analysis.mmg.alarm and not was_on)
        was_on = analysis.mmg.alarm
    return times_s
