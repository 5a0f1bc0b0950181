"""Rows of results, as shown in a panel and saved as CSV."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Column:
    """`key` heads the CSV and JSON; `title` heads the screen, where numbers follow `style`, or "p" for a p value."""

    key: str
    title: str
    style: str = ".1f"

    def shown(self, cell: Cell) -> str:
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if not isinstance(cell, float):
            return "–" if cell is None else str(cell)
        if not math.isfinite(cell):
            return "–"
        if self.style == "p":
            return "< 0.001" if cell < 0.001 else f"{cell:.4f}" if 0.0495 <= cell < 0.0505 else f"{cell:.3f}"
        return f"{cell:.0f}" if self.style.endswith("g") and 999 < abs(cell) < 1e7 else format(cell, self.style)


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @classmethod
    def of(cls, columns: Sequence[Column], records: Iterable[Mapping[str, Any]]) -> "Table":
        return cls(tuple(columns), tuple(tuple(record.get(column.key) for column in columns) for record in records))

    @classmethod
    def keyed(cls, rows: Iterable[Mapping[Column, Cell]]) -> "Table":
        """From rows that have each cell beside its column. Without rows it has no columns either."""
        listed = list(rows)
        return cls(tuple(listed[0]) if listed else (), tuple(tuple(row.values()) for row in listed))

    def records(self) -> list[dict[str, Cell]]:
        return [{column.key: cell for column, cell in zip(self.columns, row, strict=True)} for row in self.rows]


CHANNEL = Column("channel", "Channel")
UNIT = Column("unit", "Unit")
FLAGS = Column("quality", "Flags")
POSITION = Column("position_pct", "Position (%)")
