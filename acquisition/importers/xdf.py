"""XDF from Lab Streaming Layer recorders. Streams are put on the recorder's clock, and text becomes markers."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ...analysis.model import InputError, Kind
from ..store import ReadOptions
from .collector import Collector, check_size, stamped

logging.getLogger("pyxdf").setLevel(logging.CRITICAL)


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    _require_whole_chunks(path)
    streams = pyxdf.load_xdf(str(path), handle_clock_resets=True, dejitter_timestamps=True)[0]
    numeric = [stream for stream in streams if _field(stream["info"], "channel_format") != "string"]
    check_size(sum(int(stream["info"]["channel_count"][0]) for stream in numeric if len(stream["time_stamps"])))
    zero_s = min((stream["time_stamps"][0] for stream in numeric if len(stream["time_stamps"])), default=0.0)
    for stream in streams:
        info, times_s = stream["info"], stream["time_stamps"] - zero_s
        name = _field(info, "name")
        if not len(times_s):
            found.skip(name, "no samples")
        elif _field(info, "channel_format") == "string":
            for time_s, texts in zip(times_s, stream["time_series"], strict=True):
                found.mark(time_s, " ".join(texts))
        else:
            _add_stream(info, times_s, np.asarray(stream["time_series"]), found)


def _add_stream(info: Any, times_s: Any, samples: Any, found: Collector) -> None:
    name, nominal_hz = _field(info, "name"), float(_field(info, "nominal_srate"))
    try:
        base = stamped(times_s, irregular=not nominal_hz)
    except InputError:
        found.skip(name, "time stamps that jump or run backwards")
        return
    if nominal_hz and abs(base.rate_hz / nominal_hz - 1) > 0.01 and not base.is_events:
        base = replace(
            base, note=f"{name} states {nominal_hz:g} Hz; its stamps give {base.rate_hz:.6g}, which is used."
        )
    described = (_child(_child(info, "desc"), "channels") or {}).get("channel", [])
    for index, values in enumerate(samples.T):
        about = described[index] if len(described) == samples.shape[1] else None
        label = _field(about, "label")
        is_emg = (_field(about, "type") or _field(info, "type")).casefold() == "emg"
        label = f"{name}[{index}]" if re.fullmatch(r"(ch\W*\d+)?", label, re.IGNORECASE) else label
        found.add(label, _field(about, "unit"), values, base, Kind.EMG if is_emg else None)


def _child(parent: Any, key: str) -> Any:
    return (parent.get(key) or [None])[0] if isinstance(parent, dict) else None


def _field(parent: Any, key: str) -> str:
    return str(_child(parent, key) or "").strip()


def _require_whole_chunks(path: Path) -> None:
    """The library passes over damage in silence."""
    size = path.stat().st_size
    with path.open("rb") as file:
        place = 4
        while place < size:
            file.seek(place)
            width = file.read(1)[0]
            end = place + 1 + width + int.from_bytes(file.read(width), "little")
            if width not in (1, 4, 8) or end > size:
                raise InputError(f"it is cut short or damaged at byte {place:,} of {size:,}. Copy it again.")
            place = end
