"""Tables whose cells are words as well as numbers, and whose header is known by the names in it."""

import csv
import io
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from ....analysis.model import InputError
from ...store import explaining
from ...store.text import read_typed_text
from ..foreign import naming

Rows = Iterator[tuple[int, list[str]]]
"""The rows that are not blank, each with its line number."""
MOST_TITLE_ROWS = 50


def table_text(path: Path, most_bytes: int) -> str:
    """A text file, or the fullest sheet of a workbook."""
    with explaining(f"Cannot read {path}"), path.open("rb") as file:
        is_workbook = file.read(2) == b"PK" and path.suffix.lower() == ".xlsx"
    if not is_workbook:
        return read_typed_text(path, most_bytes)
    from ..xlsx import fullest_sheet

    with naming(path, "xlsx"):
        return fullest_sheet(path)[0]


def readings_of(path: Path, text: str) -> Iterator[tuple[str, list[str], Callable[[], Rows]]]:
    """Each separator with each row that could be the header, and a way to the rows below it."""

    def rows(separator: str, first: int) -> Rows:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        filled = ((reader.line_num, cells) for row in reader if any(cells := [cell.strip() for cell in row]))
        try:
            yield from islice(filled, first, None)
        except csv.Error as error:
            raise InputError(f"{path.name}, line {reader.line_num}: {error}.") from None

    for separator in "\t;,|":
        for place, (_, header) in enumerate(islice(rows(separator, 0), MOST_TITLE_ROWS)):
            yield separator, header, partial(rows, separator, place + 1)
