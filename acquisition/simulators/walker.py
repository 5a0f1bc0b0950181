"""A walker with six muscles and two foot switches, on the right leg or both. The timings are this simulator's own."""

import numpy as np
from pydantic import Field

from ...analysis.model import Array
from ..devices.base import Context
from .noise import ColouredNoise
from .simulated import REST_NOISE_UV, EmgSettings, Scripted, bump

STRIDE_S, STANCE = 1.1, 0.6
PEAKS = {"GM": 0.4, "SOL": 0.43, "VL": 0.08, "VM": 0.07, "BF": 0.92, "TA": 0.78}
BOUNCE_S = 0.002
"""A bouncing switch changes over this often."""


class WalkerSettings(EmgSettings):
    both_legs: bool = Field(False, title="Both legs")
    left_step_pct: float = Field(50.0, title="Left foot lands at (%)", ge=30, le=70)
    bounce_ms: float = Field(0.0, title="Switches bounce for (ms)", ge=0, le=40)


class Walker(Scripted):
    title = "Simulated walker"
    how = "Six muscles of the right leg, or of both, and for each foot a trigger for heel strike and one for toe lift."
    Settings = WalkerSettings

    def __init__(self, settings: WalkerSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.labels = [*(f"{muscle}_R (uV)" for muscle in PEAKS), "Strike trigger (V)", "Lift trigger (V)"]
        self._peaks = np.array(list(PEAKS.values())) + settings.habit(0, 0.02, len(PEAKS))
        self._stride_s = STRIDE_S + settings.habit(1, 0.06, 1)[0]
        self._legs = [(0.0, self.rng, ColouredNoise.emg(self.rng, len(PEAKS), self.rate_hz))]
        if settings.both_legs:
            self.labels += [*(f"{muscle}_L (uV)" for muscle in PEAKS), "Strike trigger L (V)", "Lift trigger L (V)"]
            # Noise of its own leaves the right leg's samples as they are without it.
            rng = np.random.default_rng((settings.seed, 1))
            self._legs.append((settings.left_step_pct / 100, rng, ColouredNoise.emg(rng, len(PEAKS), self.rate_hz)))

    def signals(self, times_s: Array, resting: bool) -> Array:
        columns = []
        for leg, (lag, rng, noise) in enumerate(self._legs):
            strides = 0.7 + times_s / self._stride_s + 0.02 * np.sin(times_s) - lag
            gains = self.per_cycle(strides + 1000 * leg, len(PEAKS), 0.1)
            amplitude = (0 if resting else 200) * bump(strides[:, None], self._peaks, 0.05) * gains
            emg = amplitude * noise.next(len(times_s)) + REST_NOISE_UV * rng.standard_normal(amplitude.shape)
            since_s = strides % 1 % STANCE * self._stride_s
            rebounds = (since_s < self.settings.bounce_ms / 1000) & (since_s // BOUNCE_S % 2 == 1)
            in_stance = (strides % 1 < STANCE) ^ rebounds
            columns += [emg, np.where(in_stance, 5.0, 0.0), np.where(in_stance, 0.0, 5.0)]
        return np.column_stack(columns)
