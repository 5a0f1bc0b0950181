"""A rower who holds a constant power until failure, with three synergies.

The muscles, the make-up of the synergies and the changes in RMS follow Turpin et al. (2011); the weights and
timings are this simulator's own.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from ...analysis.model import Array
from ..devices.base import Context, Targets
from .noise import ColouredNoise
from .simulated import REST_NOISE_UV, EmgSettings, Scripted, bump

DRIVE, STROKE_M = 0.42, 1.3
PEAKS, WIDTHS = np.array([0.11, 0.32, 0.72]), np.array([0.055, 0.05, 0.11])
# Weights in the synergies of the early drive, the late drive and the recovery.
WEIGHTS = {
    **dict.fromkeys(("GL", "GM", "SOL", "VL", "VM", "GMax", "BF"), (1.0, 0.05, 0.0)),
    **dict.fromkeys(("MF", "Ilio", "Long"), (0.9, 0.4, 0.0)),
    **dict.fromkeys(("BB", "BR", "DeltP", "TraM", "TraL", "TriS"), (0.05, 1.0, 0.0)),
    **dict.fromkeys(("LD", "FD", "TriL"), (0.4, 0.9, 0.0)),
    "RF": (0.9, 0.2, 0.3),
    "TA": (0.0, 0.0, 1.0),
    "ST": (0.4, 0.0, 0.9),
    "TraU": (0.0, 0.3, 1.0),
}
GROWTH = {"GMax": 0.99, "BF": 0.46, "ST": 0.43, "VM": 0.25, "TraM": 0.25, "GL": -0.16, "Long": -0.22}
_SECOND_ONLY = ("DeltP", "FD", "Ilio", "Long", "TraL", "TraU", "TriL", "TriS")
SESSIONS = {
    "all": list(WEIGHTS),
    "first": [muscle for muscle in WEIGHTS if muscle not in _SECOND_ONLY],
    "second": ["BB", "BR", "LD", "MF", "TraM", *_SECOND_ONLY],
}


class FatigueSettings(EmgSettings):
    power_w: float = Field(220.0, title="Power (W)", ge=20, le=1000)
    failure_s: float = Field(300.0, title="Fails after (s)", ge=20, le=3600)
    muscles: Literal["all", "first", "second"] = Field("all", title="Muscles of session")
    fast_start_s: float = Field(0.0, title="Starts fast for (s)", ge=0, le=600)
    fast_start_pct: float = Field(25.0, title="The start is harder by (%)", ge=0, le=200)
    stop_at_s: float = Field(120.0, title="Stops after (s)", ge=0, le=3600)
    stop_s: float = Field(0.0, title="Stops for (s)", ge=0, le=3600, description="At the next catch; 0 is no stop")


class FatiguingRower(Scripted):
    title = "Simulated fatiguing rower"
    how = "23 muscles with handle and stretcher forces. Power falls by a fifth at the time of failure."
    Settings = FatigueSettings

    def __init__(self, settings: FatigueSettings, context: Context) -> None:
        super().__init__(settings, context)
        muscles = SESSIONS[settings.muscles]
        self.labels = [f"{muscle}_R (uV)" for muscle in muscles]
        self.labels += ["Handle (m)", "Handle force (N)", "Stretcher normal (N)", "Stretcher parallel (N)"]
        self._weights = np.array([WEIGHTS[muscle] for muscle in muscles]).T * self.rng.uniform(150, 300, len(muscles))
        self._growth = np.array([GROWTH.get(muscle, 0.0) for muscle in muscles])
        self._weights += 200 * np.abs(settings.habit(0, 0.07, self._weights.shape))
        self._growth = (1 + self._growth) * np.exp(settings.habit(1, 0.12, len(muscles))) - 1
        self._peaks, self._drift = PEAKS + settings.habit(2, 0.015, 3), settings.habit(3, 0.01, 3)
        self._fresh, self._tired = (ColouredNoise.emg(self.rng, len(muscles), self.rate_hz, k) for k in (1.0, 0.75))

    def signals(self, times_s: Array, resting: bool) -> Array:
        settings, count = self.settings, len(times_s)
        targets = self.targets or Targets(to_failure=True)
        stroke_s, asked_w = 60 / (targets.rate_per_min or 30), targets.power_w or settings.power_w
        failure_s = settings.failure_s if targets.to_failure else np.inf
        catch_s = (np.ceil(0.7 + settings.stop_at_s / stroke_s) - 0.7) * stroke_s
        stopped_s = np.clip(times_s - catch_s, 0, settings.stop_s)
        rowed_s, is_stopped = times_s - stopped_s, (stopped_s > 0) & (stopped_s < settings.stop_s)
        strokes = 0.7 + rowed_s / stroke_s + 0.02 * np.sin(rowed_s / 3)
        phase, effort = strokes % 1, np.where(resting | is_stopped, 0.0, 1.0)
        power_w = asked_w * np.where(times_s < settings.fast_start_s, 1 + settings.fast_start_pct / 100, 1)
        # The published changes are between 7 and 93 % of the time to failure.
        tired = np.clip((times_s / failure_s - 0.07) / 0.86, 0, 1)[:, None]
        peaks = self._peaks + tired * self._drift
        drive = bump(phase[:, None], peaks, WIDTHS) * self.per_cycle(strokes + 0.05, 3, 0.08)
        strength = effort * np.sqrt(power_w / settings.power_w)
        amplitude = strength[:, None] * drive @ self._weights * (1 + self._growth * tired)
        carrier = np.sqrt(1 - tired) * self._fresh.next(count) + np.sqrt(tired) * self._tired.next(count)
        emg = amplitude * carrier + REST_NOISE_UV * self.rng.standard_normal(amplitude.shape)

        progress = np.interp(phase, (0, DRIVE, 1), (0, 1, 0))
        handle = 0.15 + STROKE_M * (1 - np.cos(np.pi * progress)) / 2
        # A force of peak × sin² over this handle path does 2/3 × peak × length of work.
        peak_n = 1.5 * power_w * stroke_s / STROKE_M * np.where(times_s < failure_s, 1, 0.8)
        shape = np.where(phase < DRIVE, np.sin(np.pi * progress) ** 2, 0.0)
        pull = effort * peak_n * shape * self.per_cycle(strokes, 1, 0.02)[:, 0]
        forces = np.column_stack((pull, 0.9 * pull + 60, 0.45 * pull - 20)) + self.rng.normal(0, 1, (count, 3))
        return np.column_stack((emg, handle, forces))
