"""What a channel measures, and users' changes to that."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, field_validator

from .errors import InputError, unknown_name, validated
from .typed_numbers import LARGEST
from .units import known_unit

LEAST_SCALE = 1e-15

Array = NDArray[Any]
ChannelEdits = Mapping[str, Mapping[str, Any]]
"""Changed fields of `Channel`, by channel name."""


class Kind(StrEnum):
    EMG = "emg"
    MMG = "mmg"
    HANDLE_POSITION = "handle_position"
    SEAT_POSITION = "seat_position"
    HANDLE_ACCELERATION = "handle_acceleration"
    CRANK_ANGLE = "crank_angle"
    KNEE_ANGLE = "knee_angle"
    KNEE_FLEXION = "knee_flexion"
    THIGH_ANGLE = "thigh_angle"
    SHANK_ANGLE = "shank_angle"
    HANDLE_FORCE = "handle_force"
    STRETCHER_FORCE = "stretcher_force"
    STRETCHER_NORMAL_FORCE = "stretcher_normal_force"
    STRETCHER_PARALLEL_FORCE = "stretcher_parallel_force"
    TANGENTIAL_FORCE = "tangential_force"
    RADIAL_FORCE = "radial_force"
    FORCE = "force"
    DRIVE_TIME = "drive_time"
    STROKE_COUNT = "stroke_count"
    CYCLE_RATE = "cycle_rate"
    POWER = "power"
    TRIGGER = "trigger"
    OTHER = "other"

    @property
    def is_muscle(self) -> bool:
        return self is Kind.EMG or self is Kind.MMG

    @property
    def is_sensor(self) -> bool:
        """A position, angle or force, which should move smoothly during exercise."""
        return self.endswith(("position", "angle", "flexion", "force"))

    @property
    def is_auxiliary(self) -> bool:
        """Not worth a lane until the user asks for it."""
        return self in (Kind.OTHER, Kind.DRIVE_TIME, Kind.STROKE_COUNT)

    @property
    def caption(self) -> str:
        return self.upper() if self.is_muscle else self.replace("_", " ").capitalize()


class Side(StrEnum):
    NONE = ""
    LEFT = "left"
    RIGHT = "right"


class Channel(BaseModel):
    """One measured quantity. `name` is unique in a trial; `label` is the source's own text for it.

    Samples are stored as they came, in `unit`. Their value is `scale * (±sample) + offset`,
    in `calibrated_unit` if that is given.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: str
    label: str = ""
    kind: Kind = Kind.OTHER
    unit: str = ""
    muscle: str = ""
    side: Side = Side.NONE
    invert: bool = False
    scale: float = 1.0
    offset: float = 0.0
    calibrated_unit: str = ""

    @field_validator("kind", "side", mode="before")
    @classmethod
    def _any_case(cls, value: Any) -> Any:
        return value.strip().lower() if isinstance(value, str) else value

    @field_validator("unit", "calibrated_unit")
    @classmethod
    def _standard_spelling(cls, unit: str) -> str:
        return known_unit(unit) or unit.strip()

    @field_validator("scale")
    @classmethod
    def _keeps_the_signal(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("a scale of 0 would erase the signal")
        return scale

    @property
    def value_unit(self) -> str:
        return self.calibrated_unit or self.unit

    @property
    def gain(self) -> float:
        return -self.scale if self.invert else self.scale

    def calibrate(self, raw: Array) -> Array:
        values = np.array(raw, dtype=np.float64)
        if (self.gain, self.offset) != (1, 0):
            values *= self.gain
            values += self.offset
        return values

    def edited(self, changes: Mapping[str, Any]) -> "Channel":
        merged = {**self.model_dump(), **changes, "name": self.name}
        channel = validated(Channel, merged, f"{self.name} channel's field")
        # Only changes are held to these limits, so that whatever has been recorded still opens.
        for key, least in (("scale", LEAST_SCALE), ("offset", 0)):
            if (value := getattr(channel, key)) != getattr(self, key) and not least <= abs(value) <= LARGEST:
                raise InputError(
                    f"The {key} of {self.name} is {value:g}; expected a size of {least:g} to {LARGEST:g}. "
                    "Check its unit."
                )
        return channel

    def changes_from(self, original: "Channel") -> dict[str, Any]:
        before = original.model_dump(mode="json")
        return {key: value for key, value in self.model_dump(mode="json").items() if value != before[key]}


def find_channel(channels: Iterable[Channel], name: str) -> Channel:
    """The channel called `name`, with or without its unit; letter case counts only where it must."""
    listed = list(channels)
    for fold in (str.strip, lambda text: text.strip().casefold()):
        matches = [each for each in listed if fold(name) == fold(each.name)]
        matches += [each for each in listed if each.label and fold(name) == fold(each.label)]
        if matches:
            return matches[0]
    raise unknown_name("channel", name, (channel.name for channel in listed))


def under_names(edits: ChannelEdits, recorded: Iterable[Channel], renamed: Mapping[str, str]) -> ChannelEdits:
    """Edits that go by the recorded channels' names or labels, for the same channels once they have been renamed."""
    listed = list(recorded)
    names = {given: find_channel(listed, given).name for given in edits}
    return {renamed.get(names[given], names[given]): changes for given, changes in edits.items()}


def edit_channels(channels: Iterable[Channel], edits: ChannelEdits) -> list[Channel]:
    by_name = {channel.name: channel for channel in channels}
    for name, changes in edits.items():
        channel = find_channel(by_name.values(), name)
        by_name[channel.name] = channel.edited(changes)
    return list(by_name.values())
