"""Save tables of results, replacing only those that the program wrote for the same source and nobody has edited."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...acquisition.exporters.result_tables import Rows, side_file, table_files
from ...acquisition.store import explaining, write_atomically
from ...acquisition.store.file_sets import write_together
from ...acquisition.store.stamps import EDITED, Source, digest_of, is_stamped, objection_to_replacing, refuse
from ...analysis.figures import Table
from ...analysis.model import InputError
from . import unstamped

Recognises = Callable[[dict[str, Any], Mapping[str, Rows]], bool]
"""Whether tables without a stamp, given with their provenance, are of the source at hand."""


@dataclass(frozen=True)
class Place:
    """A workbook if `out` ends in .xlsx, and otherwise a folder of CSV files whose names begin with `prefix`.

    `names` is a pattern for every table that such a source can have. `confirmed` says that the user has agreed to
    replace the workbook.
    """

    out: Path
    prefix: str
    names: str
    source: Source
    recognises: Recognises
    confirmed: bool = False

    @property
    def is_workbook(self) -> bool:
        return self.out.suffix.lower() == ".xlsx"

    def check(self, names: Iterable[str]) -> None:
        """Raises InputError if these tables would replace anything that must stay."""
        if self.is_workbook:
            with explaining(f"Cannot write {self.out}"):
                self.out.absolute().parent.stat()
            if not self.confirmed:
                refuse(self.out, objection_to_replacing(self.out, self.source, self._is_own_workbook))
            return
        with explaining(f"Cannot create {self.out}"):
            if self.out.exists() and not self.out.is_dir():
                raise InputError(f"{self.out} is a file. Give a folder for the tables, or a name that ends in .xlsx.")
        for name in names:
            refuse(*self._objection(name))

    def save(self, tables: Mapping[str, Table], provenance: dict[str, Any]) -> None:
        """Also removes the source's earlier tables that are not among these."""
        self.check(tables)
        if self.is_workbook:
            from ...acquisition.exporters.workbook import workbook_bytes

            write_atomically(self.out, workbook_bytes(tables, provenance, self.source))
            return
        files: dict[Path, bytes] = {}
        for name, table in tables.items():
            files |= table_files(self._path(name), table, provenance, self.source)
        stale = [self._path(name) for name in self._present() if name not in tables and not self._objection(name)[1]]
        write_together(files, [*stale, *map(side_file, stale)], make_folders=True)

    def _path(self, name: str) -> Path:
        return self.out / f"{self.prefix}{name}.csv"

    def _present(self) -> list[str]:
        pattern = re.compile(rf"{re.escape(self.prefix)}({self.names})\.csv\.json")
        return [found[1] for path in self.out.glob("*.json") if (found := pattern.fullmatch(path.name))]

    def _objection(self, name: str) -> tuple[Path, str]:
        """The file that must stay, and why."""
        table, side = self._path(name), side_file(self._path(name))
        if not os.path.lexists(table):
            return side, objection_to_replacing(side, self.source, lambda about: bool(unstamped.provenance_in(about)))
        if not os.path.lexists(side):
            return table, f"has no {side.name} beside it to show that ergomyo wrote it"
        with explaining(f"Cannot read {table}", "Move it away, or save somewhere else."):
            content = table.read_bytes() if table.is_file() else b""

            def is_own(about: bytes) -> bool:
                provenance, rows = unstamped.provenance_in(about), unstamped.unedited_rows(table)
                return bool(provenance and rows) and self.recognises(provenance, {name: rows})

            if objection := objection_to_replacing(side, self.source, is_own):
                return side if objection == EDITED else table, objection
            about = side.read_bytes()
        return table, EDITED if is_stamped(about) and digest_of(content).encode() not in about else ""

    def _is_own_workbook(self, content: bytes) -> bool:
        provenance, tables = unstamped.unedited_workbook(content)
        return bool(provenance and tables) and self.recognises(provenance, tables)


def save_table(out: Path, table: Table, provenance: dict[str, Any], source: Source) -> None:
    """One table, where the user has agreed to replace `out` but was not asked about the file beside it."""

    def is_own(content: bytes) -> bool:
        earlier = unstamped.provenance_in(content)
        return bool(earlier) and all(earlier.get(key) == provenance.get(key) for key in ("file", "simulated"))

    files = table_files(out, table, provenance, source)
    for side in files.keys() - {out}:
        refuse(side, objection_to_replacing(side, source, is_own))
    write_together(files)
