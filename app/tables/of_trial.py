"""All the tables of one recording, saved together."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ...acquisition.exporters.result_tables import Rows, text_rows
from ...acquisition.store import explaining
from ...analysis.methods import METHODS
from ...analysis.methods.base import Result
from ...analysis.model import Correction, InputError
from ...analysis.reporting.summary import provenance, tables_of
from ..request import Request
from .saving import Place
from .unstamped import rows_agree


def analyse_into(request: Request, out: Path, confirmed: bool = False) -> Result:
    """Analyse, and save the tables in the folder or workbook `out`. `confirmed` is as for a `Place`."""
    source = request.source()
    with explaining(f"Cannot write {out}"):
        if out.exists() and out.samefile(request.path):
            raise InputError(f"{out.name} is the recording itself. Choose another name.")
    names = "|".join(name for method in METHODS for name in method.tables)
    place = Place(out, f"{request.path.stem}-", names, source, _Rerun(request).recognises, confirmed)
    # Every result has this table, so most refusals need not wait for the analysis.
    place.check(["quality"])
    result = request.analyse()
    place.save(tables_of(result), provenance(result))
    return result


class _Rerun:
    """Tables without a stamp are this recording's, and unedited, if the corrections that they list give them again."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._outcomes: dict[str, dict[str, Rows]] = {}

    def recognises(self, earlier: dict[str, Any], tables: Mapping[str, Rows]) -> bool:
        if "file" not in earlier:
            return False
        if (listed := json.dumps(earlier["corrections"])) not in self._outcomes:
            self._outcomes[listed] = self._run(listed)
        return all(rows_agree(rows, self._outcomes[listed].get(name, [])) for name, rows in tables.items())

    def _run(self, listed: str) -> dict[str, Rows]:
        analyser = self._request.analyser(self._request.load()[0])
        try:
            result = analyser.run(TypeAdapter(list[Correction]).validate_json(listed))
        except (InputError, ValidationError):
            return {}
        return {name: text_rows(table, result.trial.simulated) for name, table in tables_of(result).items()}
