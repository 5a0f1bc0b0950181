"""A cyclist with four synergies a leg, or fewer, merged ones on a paretic side.

The muscles, the make-up of the synergies and their peak angles follow Ambrosini et al. (2016); the weights
and forces are this simulator's own.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from ...analysis.model import Array
from ..devices.base import Context, Targets
from .noise import ColouredNoise
from .simulated import REST_NOISE_UV, EmgSettings, Scripted, bump

PEAKS_DEG = np.array([35.0, 125.0, 190.0, 320.0])
WEIGHTS = {
    "VL": (1.0, 0.05, 0.0, 0.05),
    "RF": (0.9, 0.0, 0.0, 0.5),
    "GMax": (0.1, 1.0, 0.0, 0.0),
    "SOL": (0.1, 1.0, 0.1, 0.0),
    "BF": (0.0, 0.1, 1.0, 0.0),
    "BFsh": (0.0, 0.0, 1.0, 0.1),
    "GM": (0.0, 0.2, 1.0, 0.0),
    "TFL": (0.1, 0.0, 0.0, 1.0),
    "TA": (0.0, 0.0, 0.1, 1.0),
}
_MERGED = {
    2: np.kron(np.eye(2), np.full((2, 2), 0.35)),
    3: 0.35 * np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]]),
    4: 0.7 * np.eye(4),
}
"""By the number that remain: on the paretic side, neighbouring synergies fire together."""


class CyclistSettings(EmgSettings):
    rpm: float = Field(30.0, title="Cadence (rpm)", ge=10, le=130)
    passive_s: float = Field(60.0, title="Passive for (s)", ge=0, le=3600)
    paretic_side: Literal["neither", "left", "right"] = Field("neither", title="Paretic side")
    paretic_synergies: int = Field(2, title="Synergies left there", ge=2, le=4)
    paretic_push_pct: float = Field(40.0, title="Push left there (%)", ge=0, le=100)
    crank_counts: int = Field(0, title="Crank in counts a turn", ge=0, le=2**20, description="0 gives degrees")


class Cyclist(Scripted):
    title = "Simulated cyclist"
    how = "Nine muscles and two pedal forces a leg. A trial begins passive, and markers name the phases."
    Settings = CyclistSettings

    def __init__(self, settings: CyclistSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.labels = ["Crank" if settings.crank_counts else "Crank (deg)"]
        for side in "LR":
            self.labels += [*(f"{muscle}_{side} (uV)" for muscle in WEIGHTS), f"Tan_{side} (N)", f"Rad_{side} (N)"]
        self.script = {0.0: "passive", settings.passive_s: "active"} if settings.passive_s else {}
        self._weights = np.array(list(WEIGHTS.values())).T * self.rng.uniform(120, 250, (2, 1, len(WEIGHTS)))
        self._peaks = (PEAKS_DEG + self.rng.normal(0, 4, (2, 4))) / 360
        self._push_n = self.rng.uniform(90, 110, 2)
        self._weights += 200 * np.abs(settings.habit(0, 0.06, self._weights.shape))
        self._peaks += settings.habit(1, 7, 4) / 360
        self._push_n *= np.exp(settings.habit(2, 0.15, 1))
        self._push_at = 0.25 + settings.habit(3, 0.015, 2) + settings.habit(4 + settings.seed, 0.005, 2)
        self._noise = [ColouredNoise.emg(self.rng, len(WEIGHTS), self.rate_hz) for _ in "LR"]

    def signals(self, times_s: Array, resting: bool) -> Array:
        settings, count = self.settings, len(times_s)
        targets = self.targets or Targets(passive_s=settings.passive_s)
        turns = 0.9 + times_s * (targets.rate_per_min or settings.rpm) / 60 + 0.02 * np.sin(times_s / 2)
        effort = np.where(times_s >= targets.passive_s, 0.0 if resting else 1.0, 0.0)
        columns = [np.floor(turns % 1 * settings.crank_counts) if settings.crank_counts else 360 * turns % 360]
        for leg, (side, own) in enumerate((("left", turns - 0.5), ("right", turns))):
            paretic = side == settings.paretic_side
            drive = bump(own[:, None], self._peaks[leg], 0.06) * self.per_cycle(own + 0.3, 8, 0.1)[:, leg::2]
            drive = drive @ _MERGED[settings.paretic_synergies] if paretic else drive
            amplitude = effort[:, None] * drive @ self._weights[leg]
            emg = amplitude * self._noise[leg].next(count) + REST_NOISE_UV * self.rng.standard_normal(amplitude.shape)
            strength = settings.paretic_push_pct / 100 if paretic else 1
            push = effort * self._push_n[leg] * strength * bump(own, self._push_at[leg], 0.1)
            weight = 35 * np.cos(2 * np.pi * own), 35 * np.sin(2 * np.pi * own)
            forces = np.column_stack((push + weight[0], 0.5 * push + weight[1])) + self.rng.normal(0, 0.5, (count, 2))
            columns += [emg, forces]
        return np.column_stack(columns)
