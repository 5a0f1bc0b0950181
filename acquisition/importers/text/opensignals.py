"""OpenSignals (PLUX, BITalino) text: a JSON header, then each device's columns in raw counts."""

import numpy as np
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from ....analysis.model import Array, InputError, Kind
from ...store import ReadOptions
from ..collector import Collector
from ..time_column import MOST_STRETCH, TimeBase
from .layout import WHITESPACE, Layout, decimal_mark, split_line
from .table import checked_columns


class _Device(BaseModel):
    rate_hz: float = Field(alias="sampling rate")
    column: list[str] = Field(min_length=2)
    label: list[str] = []
    sensor: list[str] = []
    position: int = 0


def read(text: str, options: ReadOptions, found: Collector) -> None:
    lines = text.split("\n", 50)[:50]
    first = next((index for index, line in enumerate(lines) if line.strip() and not line.startswith("#")), len(lines))
    header = next((line.lstrip("# ") for line in lines[:first] if "{" in line), "")
    try:
        devices = sorted(TypeAdapter(dict[str, _Device]).validate_json(header).values(), key=lambda d: d.position)
    except ValidationError:
        raise InputError("its header, which describes the devices, is missing or damaged.") from None
    names = tuple(name for device in devices for name in device.column)
    separator = next((mark for mark in "\t;," if mark in "".join(lines[first : first + 1])), WHITESPACE)
    decimal = decimal_mark([split_line(line, separator) for line in lines[first:]], separator, options)
    layout = Layout(separator, decimal, first, names=names, units=("",) * len(names))
    columns = iter(checked_columns(text, layout, found)[0])
    for device in devices:
        sequence, *own = (next(columns).values for _ in device.column)
        rows = np.isfinite(sequence)
        base = counted(sequence[rows], device.rate_hz, found)
        # The labelled, analog columns come last.
        for place, (name, values) in enumerate(zip(device.column[1:], own, strict=True), len(device.label) - len(own)):
            if place < 0:
                found.add(name, "", values[rows], base, Kind.OTHER)
            else:
                # Converted files hold decimals, and do not say of what.
                unit = "counts" if np.all(np.nan_to_num(values) % 1 == 0) else ""
                kind = sensor_kind("".join(device.sensor[place : place + 1]))
                found.add(device.label[place], unit, values[rows], base, kind)


def sensor_kind(sensor: str) -> Kind | None:
    return Kind.EMG if sensor.upper().startswith("EMG") else None


def counted(sequence: Array, rate_hz: float, found: Collector) -> TimeBase:
    """From the packet numbers, which wrap at 4, 7 or 16 bits. A skip in them is a gap."""
    numbers = np.clip(sequence, 0, 2**32).astype(np.int64)
    steps = np.diff(numbers) % 2 ** max(int(numbers.max(initial=0)).bit_length(), 1)
    # In HDF5 files the number stops at its greatest value, and tells no more.
    steps[(numbers[:-1] == 0xFFFF) & (numbers[1:] == 0xFFFF)] = 1
    if (steps < 1).any() or steps.sum() > MOST_STRETCH * len(numbers):
        found.notes.append("The packet numbers are irregular, so lost samples could not be found.")
        return TimeBase(rate_hz)
    return TimeBase(rate_hz, slots=np.concatenate(([0], np.cumsum(steps))))
