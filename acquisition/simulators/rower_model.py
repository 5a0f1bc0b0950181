"""A synthetic rower: the signals, without any timing of their delivery.

The order of the muscles and the durations of rectus femoris and biceps femoris follow the text of
Vieira et al. (2020). The exact onsets are not published; those below are this simulator's own.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...analysis.methods.knee.model import Leg
from ...analysis.model import Array
from .noise import ColouredNoise
from .simulated import REST_NOISE_UV

EMG_RATE_HZ = 2048
MMG_RATE_HZ = 1000
TICKS_PER_S = 32
HANDLE_STEP_M = 0.00022
SEAT_STEP_M = 0.005

DRIVE = 0.4
SECOND_BURST = 0.14
BURSTS = {
    # Muscle: (on, off, peak RMS in µV), in fractions of a cycle whose finish lies at DRIVE.
    "TA": (0.50, 0.90, 160.0),
    "GM": (-0.04, 0.25, 190.0),
    "SOL": (-0.05, 0.26, 170.0),
    "VL": (-0.05, 0.34, 330.0),
    "VM": (-0.05, 0.35, 300.0),
    "RF": (-0.03, 0.47, 200.0),
    "BF": (0.06, 0.26, 180.0),
    "ST": (-0.11, 0.24, 150.0),
}
EMG_NAMES = [f"{muscle}_{side}" for muscle in BURSTS for side in "LR"]
MMG_MUSCLES = ("RF", "VL", "VM")


@dataclass(frozen=True, eq=False)
class _Stroke:
    """`bursts` is (channels, 3): on, off and amplitude."""

    start_s: float
    duration_s: float
    bursts: Array
    reach: float


class RowerModel:
    """Gives 1/32 s of signal a call. The same seed and the same `resting` history give the same samples."""

    def __init__(
        self, seed: int, strokes_per_min: float, measurements: Mapping[str, float], drive: float = DRIVE
    ) -> None:
        self.resting, self.second_burst, self._drive = False, 0.0, drive
        self.strokes_per_min, self.paced, self._late = strokes_per_min, False, 0.0
        self._rng = np.random.default_rng(seed)
        self._leg = Leg.measured(measurements)
        typical = np.repeat(np.array(list(BURSTS.values())), 2, axis=0)
        self.habit = typical * np.c_[np.ones((16, 2)), self._rng.uniform(0.8, 1.2, 16)]
        self._emg = ColouredNoise.emg(self._rng, 16, EMG_RATE_HZ)
        self._mmg = ColouredNoise.band(self._rng, 3, MMG_RATE_HZ, (8, 28))
        self._ticks = 0
        self._strokes: list[_Stroke] = []
        self._add_stroke()
        # Rowing time stands still during rest. It begins late in a recovery.
        self._rowing_s = 0.7 * self._strokes[0].duration_s

    def change_rate(self, strokes_per_min: float) -> None:
        """From the next catch on."""
        if strokes_per_min != self.strokes_per_min:
            self.strokes_per_min = strokes_per_min
            self._strokes = [stroke for stroke in self._strokes if stroke.start_s <= self._rowing_s]

    def tick(self) -> tuple[Array, Array, Array]:
        """(samples, channels) of EMG in µV, MMG in m/s², and handle and seat position in m."""
        count = EMG_RATE_HZ // TICKS_PER_S
        pace = 0.0 if self.resting else 1.0
        times = self._rowing_s + pace * np.arange(count) / EMG_RATE_HZ
        self._rowing_s += pace / TICKS_PER_S
        while self._strokes[-1].start_s < times[-1] + 0.1:
            self._add_stroke()
        amplitude = pace * self._amplitude(times)
        emg = amplitude * self._emg.next(count) + REST_NOISE_UV * self._rng.standard_normal((count, 16))

        first, stop = (-(-tick * MMG_RATE_HZ // TICKS_PER_S) for tick in (self._ticks, self._ticks + 1))
        self._ticks += 1
        columns = [EMG_NAMES.index(f"{muscle}_R") for muscle in MMG_MUSCLES]
        effort = amplitude[np.linspace(0, count - 1, stop - first).astype(int)][:, columns] / 300
        mmg = 0.8 * effort * self._mmg.next(stop - first) + 0.01 * self._rng.standard_normal(effort.shape)
        return emg, mmg, self._positions(times)

    def _add_stroke(self) -> None:
        last = self._strokes[-1] if self._strokes else None
        bursts = self.habit.copy()
        bursts[:, :2] += np.clip(self._rng.normal(0, 0.028, (8, 1)), -0.07, 0.07).repeat(2, axis=0)
        bursts[:, :2] += self._rng.normal(0, 0.008, (16, 2))
        bursts[:, 2] *= self._rng.lognormal(0, 0.1, 16)
        share = self._rng.normal(1, 0.02)
        # With a metronome a rower makes up for a late stroke, so the mean rate is the one asked for.
        share, self._late = (share - self._late, share - 1) if self.paced else (share, 0.0)
        duration_s = 60 / self.strokes_per_min * share
        stroke = _Stroke(
            last.start_s + last.duration_s if last else 0.0, duration_s, bursts, self._rng.normal(1, 0.006)
        )
        self._strokes = [*self._strokes[-3:], stroke]

    def _amplitude(self, times: Array) -> Array:
        total = np.zeros((len(times), 16))
        for stroke in self._strokes:
            on, off, peak = stroke.bursts.T
            through = (((times - stroke.start_s) / stroke.duration_s)[:, None] - on) / (off - on)
            total += peak * np.sin(np.pi * np.clip(through, 0, 1)) ** 1.2
            if self.second_burst:
                # Half a stroke from the middle of the first.
                through = (through - 0.5) * (off - on) / SECOND_BURST - 0.5 / SECOND_BURST + 0.5
                total += self.second_burst * peak * np.sin(np.pi * np.clip(through, 0, 1)) ** 1.2
        return total

    def _positions(self, times: Array) -> Array:
        starts, durations, reaches = np.array([(s.start_s, s.duration_s, s.reach) for s in self._strokes]).T
        own = np.searchsorted(starts, times, "right") - 1
        phase = (times - starts[own]) / durations[own]

        def swing(out_until: float, back_from: float) -> Array:
            """0 at the catch, 1 between the two phases, and smooth in between."""
            progress = np.interp(phase, (0, out_until, back_from, 1), (0, 1, 1, 0))
            return reaches[own] * (1 - np.cos(np.pi * progress)) / 2

        handle = 0.15 + 1.3 * swing(self._drive, self._drive)
        front, back = np.maximum(self._leg.seat_m(np.array([48.0, 152.0])), 0)
        seat = front + (back - front) * swing(self._drive - 0.07, self._drive + 0.13)
        return np.c_[np.round(handle / HANDLE_STEP_M) * HANDLE_STEP_M, np.round(seat / SEAT_STEP_M) * SEAT_STEP_M]
