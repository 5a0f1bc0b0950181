"""Streams of named readings that come whenever the device has something to say."""

from collections.abc import Mapping

import numpy as np

from ...analysis.model import Channel, Kind
from ..store import Block, Stream

Fields = Mapping[str, tuple[str, Kind]]
"""Unit and kind, by the reading's name."""


def event_stream(name: str, prefix: str, fields: Fields) -> Stream:
    channels = tuple(
        Channel(name=f"{prefix} {key}", label=f"{prefix} {key}", kind=kind, unit=unit)
        for key, (unit, kind) in fields.items()
    )
    return Stream(name=name, rate_hz=0, channels=channels)


def event(stream: int, fields: Fields, readings: Mapping[str, float], arrival_s: float) -> Block:
    return Block(stream, 0, np.array([[readings.get(key, np.nan) for key in fields]], np.float32), arrival_s)
