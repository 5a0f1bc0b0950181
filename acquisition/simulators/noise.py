"""Noise with a muscle's spectrum."""

import numpy as np

from ...analysis.model import Array
from ...analysis.signals import sci


class ColouredNoise:
    """Gaussian noise of unit RMS with a filter's spectrum, continuous from call to call."""

    def __init__(self, rng: np.random.Generator, channels: int, sos: Array) -> None:
        self._rng, self._channels, self._sos = rng, channels, sos
        self._state = np.zeros((len(sos), 2, channels))
        self._gain = 1 / np.linalg.norm(sci.signal.sosfilt(sos, sci.signal.unit_impulse(8192)))

    @classmethod
    def emg(cls, rng: np.random.Generator, channels: int, rate_hz: float, slowing: float = 1.0) -> "ColouredNoise":
        """Surface EMG has most of its power between 40 and 200 Hz; fatigue shifts it down by `slowing`."""
        edges = ((40 * slowing, "highpass"), (150 * slowing, "lowpass"))
        return cls(
            rng, channels, np.vstack([sci.signal.butter(2, hz, kind, fs=rate_hz, output="sos") for hz, kind in edges])
        )

    @classmethod
    def band(
        cls, rng: np.random.Generator, channels: int, rate_hz: float, band_hz: tuple[float, float]
    ) -> "ColouredNoise":
        return cls(rng, channels, sci.signal.butter(2, band_hz, "bandpass", fs=rate_hz, output="sos"))

    def next(self, count: int) -> Array:
        white = self._rng.standard_normal((count, self._channels))
        coloured, self._state = sci.signal.sosfilt(self._sos, white, axis=0, zi=self._state)
        return coloured * self._gain
