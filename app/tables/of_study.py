"""All the tables of a study, saved together."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from ...acquisition.exporters.result_tables import Rows, cell_text, side_file
from ...acquisition.store import Study
from ...acquisition.store.stamps import Source, mostly_shared
from ...analysis.cohorts import Cohort
from ...analysis.figures import Column, Section, Table
from ...analysis.model import ChangeSettings, InputError, replay
from ...analysis.presets import AllSettings, load_preset, preset_titles
from ...analysis.resolving import tagged_settings
from ...analysis.study import overview
from ...analysis.study.digesting import digest_of
from ...analysis.study.participants import participants_summary, participants_table
from ..request import Request
from ..studies.findings import study_provenance
from .saving import Place
from .unstamped import cells_agree, provenance_in, unedited_rows

MOST_RERUNS = 4
_ALWAYS = ("values", "trials", "contents", "participants", "participants-summary")
_CORRECTED = ("onset_pct", "offset_pct", "duration_pct", "bilateral_r", "bilateral_slope", "effectiveness")
"""Measures that may not come out as they did in ergomyo 0.1.0."""


def checked_place(folder: Path, out: Path, confirmed: bool = False) -> Place:
    """To be called before the analysis, so that most refusals need not wait for it."""
    study = Study.open(folder)
    names = "|".join((*_ALWAYS, r"\d\d+-[a-z0-9-]*"))
    place = Place(out, "", names, Source.of("study", study.path), _Rerun(study, out).recognises, confirmed)
    place.check(_ALWAYS)
    return place


def save_study_tables(place: Place, cohort: Cohort, preset: str, sections: Sequence[Section]) -> None:
    tables = {"values": overview.values_table(cohort), "trials": overview.trials_table(cohort.entries)}
    tables |= {"participants": participants_table(cohort), "participants-summary": participants_summary(cohort)}
    named = [(own.title, caption, table) for own in sections for caption, table in own.tables.items() if table.rows]
    contents = []
    for number, (title, caption, table) in enumerate(named, 1):
        name = f"{number:02}-{'-'.join(re.findall('[a-z0-9]+', caption.lower()))}"[:31]
        tables[name] = table
        contents.append((name, title, caption))
    contents += [("", own.title, note) for own in sections for note in own.notes]
    listing = Table(tuple(Column(key, key) for key in ("table", "result", "caption")), tuple(contents))
    place.save({"contents": listing, **tables}, study_provenance(cohort, preset))


class _Rerun:
    """Tables without a stamp are this study's if their table of values names its trials, and one gives them again.

    Names alone would not do: two studies often have the same subject codes.
    """

    def __init__(self, study: Study, out: Path) -> None:
        self._study, self._out = study, out

    def recognises(self, earlier: dict[str, Any], tables: Mapping[str, Rows]) -> bool:
        if "methods" not in earlier:
            return False
        if self._out.is_dir():
            is_labelled = all(rows[0][-1:] == ["data"] for rows in tables.values())
            return is_labelled == earlier["simulated"] and self._folder_is_own
        return self._gives(earlier, tables.get("values", []))

    @cached_property
    def _folder_is_own(self) -> bool:
        path = self._out / "values.csv"
        rows = unedited_rows(path)
        earlier = provenance_in(side_file(path).read_bytes()) if rows else {}
        return bool(earlier) and self._gives(earlier, rows)

    def _gives(self, earlier: dict[str, Any], rows: Rows) -> bool:
        values: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for row in rows[1:]:
            cells = defaultdict(str, zip(rows[0], row, strict=False))
            values[cells["trial"].removeprefix("'")].append((cells["measure"], cells["value"]))
        present = {path.relative_to(self._study.path).as_posix() for path in self._study.path.glob("*/*/*.h5")}
        if not mostly_shared(values, present) or earlier["preset"] not in preset_titles():
            return False
        corrections = Counter(each["trial"] for each in earlier["corrections"])
        simplest = sorted(values.keys() & present, key=lambda trial: (corrections[trial], trial))[:MOST_RERUNS]
        return any(self._trial_gives(trial, earlier, corrections[trial], values[trial]) for trial in simplest)

    def _trial_gives(self, name: str, earlier: dict[str, Any], made: int, values: list[tuple[str, str]]) -> bool:
        """Whether most of the values come out again, under the settings and the first `made` corrections."""
        request, preset = Request(self._study.path / name), earlier["preset"]
        try:
            trial, saved = request.load()
            chosen = replay(saved).settings.get(preset, {})
            own = {key: value for key, value in chosen.items() if key in AllSettings.scoped("trial")}
            settings = ChangeSettings(preset=preset, values=earlier["settings"] | tagged_settings(trial, preset) | own)
            corrections = [each for each in saved if not isinstance(each, ChangeSettings)][:made]
            result = request.analyser(trial).run([*corrections, settings], load_preset(preset).study_methods)
        except InputError:
            return False
        again = [(reading.measure, cell_text(reading.value)) for reading in digest_of(result)[0].readings]
        found = [(own, any(key == own and cells_agree(cell, value) for key, cell in again)) for own, value in values]
        uncorrected = [own for own in found if own[0] not in _CORRECTED]
        return any(2 * sum(agrees for _, agrees in own) > len(own) for own in (found, uncorrected))
