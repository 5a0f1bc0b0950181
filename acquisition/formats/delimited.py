"""Trials from delimited text: one column a channel, with a time column or a stated rate."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ...analysis.channels import Array, Channel
from ...analysis.errors import InputError
from ...analysis.naming import guess_channel, split_unit
from ...analysis.trial import Signal, Trial
from ...analysis.units import SECONDS, known_unit
from .options import NeedsOption, ReadOptions
from .text import read_text
from .text_columns import TextColumn, read_columns
from .text_layout import Layout, find_layout
from .time_column import TimeBase, time_base

MOST_BYTES = 1_000_000_000
LATEST_START_S = 10_000.0
"""Time stamps that begin later than this are clock times, and are counted from the first."""

_TIME_NAME = re.compile(
    r"(.*[\s_])?(t|times?|time[\s_]?stamps?|elapsed|zeit|tempo|temps|tiempo|tijd)|time[\s_]series",
    re.IGNORECASE,
)
_STATED_RATE = re.compile(
    r"(?:sampl(?:e|ing)[\s_]*(?:rate|freq\w*)|^[#\s\"]*(?:rate|frequency|fs)\b)"
    r"(?:[\s_]*[(\[]?(k?hz)[)\]]?)?[\s\":=,;]*(\d+(?:[.,]\d+)?)[\s\",;]*(k?hz)?",
    re.IGNORECASE,
)


def read_delimited(path: Path, options: ReadOptions) -> Trial:
    text, encoding_note = read_text(path, MOST_BYTES)
    if not text.strip():
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    try:
        signals, notes = _read_signals(text, options)
    except NeedsOption as error:
        raise NeedsOption(f"Cannot read {path.name}: {error.cause}", error.remedy, error.flag) from None
    except InputError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from None
    return Trial(path.name, tuple(signals), source=path.name, notes=tuple(filter(None, (encoding_note, *notes))))


def _read_signals(text: str, options: ReadOptions) -> tuple[list[Signal], list[str]]:
    layout = find_layout(text, options)
    columns, lines, notes = read_columns(text, layout)
    labels = [name or f"col{index}" for index, name in enumerate(layout.names)]
    for label, column in zip(labels, columns, strict=True):
        # A few stray cells are gaps. Many cells such as "(3.5)" or "3.5 V" are a notation that we cannot read.
        garbled = column.words[column.words.str.fullmatch(r"[(+−-]?\d+([.,]\d+)?\s*[^\d\s]{1,4}")]
        if len(garbled) > max(3, 0.05 * len(lines)) and not column.is_clock:
            raise InputError(f"{_not_numbers(label, garbled, lines)}. Save the cells as plain numbers.")
    time_indices = _time_columns(layout, columns, options)
    has_number = np.any([np.isfinite(column.values) for column in columns], axis=0)
    if time_indices and options.rate_hz is None:
        stamps = columns[time_indices[0]].values
        rows = np.flatnonzero(np.isfinite(stamps))
        if untimed := lines[has_number & np.isnan(stamps)].tolist():
            notes.append(f"{len(untimed)} rows without a time were left out, the first at line {untimed[0]}.")
        _require_rows(rows)
        unit = _time_unit(layout, time_indices[0], columns[time_indices[0]], options)
        base = time_base(_from_start(stamps[rows], unit, notes), lines[rows])
        if not layout.has_header:
            notes.append("The file has no header; its first column was taken as time.")
    else:
        rows = _untimed_rows(text, layout, has_number)
        _require_rows(rows)
        base = TimeBase(options.rate_hz or _stated_rate(layout))

    signals: list[Signal] = []
    for index, (label, column) in enumerate(zip(labels, columns, strict=True)):
        values, words = column.values[rows], column.words[column.words.index.isin(rows)]
        if index in time_indices or not (layout.names[index] or np.isfinite(values).any() or len(words)):
            continue
        if column.is_clock or len(words) > np.isfinite(values).sum():
            notes.append(f"The column '{label}' holds text and was left out.")
            continue
        if len(words):
            notes.append(f"{_not_numbers(label, words, lines)}; they count as missing.")
        channel = _unique(guess_channel(label, layout.units[index], values), signals)
        signals.append(Signal(channel, _placed(values, base), base.rate_hz, base.start_s, base.times_s))
    if not any(np.isfinite(signal.raw).any() for signal in signals):
        raise InputError("it has no column of numbers besides time.")
    return signals, [*notes, base.note]


def _not_numbers(label: str, words: "pd.Series[str]", lines: Array) -> str:
    first = f"'{words.iloc[0][:30]}' at line {lines[words.index[0]]}"
    return f"{label} has {len(words)} cells that are not numbers, the first {first}"


def _require_rows(rows: Array) -> None:
    if len(rows) < 2:
        raise InputError("it has fewer than two rows of numbers.")


def _time_columns(layout: Layout, columns: list[TextColumn], options: ReadOptions) -> list[int]:
    """The columns that hold time. There may be several, as long as they agree."""
    if not layout.has_header:
        first = columns[0].values[np.isfinite(columns[0].values)]
        rises = len(columns) > 1 and len(first) > 2 and (np.diff(first) >= 0).all() and first[-1] > first[0]
        counts = (np.diff(first) == 1).all() and options.time_unit == "auto"
        return [0] if rises and not counts and options.rate_hz is None else []
    found = []
    for index, label in enumerate(layout.names):
        name, unit = split_unit(label)
        unit = unit or known_unit(layout.units[index]) or ""
        named = _TIME_NAME.fullmatch(name) and (unit in SECONDS or not unit)
        leads = index == 0 and (unit in SECONDS or known_unit(name) in SECONDS or columns[0].is_clock)
        if (named or leads or (name.lower() == "x" and unit in SECONDS)) and np.isfinite(columns[index].values).any():
            found.append(index)
    twins = [index for index in found if np.array_equal(columns[index].values, columns[found[0]].values, True)]
    for index in found:
        rival = layout.names[index] == layout.names[found[0]] or "series" in layout.names[index].lower()
        if index not in twins and rival:
            raise InputError("its channels have different time columns. Export them at one common rate.")
    return twins


def _time_unit(layout: Layout, index: int, column: TextColumn, options: ReadOptions) -> str:
    if column.is_clock:
        return "s"
    if options.time_unit != "auto":
        return options.time_unit
    label = layout.names[index]
    for stated in (split_unit(label)[1], known_unit(layout.units[index]), known_unit(label)):
        if stated in SECONDS:
            return str(stated)
    stamps = column.values[np.isfinite(column.values)]
    step = (stamps[-1] - stamps[0]) / (len(stamps) - 1)
    if step >= 0.2:
        raise NeedsOption(
            f"its time column has no unit and advances by {step:.4g} a row, which may be seconds or milliseconds.",
            "State the unit",
            "--time-unit s, ms or us",
        )
    return "s"


def _from_start(stamps: Array, unit: str, notes: list[str]) -> Array:
    if abs(stamps[0] * SECONDS[unit]) > LATEST_START_S:
        notes.append("The time column holds clock times; times here count from its first row.")
        stamps = stamps - stamps[0]
    return stamps * SECONDS[unit]


def _untimed_rows(text: str, layout: Layout, has_number: Array) -> Array:
    """Without time stamps, a row of empty cells is a missing sample, and a blank line is only spacing."""
    rows = np.arange(np.flatnonzero(has_number)[-1] + 1 if has_number.any() else 0)
    if has_number[rows].all():
        return rows
    blank = np.array([not line.strip(" ") for line in text.split("\n")[layout.first_line :][: len(rows)]])
    one_column_gaps = len(layout.names) == 1 and blank.mean() < 0.4
    return rows if one_column_gaps else rows[~blank]


def _stated_rate(layout: Layout) -> float:
    rates = {
        float(found[2].replace(",", ".")) * (1000 if (found[1] or found[3] or "").lower() == "khz" else 1)
        for line in layout.titles
        for found in _STATED_RATE.finditer(line)
        if not re.fullmatch(r"\d\d?[.,]\d{3}", found[2])
    }
    if len(rates) == 1 and 0 < min(rates) <= 1e6:
        return rates.pop()
    raise NeedsOption("it has no time column and states no single sampling rate.", "State the rate", "--rate HZ")


def _unique(channel: Channel, earlier: list[Signal]) -> Channel:
    taken = {signal.channel.name for signal in earlier}
    names = (f"{channel.name} #{count}" if count > 1 else channel.name for count in range(1, len(taken) + 2))
    return channel.model_copy(update={"name": next(name for name in names if name not in taken)})


def _placed(values: Array, base: TimeBase) -> Array:
    if base.slots is None:
        return values
    placed = np.full(base.slots[-1] + 1, np.nan)
    placed[base.slots] = values
    return placed
