"""A simulated subject's maximal contractions."""

from collections.abc import Sequence

import numpy as np

from ...analysis.model import Array, Channel
from ...analysis.model.efforts import effort_span_s, is_meant
from ..devices.base import Targets
from .noise import ColouredNoise

REACTION_S, RISE_S = 0.25, 0.6
LEAST_SHARE = 0.85
"""Attempts differ, and none is stronger than the muscle."""


class Straining:
    """One attempt's EMG in one stream, to be added to that of rest. `strongest_uv` is each channel's RMS."""

    def __init__(
        self, targets: Targets, channels: Sequence[Channel], rate_hz: float, strongest_uv: Array, seed: Sequence[int]
    ) -> None:
        rng = np.random.default_rng(seed)
        is_asked = np.array([is_meant(targets.maximal_for, channel) for channel in channels])
        self._rms = is_asked * strongest_uv * rng.uniform(LEAST_SHARE, 1, len(channels))
        self._noise = ColouredNoise.emg(rng, len(channels), round(rate_hz))
        go_s, relax_s = (edge_s + REACTION_S for edge_s in effort_span_s(targets.seconds))
        rise_s = min(RISE_S, (relax_s - go_s) / 2)
        self._course_s = (go_s, go_s + rise_s, relax_s, relax_s + rise_s / 2)
        self._rate_hz, self._made = rate_hz, 0

    def next(self, count: int) -> Array:
        """(samples, channels)."""
        times_s = (self._made + np.arange(count)) / self._rate_hz
        self._made += count
        return np.interp(times_s, self._course_s, (0, 1, 0.9, 0))[:, None] * self._rms * self._noise.next(count)
