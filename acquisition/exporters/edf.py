"""EDF+ with 16 bits and BDF+ with 24."""

import datetime
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...analysis.model import Array, InputError, runs
from ..importers.edf import FULL_NAME, GAP
from ..store import write_atomically
from .export import Export, ascii_text, named, on_grid, short_labels, span_s, time_shift_note

_LARGEST_RECORD = 8_000_000
_WIDEST = 9_999_999
"""The header has eight letters for each end of a channel's range."""


def write(export: Export, out: Path, is_bdf: bool = False) -> list[str]:
    file, notes = build(export, export.trial.start_s, is_bdf)
    # Left to write the file itself, the library does not notice if its last part finds no room.
    write_atomically(out, file.to_bytes())
    if not is_bdf:
        notes.append("EDF rounds each channel to 65,536 steps of its range; BDF has 256 times more.")
    return notes


def record_length_s(rates_hz: Sequence[float]) -> float:
    """The length that comes nearest to holding whole samples of every channel, as 3.375 s does for Delsys's rates.

    Sixty-fourths of a second fit the header's eight letters and add up exactly, which strict readers demand.
    """
    longest_s = min(9.99, _LARGEST_RECORD / (3 * sum(rates_hz)))
    lengths = np.append([1.0] if longest_s >= 1 else [], np.arange(1, max(int(64 * longest_s), 1) + 1) / 64)
    misfit_hz = np.zeros(len(lengths))
    for rate_hz in set(rates_hz):
        misfit_hz = np.maximum(misfit_hz, np.abs(np.maximum(np.round(lengths * rate_hz), 1) / lengths - rate_hz))
    return float(lengths[np.argmax(misfit_hz <= max(1.001 * misfit_hz.min(), 2e-8 * max(rates_hz)))])


def build(export: Export, zero_s: float, is_bdf: bool) -> tuple[Any, list[str]]:
    """The file in memory, beginning at the trial's time `zero_s`, and notes."""
    trial = export.trial
    series = [signal.even_raw() for signal in trial.signals]
    record_s = record_length_s([each.rate_hz for each in series])
    records = math.ceil((span_s(series) + trial.start_s - zero_s) / record_s - 1e-6)
    names = [channel.name for channel in trial.channels]
    labels = short_labels(names, 16)
    make: Any = edfio.BdfSignal if is_bdf else edfio.EdfSignal
    signals, resampled = [], []
    gaps: dict[tuple[float, float], list[str]] = {}
    for number, (signal, own, label) in enumerate(zip(trial.signals, series, labels, strict=True), 1):
        name, per_record = signal.channel.name, max(round(own.rate_hz * record_s), 1)
        rate_hz = per_record / record_s
        values, is_exact = on_grid(signal, zero_s, rate_hz, per_record * records)
        if not is_exact:
            resampled.append(name)
        for first, stop in runs(np.isnan(values)).tolist():
            gaps.setdefault((round(first / rate_hz, 7), round((stop - first) / rate_hz, 7)), []).append(str(number))
        values = np.nan_to_num(values)
        signals.append(
            make(
                values,
                rate_hz,
                label=label,
                transducer_type=ascii_text(FULL_NAME + name, 80) if label != name else "",
                physical_dimension=ascii_text(signal.channel.value_unit, 8),
                physical_range=_range(values, name),
            )
        )
    annotations = [edfio.EdfAnnotation(*span, f"{GAP} {','.join(numbers)}") for span, numbers in gaps.items()]
    texts = [(marker.time_s - zero_s, marker.text or "marker") for marker in trial.markers]
    texts += [(0.0, f"Notes: {export.notes}")] if export.notes else []
    annotations += [edfio.EdfAnnotation(round(at_s, 6), None, _printable(text)) for at_s, text in texts]
    started = datetime.datetime.fromisoformat(export.started) if export.started else None
    file = (edfio.Bdf if is_bdf else edfio.Edf)(
        signals,
        recording=edfio.Recording(
            startdate=started.date() if started else None,
            equipment_code="ergomyo",
            additional=("SIMULATED",) if trial.simulated else (),
        ),
        starttime=started.time() if started else None,
        data_record_duration=record_s,
        annotations=annotations,
    )
    return file, [
        *named("Resampled to fit the format", resampled),
        *named("Labels were shortened", [name for name, label in zip(names, labels, strict=True) if name != label]),
        *time_shift_note(zero_s),
    ]


def _range(values: Array, name: str) -> tuple[float, float]:
    """It holds 0, which fills the gaps. An end nearer to 0 than 0.0001 would not fit the header."""
    low, high = min(float(values.min()), 0.0), max(float(values.max()), 0.0)
    if max(-low, high) > _WIDEST:
        raise InputError(f"{name} reaches {max(-low, high):.3g}, beyond what EDF's header can state. Scale it down.")
    return low and min(low, -1e-4), max(high, 1e-4)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
