"""All the tables of one recording, saved together."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ...acquisition.exporters.result_tables import Rows, side_file, text_rows
from ...acquisition.store import explaining
from ...analysis.methods import METHODS
from ...analysis.methods.base import Result
from ...analysis.model import Correction, InputError
from ...analysis.reporting.summary import provenance, tables_of
from ..request import Request
from .saving import Place
from .unstamped import looks_computed, provenance_in, rows_agree, unedited_rows

_CORRECTED = {
    *("onsets", "bilateral", "fes_plan", "trends", "trend_values", "wavelets", "quality", "pedalling"),
    *("hold", "hold_epochs", "failure", "fatigue", "fatigue_forces", "fatigue_curves", "knee", "cycle_curves"),
}
_WITNESSES = {"wavelets": ("channel", "centre_hz", "rms"), "profile_curves": ("channel", "mean")}
"""Tables and their columns that depend on every sample, and whose methods stand as they were."""


def analyse_into(request: Request, out: Path, confirmed: bool = False) -> Result:
    """Analyse, and save the tables in the folder or workbook `out`. `confirmed` is as for a `Place`."""
    source = request.source()
    with explaining(f"Cannot write {out}"):
        if out.exists() and out.samefile(request.path):
            raise InputError(f"{out.name} is the recording itself. Choose another name.")
    names = "|".join(name for method in METHODS for name in method.tables)
    place = Place(out, f"{request.path.stem}-", names, source, _Rerun(request, out).recognises, confirmed)
    # Every result has this table, so most refusals need not wait for the analysis.
    place.check(["quality"])
    result = request.analyse()
    place.save(tables_of(result), provenance(result))
    return result


class _Rerun:
    """Tables without a stamp are this recording's, and unedited, if the corrections that they list give them again.

    The numbers of a method that has been corrected since do not come out again. A witness saved with them vouches
    for those.
    """

    def __init__(self, request: Request, out: Path) -> None:
        self._request, self._out = request, out
        self._outcomes: dict[str, dict[str, Rows]] = {}

    def recognises(self, earlier: dict[str, Any], tables: Mapping[str, Rows]) -> bool:
        if "file" not in earlier:
            return False
        again = self._again(earlier)
        changed = {name: rows for name, rows in tables.items() if not rows_agree(rows, again.get(name, []))}
        if not all(name in _CORRECTED and looks_computed(rows, again.get(name, [])) for name, rows in changed.items()):
            return False
        return not changed or self._has_witness(earlier, tables)

    def _has_witness(self, earlier: dict[str, Any], tables: Mapping[str, Rows]) -> bool:
        for name, columns in _WITNESSES.items():
            rows, about, path = tables.get(name), earlier, self._out / f"{self._request.path.stem}-{name}.csv"
            if rows is None and (rows := unedited_rows(path)):
                about = provenance_in(side_file(path).read_bytes())
            if rows and about and rows_agree(rows, self._again(about).get(name, []), only=columns):
                return True
        return False

    def _again(self, earlier: dict[str, Any]) -> dict[str, Rows]:
        if (listed := json.dumps([earlier["preset"], earlier["corrections"]])) not in self._outcomes:
            # The preset that a file gets by default has changed, so the one that it had then comes first.
            self._outcomes[listed] = self._run(
                [{"action": "change_settings", "preset": earlier["preset"]}, *earlier["corrections"]]
            )
        return self._outcomes[listed]

    def _run(self, corrections: list[Any]) -> dict[str, Rows]:
        analyser = self._request.analyser(self._request.load()[0])
        try:
            result = analyser.run(TypeAdapter(list[Correction]).validate_python(corrections))
        except (InputError, ValidationError):
            return {}
        return {name: text_rows(table, result.trial.simulated) for name, table in tables_of(result).items()}
