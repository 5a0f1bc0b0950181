"""A table with one observation a row, as statistics programs take it."""

import re
from collections.abc import Sequence
from pathlib import Path

from ....analysis.model import InputError, unknown_name
from ....analysis.statistics.design import Observation
from ...store import NeedsOption, ReadOptions
from ..text.layout import MISSING, decimal_mark, read_number
from .labelled_rows import readings_of, table_text

MOST_BYTES = 20_000_000


def read_observations(
    path: Path, value: str, subject: str, factors: Sequence[str], where: dict[str, str], options: ReadOptions
) -> list[Observation]:
    """Of the rows whose columns have the values in `where`. Names and levels match in any letter case."""
    wanted = [value, subject, *factors, *where]
    if len({_plain(name) for name in wanted}) < len(wanted):
        raise InputError("A column is named twice. The value, the subject and each factor need one of their own.")
    candidates = [
        (sum(bool(_places(header, name)) for name in wanted), len(header), separator, header, rows)
        for separator, header, rows in readings_of(path, table_text(path, MOST_BYTES))
    ]
    if not candidates:
        raise InputError(f"{path.name} is empty.")
    *_, separator, header, rest = max(candidates, key=lambda each: each[:2])
    places = []
    for name in wanted:
        if len(found := _places(header, name)) > 1:
            raise InputError(f"{path.name} has {len(found)} columns called '{name}'. Rename all but one.")
        if not found:
            raise unknown_name("column", name, filter(None, header))
        places += found

    rows: list[tuple[int, list[str]]] = []
    for line, row in rest():
        if any(row[len(header) :]):
            raise InputError(
                f"{path.name} has more cells in line {line} than its header. Put decimal commas in quotes."
            )
        cells = [" ".join(row[place].split()) if place < len(row) else "" for place in places]
        lacks_subject = cells[1].lower() in MISSING or cells[1][0] in "(["
        is_units = not rows and lacks_subject and not re.search(r"^[-+−.,]?\d", cells[0])
        if not is_units and list(map(_plain, cells[len(wanted) - len(where) :])) == list(map(_plain, where.values())):
            rows.append((line, cells))
    if not rows:
        raise InputError(f"{path.name} has no rows{' that match --where' if where else ''}.")
    try:
        decimal = decimal_mark([cells[:1] for _, cells in rows], separator, options)
    except NeedsOption as error:
        raise InputError(f"In {path.name}, {error.cause} Give --decimal comma or --decimal point.") from None
    except InputError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from None

    spellings: list[dict[str, str]] = [{} for _ in wanted]
    observations = []
    for line, cells in rows:
        for name, cell in zip(wanted[1:], cells[1:], strict=True):
            if not cell:
                raise InputError(f"{path.name} has no {name} in line {line}. Fill in every row.")
        number = read_number(cells[0], decimal)
        if number is None:
            raise InputError(f"{path.name} has '{cells[0][:30]}' in line {line}, which is not a number.")
        code, *levels = (
            seen.setdefault(cell.casefold(), cell) for seen, cell in zip(spellings, cells[1:], strict=False)
        )
        observations.append(Observation(code, dict(zip(factors, levels, strict=False)), number))
    return observations


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def _places(header: Sequence[str], name: str) -> list[int]:
    """Where the header has this name, or else this name with a unit."""
    exact = [k for k, cell in enumerate(header) if _plain(cell) == _plain(name)]
    return exact or [k for k, cell in enumerate(header) if _plain(re.split(r"[(\[]", cell)[0]) == _plain(name)]
