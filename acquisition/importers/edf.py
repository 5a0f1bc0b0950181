"""EDF, BDF and their + forms. A file of a BIDS-EMG dataset brings its sidecars and its fellows."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...analysis.model import InputError, Kind
from ..store import ReadOptions
from . import bids
from .collector import Collector, check_size
from .time_column import TimeBase

GAP = "BAD_missing"
"""EDF cannot hold a missing sample. Exports cover each gap with this annotation and the channels' numbers."""
FULL_NAME = "name: "
"""In the transducer field, before a name that the label's 16 letters cannot hold."""


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    files = bids.fellows(path)
    for each in files:
        first = len(found.signals)
        _read_file(each, found)
        if bids.is_member(each):
            bids.describe(each, found, first)
    if bids.is_member(path):
        bids.add_events(path, found)


def _read_file(path: Path, found: Collector) -> None:
    with path.open("rb") as raw:
        is_bdf = _check_header(raw.read(256 + 256 * 9999), path.stat().st_size)
    content = path.read_bytes()
    file: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(content, header_encoding="latin-1")
    found.simulated |= b" ergomyo SIMULATED" in content[:168]
    if file.reserved.endswith("+D") and not file.is_continuous:
        raise InputError("it was recorded with pauses (EDF+D). Convert it to continuous parts, as EDFbrowser can.")
    gaps = [each for each in file.annotations if re.fullmatch(rf"{GAP} [\d,]+", each.text)]
    for annotation in sorted(set(file.annotations) - set(gaps), key=lambda each: (each.onset, each.text)):
        found.mark(annotation.onset, annotation.text)
    for number, signal in enumerate(file.signals, 1):
        base, label = TimeBase(float(signal.sampling_frequency)), signal.label
        if label.casefold() == "status":
            # BioSemi's trigger codes; the upper bits tell the amplifier's state.
            is_own = b" ergomyo" in content[:168]
            codes = (np.round(signal.data) if is_own else signal.digital).astype(np.int64) & 0xFFFF
            for index in np.flatnonzero(np.diff(codes) * codes[1:])[:100_000] + 1:
                found.mark(index / base.rate_hz, f"Status {codes[index]}")
            found.add(label, "", codes, base, Kind.OTHER)
            continue
        values = np.array(signal.data)
        for gap in (each for each in gaps if str(number) in re.split("[ ,]", each.text)):
            first, stop = (round(time_s * base.rate_hz) for time_s in (gap.onset, gap.onset + (gap.duration or 0)))
            values[max(first, 0) : stop] = np.nan
        if len(known := np.flatnonzero(np.isfinite(values))):
            values, base = values[known[0] : known[-1] + 1], replace(base, start_s=float(known[0] / base.rate_hz))
        if signal.transducer_type.startswith(FULL_NAME):
            label = signal.transducer_type.removeprefix(FULL_NAME)
        found.add(label, signal.physical_dimension, values, base)


def _check_header(head: bytes, size: int) -> bool:
    """Whether it is BDF. The library would read a file that is cut short as far as it goes."""
    is_bdf, count, records = head[0] == 0xFF, int(head[252:256]), int(head[236:244])
    check_size(count - head[256 : 256 + 16 * count].count(b"DF Annotations"))
    lengths = head[256 + 216 * count :]
    record = sum(int(lengths[8 * k : 8 * k + 8]) for k in range(count)) * (3 if is_bdf else 2)
    if records < 0:
        raise InputError("its recording was never closed, so its header gives no length.")
    if size < (expected := 256 * (count + 1) + records * record):
        raise InputError(f"it is cut short: it has {size:,} of {expected:,} bytes. Copy it again.")
    return is_bdf
