"""Small tables of numbers that are not recordings: muscle activity to factorise, and times of events."""

from pathlib import Path

import numpy as np

from ....analysis.model import SECONDS, Array, InputError, known_unit, split_unit
from ...store import NeedsOption, ReadOptions
from ...store.text import read_text

MOST_BYTES = 50_000_000
MOST_MUSCLES = 64


def _read(path: Path) -> tuple[list[str], list[str], Array, Array, list[str]]:
    """Names, units, (columns, rows) of numbers, the rows' line numbers, and notes."""
    from ..text.columns import read_columns
    from ..text.layout import find_layout

    text, note = read_text(path, MOST_BYTES)
    if not text.strip():
        raise InputError(f"{path.name} is empty.")
    try:
        layout = find_layout(text, ReadOptions())
        columns, lines, notes = read_columns(text, layout)
    except NeedsOption as error:
        raise InputError(f"Cannot read {path.name}: {error.cause} Save it with a header and decimal points.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from None
    labels = [name or f"col{index}" for index, name in enumerate(layout.names)]
    numeric = [k for k, column in enumerate(columns) if np.isfinite(column.values).sum() > len(column.words)]
    if not numeric:
        raise InputError(f"{path.name} has no column of numbers.")
    notes += [
        f"The column '{labels[k]}' holds no numbers and was left out."
        for k, name in enumerate(layout.names)
        if name and k not in numeric
    ]
    table = np.array([columns[k].values for k in numeric])
    rows = np.isfinite(table).any(axis=0)
    for k in numeric:
        if len(words := columns[k].words[columns[k].words.index.isin(np.flatnonzero(rows))]):
            raise InputError(
                f"{path.name} has '{words.iloc[0][:30]}' at line {lines[words.index[0]]}, which is not a number."
            )
    units = [split_unit(labels[k])[1] or known_unit(layout.units[k]) or "" for k in numeric]
    return [labels[k] for k in numeric], units, table[:, rows], lines[rows], list(filter(None, (note, *notes)))


def read_activity(path: Path) -> tuple[tuple[str, ...], Array, list[str]]:
    """Muscle names, (muscles, points) of non-negative values, and notes."""
    names, _, table, lines, notes = _read(path)
    kept = [k for k, name in enumerate(names) if split_unit(name)[0].casefold() not in ("time", "t")]
    notes += [f"The column '{name}' was taken for time and left out." for k, name in enumerate(names) if k not in kept]
    if not 2 <= len(kept) <= MOST_MUSCLES or table.shape[1] < 2:
        raise InputError(
            f"{path.name} has {len(kept)} columns of {table.shape[1]} numbers; expected 2-{MOST_MUSCLES} muscles."
        )
    for column, row in np.argwhere(~(table[kept] >= 0))[:1]:
        value = table[kept[column], row]
        fault = "no value" if np.isnan(value) else f"the negative value {value:g}"
        raise InputError(
            f"{names[kept[column]]} has {fault} at line {lines[row]}. Synergies need envelopes, never below 0."
        )
    return tuple(names[k] for k in kept), table[kept], notes


def read_events(path: Path) -> Array:
    """(events, 1 or 2) in seconds: each cycle's start, and optionally its turn."""
    _, units, table, _, _ = _read(path)
    if len(table) > 2:
        raise InputError(
            f"{path.name} has {len(table)} columns of numbers; expected the cycles' starts, and perhaps their turns."
        )
    return table.T * [SECONDS.get(unit, 1.0) for unit in units]
