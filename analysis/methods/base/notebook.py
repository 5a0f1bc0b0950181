"""Where each method writes down what a study keeps of a trial."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...cohorts import UNSIDED
from ...cohorts.digest import Reading
from ...model import Array, Channel
from .result import Result


class Notebook:
    def __init__(self, result: Result) -> None:
        self._result = result
        self.readings: list[Reading] = []
        self.arrays: dict[str, Array] = {}

    def add(
        self, values: Mapping[str, Any], of: Sequence[Channel] = (), rows: Sequence[str] = (), **levels: str
    ) -> None:
        """`of` are the channels that the values rest on, and `levels` say which values these are."""
        flags = self._result.named_flags(*of)
        for measure, value in values.items():
            if value is None or not np.isfinite(value).any():
                continue
            unit = of[0].value_unit if of else ""
            reading = Reading(measure=measure, levels=levels, rows=tuple(rows), unit=unit, flags=flags)
            if np.ndim(value):
                reading.array = str(len(self.arrays))
                self.arrays[reading.array] = np.asarray(value)
            else:
                reading.value = float(value)
            self.readings.append(reading)


def muscle_of(channel: Channel) -> str:
    return channel.muscle or channel.name


def place_of(channel: Channel) -> dict[str, Any]:
    return {"of": [channel], "muscle": muscle_of(channel), "side": channel.side.value or UNSIDED}
