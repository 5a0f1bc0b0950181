"""An amplifier with any number of EMG channels, which costs next to nothing to run and whose samples are known."""

import numpy as np

from ergomyo.acquisition.live.drivers import DRIVERS
from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.simulators.simulated import Simulated
from ergomyo.acquisition.store.streams import Stream
from ergomyo.analysis.model.naming import guess_channel
from ergomyo.analysis.model.settings import FormModel

RATE_HZ, STROKE = 2048, 5120
LOOP = 4 * STROKE


def loop(channels):
    """Ten seconds of four strokes. The last two channels are handle and seat."""
    phase = np.arange(LOOP)[:, None] / STROKE
    bursts = np.maximum(np.sin(2 * np.pi * (phase - np.arange(channels - 2) / 7)), 0) ** 2
    emg = (4 + 200 * bursts) * np.random.default_rng(0).standard_normal(bursts.shape)
    swing = (1 - np.cos(2 * np.pi * phase)) / 2
    return np.hstack((emg, 0.15 + 1.3 * swing, 0.05 + 0.48 * swing)).astype(np.float32)


def labels(channels):
    return [*(f"EMG{k} (uV)" for k in range(channels - 2)), "Handle (m)", "Seat (m)"]


class ManyChannels(Simulated):
    title, how, ticks_per_s = "Many channels", "", 128

    class Settings(FormModel):
        count: int = 18

    def describe(self):
        self._loop, self._place = loop(self.settings.count), 0
        return [Stream(name="All", rate_hz=RATE_HZ, channels=tuple(map(guess_channel, labels(self.settings.count))))]

    def make(self):
        self._place += 16
        return [self._loop[(self._place - 16) % LOOP :][:16]]


def rig(channels):
    DRIVERS["many-channels"] = ManyChannels
    return Rig((DeviceEntry.from_table({"driver": "many-channels", "count": channels}),))


def is_unbroken(seat, emg, channels):
    """Whether a recording's last and first channel are a stretch of the loop, with not one sample wrong."""
    known = loop(channels)
    starts = np.flatnonzero(known[:, 0] == emg[0])
    taken = (known[(start + np.arange(len(emg))) % LOOP][:, [-1, 0]] for start in starts)
    return any(np.array_equal(each, np.column_stack((seat, emg))) for each in taken)
