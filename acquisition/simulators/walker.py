"""A walker with six muscles of the right leg and two foot switches. The timings are this simulator's own."""

import numpy as np

from ...analysis.model import Array
from ..devices.base import Context
from .simulated import REST_NOISE_UV, ColouredNoise, PersonSettings, Scripted, bump

STRIDE_S, STANCE = 1.1, 0.6
PEAKS = {"GM": 0.4, "SOL": 0.43, "VL": 0.08, "VM": 0.07, "BF": 0.92, "TA": 0.78}


class Walker(Scripted):
    title = "Simulated walker"
    how = "Six muscles of the right leg, and a trigger each for heel strike and toe lift."
    Settings = PersonSettings

    def __init__(self, settings: PersonSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.labels = [*(f"{muscle}_R (uV)" for muscle in PEAKS), "Strike trigger (V)", "Lift trigger (V)"]
        self._peaks = np.array(list(PEAKS.values())) + settings.habit(0, 0.02, len(PEAKS))
        self._stride_s = STRIDE_S + settings.habit(1, 0.06, 1)[0]
        self._noise = ColouredNoise.emg(self.rng, len(PEAKS), self.rate_hz)

    def signals(self, times_s: Array, resting: bool) -> Array:
        strides = 0.7 + times_s / self._stride_s + 0.02 * np.sin(times_s)
        peak_uv, in_stance = 0 if resting else 200, strides % 1 < STANCE
        amplitude = peak_uv * bump(strides[:, None], self._peaks, 0.05) * self.per_cycle(strides, 6, 0.1)
        emg = amplitude * self._noise.next(len(times_s)) + REST_NOISE_UV * self.rng.standard_normal(amplitude.shape)
        return np.column_stack((emg, np.where(in_stance, 5.0, 0.0), np.where(in_stance, 0.0, 5.0)))
