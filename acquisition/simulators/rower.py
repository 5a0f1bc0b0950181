"""The synthetic rower as a device, with the faults that real rigs have."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field, field_validator

from ...analysis.methods.knee.model import Leg, check_fit
from ...analysis.model import EXAMPLE_SUBJECT, Array, guess_channel
from ..devices.base import Batch, Context, Targets
from ..store import Stream
from .rower_model import EMG_NAMES, EMG_RATE_HZ, MMG_MUSCLES, MMG_RATE_HZ, TICKS_PER_S, RowerModel
from .simulated import EmgSettings, Simulated

STRONGEST_OVER_STROKE = 1.6


class RowerSettings(EmgSettings):
    strokes_per_min: float = Field(24.0, title="Strokes a minute", ge=10, le=50)
    drive_pct: float = Field(40.0, title="Drive (% of the stroke)", ge=25, le=55)
    goniometer: bool = Field(False, title="Wears a goniometer")
    resting: bool = Field(False, title="Sits at rest")
    second_burst_pct: float = Field(0.0, title="Second burst a stroke (%)", ge=0, le=100)
    hum_uv: float = Field(0.0, title="50 Hz hum (µV)", ge=0, le=5000)
    loose_electrode: str = Field("", title="Loose electrode", json_schema_extra={"choices": ["", *EMG_NAMES]})
    loose_after_s: float = Field(0.0, title="It comes loose after (s)", ge=0)
    lost_packets_pct: float = Field(0.0, title="Lost packets (%)", ge=0, le=50)

    @field_validator("loose_electrode")
    @classmethod
    def _is_a_channel(cls, name: str) -> str:
        if name and name.upper() not in EMG_NAMES:
            raise ValueError(f"it should be one of {', '.join(EMG_NAMES)}")
        return name.upper()


class SimulatedRower(Simulated):
    """Takes the subject's measurements if they are complete, and an example body otherwise."""

    title = "Simulated rower"
    how = "Sixteen EMG and three MMG channels, handle and seat. Its recordings are labelled as simulated."
    Settings = RowerSettings
    ticks_per_s = TICKS_PER_S

    def __init__(self, settings: RowerSettings, context: Context) -> None:
        super().__init__(settings, context)
        self._body = context.measurements if check_fit(context.measurements).leg else EXAMPLE_SUBJECT
        self._model = RowerModel(settings.seed, settings.strokes_per_min, self._body, settings.drive_pct / 100)
        both_sides = settings.habit(0, 0.015, (8, 2)).repeat(2, axis=0)
        self._model.habit[:, :2] += both_sides + settings.habit(1, 0.006, (16, 2))
        self._model.habit[:, 2] *= np.exp(settings.habit(2, 0.25, 8).repeat(2))
        self._leg, self._knee_errors_deg = Leg.measured(self._body), 3 + settings.habit(3, 2, 2)
        self._model.second_burst = settings.second_burst_pct / 100
        self._faults = np.random.default_rng((settings.seed, 1))

    @property
    def measurements(self) -> Mapping[str, float]:
        return self._body

    def describe(self) -> list[Stream]:
        streams = (
            ("EMG", EMG_RATE_HZ, EMG_NAMES, "uV"),
            ("MMG", MMG_RATE_HZ, [f"MMG_{muscle}_R" for muscle in MMG_MUSCLES], "m/s^2"),
            ("Positions", EMG_RATE_HZ, ["Handle", "Seat"], "m"),
            *([("Goniometer", EMG_RATE_HZ, ["Knee angle"], "deg")] if self.settings.goniometer else []),
        )
        return [
            Stream(name=name, rate_hz=rate, channels=tuple(guess_channel(label, unit) for label in labels))
            for name, rate, labels, unit in streams
        ]

    def strongest_uv(self, stream: Stream) -> Array:
        return STRONGEST_OVER_STROKE * self._model.habit[:, 2]

    def aim(self, targets: Targets | None) -> None:
        super().aim(targets)
        self._model.paced = bool(targets and targets.rate_per_min)
        self._model.change_rate((targets and targets.rate_per_min) or self.settings.strokes_per_min)

    def make(self) -> list[Array]:
        self._model.resting = self.settings.resting or self.is_still
        emg, mmg, positions = self._model.tick()
        streams = [self._spoil(emg), mmg, positions]
        if self.settings.goniometer:
            # What the model leaves out: the strap sits a little off, and the pelvis rocks with the trunk.
            offset, rocking = self._knee_errors_deg
            knee = self._leg.knee_deg(positions[:, 1])[0] - offset / 2 + rocking * np.sin(4 * (positions[:, 0] - 0.8))
            streams.append(knee[:, None])
        return streams

    def _tick(self) -> Batch:
        blocks = super()._tick()
        return [] if self._faults.random() < self.settings.lost_packets_pct / 100 else blocks

    def _spoil(self, emg: Array) -> Array:
        times = (self._counters.get(0, 0) + np.arange(len(emg))) / EMG_RATE_HZ
        mains = np.sin(2 * np.pi * 50 * times)
        emg = emg + self.settings.hum_uv * mains[:, None]
        if self.settings.loose_electrode and times[0] >= self.settings.loose_after_s:
            # Without contact the muscle fades, and the lead picks up mains and every swing of the cable.
            column = EMG_NAMES.index(self.settings.loose_electrode)
            sway = np.sin(2 * np.pi * np.outer(times, (0.9, 2.3, 4.7))) @ (500, 300, 150)
            pickup = 120 * mains * (1 + 0.5 * np.sin(2 * np.pi * 0.23 * times))
            emg[:, column] = 0.05 * emg[:, column] + sway + pickup + self._faults.normal(0, 20, len(times))
        return emg
