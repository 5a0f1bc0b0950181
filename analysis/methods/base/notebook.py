"""Where each method writes down what a study keeps of a trial."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...cohorts import UNSIDED
from ...cohorts.digest import Reading
from ...figures import BOTH_SIDES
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
        flags, site = self._result.named_flags(*of), _site(of, levels)
        for measure, value in values.items():
            if value is None or not np.isfinite(value).any():
                continue
            unit = of[0].value_unit if of else ""
            reading = Reading(measure=measure, levels=levels, rows=tuple(rows), unit=unit, flags=flags, site=site)
            if np.ndim(value):
                reading.array = str(len(self.arrays))
                self.arrays[reading.array] = np.asarray(value)
            else:
                reading.value = float(value)
            self.readings.append(reading)


def _site(of: Sequence[Channel], levels: Mapping[str, str]) -> tuple[str, str] | None:
    """None unless the levels single out a muscle or a signal."""
    if "muscle" in levels:
        return levels["muscle"], levels.get("side", BOTH_SIDES)
    if "signal" in levels:
        return muscle_of(of[0]) if of[0].kind.is_muscle else "", of[0].side.value or UNSIDED
    return None


def muscle_of(channel: Channel) -> str:
    return channel.muscle or channel.name


def place_of(channel: Channel) -> dict[str, Any]:
    return {"of": [channel], "muscle": muscle_of(channel), "side": channel.side.value or UNSIDED}
