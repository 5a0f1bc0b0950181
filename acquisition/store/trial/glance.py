"""The little that lists of trials need to know of each, read without its samples."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ....analysis.model import Kind
from ..days import parse_moment
from ..storage import explaining
from .opening import opened

_COMPARED = 256


@dataclass(frozen=True)
class Glance:
    started: datetime | None
    seconds: float
    is_rest: bool
    was_interrupted: bool
    tags: Mapping[str, Any]

    @property
    def is_condition(self) -> bool:
        """Neither a rest nor a maximal contraction, which only serve other trials."""
        return not (self.is_rest or self.tags.get("maximal_for"))


def glance_at(path: Path) -> Glance:
    with explaining(f"Cannot read {path}"):
        state = path.stat()
    return _glance(path.absolute(), (state.st_ino, state.st_size, state.st_mtime_ns))


@lru_cache(maxsize=10_000)
def _glance(path: Path, state: tuple[int, ...]) -> Glance:
    with opened(path) as file:
        spans = [_span_s(group) for group in file["streams"].values() if len(group["samples"])]
        return Glance(
            started=parse_moment(str(file.attrs["started"])),
            seconds=max(end for _, end in spans) - min(start for start, _ in spans) if spans else 0.0,
            is_rest=bool(file.attrs["is_rest"]),
            was_interrupted=bool(file.attrs["recovered"]),
            tags=json.loads(file.attrs["tags"]),
        )


def _span_s(stream: h5py.Group) -> tuple[float, float]:
    if "times_s" in stream:
        return float(stream["times_s"][0]), float(stream["times_s"][-1])
    start_s, rate_hz = float(stream.attrs["start_s"]), float(stream.attrs["rate_hz"])
    return start_s, start_s + len(stream["samples"]) / rate_hz


def rest_digest(path: Path) -> str:
    """The same for a rest and for every trial that carries it, whatever their names. Empty if it carries none."""
    with opened(path) as file:
        columns = {
            name: np.asarray(stream["samples"][:_COMPARED, column], np.float32).tobytes()
            for stream in file["streams" if file.attrs["is_rest"] else "baseline"].values()
            for column, (name, kind) in enumerate(
                zip(stream.attrs["channel_name"], stream.attrs["channel_kind"], strict=True)
            )
            if Kind(kind).is_muscle
        }
    return hashlib.sha256(b"".join(columns[name] for name in sorted(columns))).hexdigest() if columns else ""
