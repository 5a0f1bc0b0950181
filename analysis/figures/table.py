"""Rows of results, as shown in a panel and saved as CSV."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..model import Channel

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Column:
    """`key` heads the CSV and JSON; `title` heads the screen, where numbers follow `style`, or "p" for a p value.

    One that `is_addition` is saved after all others, wherever it is shown, because scripts may count columns.
    """

    key: str
    title: str
    style: str = ".1f"
    is_addition: bool = field(default=False, compare=False)

    @property
    def added(self) -> "Column":
        return replace(self, is_addition=True)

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

    def with_cells(self, after: int, columns: Sequence[Column], cells: Iterable[Sequence[Cell]]) -> "Table":
        """With more columns behind the first `after`. `cells` has theirs for each row."""
        rows = ((*row[:after], *own, *row[after:]) for row, own in zip(self.rows, cells, strict=True))
        return Table((*self.columns[:after], *(column.added for column in columns), *self.columns[after:]), tuple(rows))

    def with_muscle_and_side(self, channels: Iterable[Channel]) -> "Table":
        """Beside each row's channel, because a name need not say them. A table without channels stays as it is."""
        keys = [column.key for column in self.columns]
        if CHANNEL.key not in keys or MUSCLE.key in keys:
            return self
        at, known = keys.index(CHANNEL.key), {own.name: (own.muscle, own.side.value) for own in channels}
        # A channel's tick stays next to its name.
        after = at + 1 + (keys[at + 1 : at + 2] == ["used"])
        return self.with_cells(after, (MUSCLE, SIDE), (known.get(str(row[at]), ("", "")) for row in self.rows))

    def as_saved(self) -> "Table":
        order = sorted(range(len(self.columns)), key=lambda place: self.columns[place].is_addition)
        if order == sorted(order):
            return self
        return Table(tuple(self.columns[k] for k in order), tuple(tuple(row[k] for k in order) for row in self.rows))

    def records(self) -> list[dict[str, Cell]]:
        return [{column.key: cell for column, cell in zip(self.columns, row, strict=True)} for row in self.rows]


CHANNEL = Column("channel", "Channel")
MUSCLE, SIDE = Column("muscle", "Muscle"), Column("side", "Side")
BOTH_SIDES = "both"
UNIT = Column("unit", "Unit")
FLAGS = Column("quality", "Flags")
POSITION = Column("position_pct", "Position (%)")


def channel_cells(channel: Channel) -> dict[Column, Cell]:
    """For a table whose channels are not all the trial's own, such as those pooled from another."""
    return {CHANNEL: channel.name, MUSCLE.added: channel.muscle, SIDE.added: channel.side.value}
