"""Rows of results, as shown in a panel and saved as CSV."""

from dataclasses import dataclass

Cell = str | float | int | bool | None


@dataclass(frozen=True)
class Column:
    """`key` heads the CSV and JSON; `title` heads the screen, where numbers follow `style`."""

    key: str
    title: str
    style: str = ".1f"


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def records(self) -> list[dict[str, Cell]]:
        return [{column.key: cell for column, cell in zip(self.columns, row, strict=True)} for row in self.rows]
