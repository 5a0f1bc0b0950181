"""A stimulated quadriceps that lifts the leg and holds it until it tires, after Krueger et al. (2018)."""

import numpy as np
from pydantic import Field

from ...analysis.model import Array
from ..devices.base import Context
from .noise import ColouredNoise
from .simulated import PersonSettings, Scripted


class QuadricepsSettings(PersonSettings):
    failure_s: float = Field(83.0, title="Gives way at (s)", ge=30, le=3600)
    artefacts_per_min: float = Field(0.0, title="Movements a minute", ge=0, le=30)
    late_s: float = Field(0.0, title="Starts late by (s)", ge=0, le=600, description="It gives way as much later")
    ramp_s: float = Field(
        0.0, title="Stimulation is raised over (s)", ge=0, le=120, description="It gives way as much later"
    )


class Quadriceps(Scripted):
    title = "Simulated stimulated knee"
    how = "Three MMG channels and knee flexion. The knee dips once on the way, and the MMG slows before it gives way."
    Settings = QuadricepsSettings

    def __init__(self, settings: QuadricepsSettings, context: Context) -> None:
        super().__init__(settings, context)
        self.labels = [*(f"MMG_{muscle}_R (m/s^2)" for muscle in ("RF", "VL", "VM")), "Knee flexion (deg)"]
        self._fresh, self._tired = (ColouredNoise.band(self.rng, 3, self.rate_hz, band) for band in ((10, 13), (5, 7)))
        self._size = 0.5 * np.exp(settings.habit(0, 0.25, 1) + settings.habit(1, 0.15, 3))
        # Rows of middle, length, frequency and size: slow swings of 0.5-5 s, up to four times the MMG itself.
        count = round(settings.artefacts_per_min * settings.failure_s / 60)
        self._movements = self.rng.uniform((5, 0.5, 2, 0.5), (settings.failure_s, 5, 6, 3), (count, 4))

    def signals(self, times_s: Array, resting: bool) -> Array:
        end_s, count = self.settings.failure_s, len(times_s)
        # The script's time is that of a prompt and abrupt start; a ramp begins before its 2 s.
        times_s = times_s - self.settings.late_s - self.settings.ramp_s
        dip_s, on_s = end_s / 2, 2 - self.settings.ramp_s
        course = {on_s: 30, 3: 5, dip_s - 2: 5, dip_s - 1: 24, dip_s + 1: 24, dip_s + 2: 6, end_s - 10: 8}
        course |= {end_s: 20, end_s + 4: 30}
        flexion = np.interp(times_s, list(course), list(course.values())) + self.rng.normal(0, 0.2, count)
        stimulated = np.interp(times_s, (on_s, 2.3, end_s + 6, end_s + 7), (0, 1, 1, 0))[:, None]
        tired = np.interp(times_s, (end_s - 12, end_s - 7), (0, 1))[:, None]
        vibration = (1 - 0.85 * tired) * self._fresh.next(count) + 0.6 * tired * self._tired.next(count)
        jolt = 3 * np.exp(-(((times_s - 2.5) / 0.3) ** 2)) * np.sin(2 * np.pi * 4 * times_s)
        jolt /= 1 + self.settings.ramp_s
        for middle_s, length_s, hz, size in self._movements:
            window = np.cos(np.pi * np.clip((times_s - middle_s) / length_s, -0.5, 0.5))
            jolt += size * window * np.sin(2 * np.pi * hz * times_s)
        mmg = self._size * stimulated * vibration + jolt[:, None] + self.rng.normal(0, 0.01, (count, 3))
        return np.column_stack((mmg, flexion))
