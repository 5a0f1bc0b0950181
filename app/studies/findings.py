"""A study's group results, for scripts and for files."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...acquisition.store import Study
from ...analysis.cohorts import Cohort, Selection
from ...analysis.figures import Section
from ...analysis.model import InputError, Progress, each
from ...analysis.presets import AllSettings, load_preset
from ...analysis.reporting.summary import plain
from ...analysis.study import overview
from ...analysis.study.digesting import cohort_of
from ...analysis.study.methods_text import study_methods
from ...analysis.study.participants import participants_summary, participants_table
from ...resources import VERSION
from .batch import analyse_study, survey, usual_preset


def analysed(
    folder: Path,
    preset: str | None,
    settings: Mapping[str, Any] | None,
    selection: Selection,
    progress: Progress,
    jobs: int | None = None,
) -> tuple[str, Cohort]:
    """Without a preset, that of most trials. Raises InputError if not one trial can be analysed."""
    study = Study.open(folder)
    entries = survey(study, progress)
    preset = preset or usual_preset(entries)
    cohort = cohort_of(analyse_study(study, entries, preset, settings, progress, jobs), selection)
    if not cohort.counted:
        first = next(
            (f"{e.source or e.subject}: {e.problem or e.left_out}" for e in cohort.entries), "It has no subjects."
        )
        raise InputError(f"No trial of {study.name} could be analysed. {first}")
    return preset, cohort


def findings_of(cohort: Cohort, preset: str, progress: Progress) -> Iterator[Section]:
    findings = load_preset(preset).findings_for(cohort)
    return (findings[title](cohort, title) for title in each(list(findings), progress, "Statistics"))


def study_provenance(cohort: Cohort, preset: str) -> dict[str, Any]:
    digests = {entry.source: entry.digest for entry in cohort.counted if entry.digest}
    return {
        "version": VERSION,
        "simulated": cohort.is_simulated,
        "preset": preset,
        **cohort.selection.model_dump(),
        "settings": dict(cohort.usual_settings(AllSettings)) if digests else {},
        "methods": " ".join(study_methods(cohort, preset)),
        "corrections": [
            {"trial": name, "correction": each} for name, own in digests.items() for each in own.corrections
        ],
        "warnings": [f"{entry.source or entry.subject}: {entry.problem}" for entry in cohort.entries if entry.problem]
        + [f"{trials}: {warning}" for warning, trials in overview.warnings_table(cohort).rows],
    }


def describe_study(name: str, cohort: Cohort, preset: str, sections: Sequence[Section]) -> dict[str, Any]:
    """These keys are public: add, never rename."""
    counted = cohort.counted
    trials = [
        {
            "file": entry.source,
            **{key: getattr(entry, key) for key in ("subject", "group", "session", "condition")},
            "used": entry in counted,
            "left_out": entry.left_out or None,
            "error": entry.problem or None,
            "cached": entry.was_cached,
            "cycles": entry.digest and entry.digest.used_cycles,
            "warnings": entry.digest.warnings if entry.digest else [],
        }
        for entry in cohort.entries
        if entry.source
    ]
    results = [
        {"title": own.title, "tables": {caption: t.records() for caption, t in own.tables.items()}, "notes": own.notes}
        for own in sections
    ]
    cached = sum(entry.was_cached for entry in cohort.entries)
    return plain(
        {
            "study": name,
            **study_provenance(cohort, preset),
            "subjects": list(dict.fromkeys(entry.subject for entry in counted)),
            "participants": participants_table(cohort).records(),
            "participants_summary": participants_summary(cohort).records(),
            "computed": sum(entry.digest is not None for entry in cohort.entries) - cached,
            "cached": cached,
            "trials": trials,
            "results": results,
            "values": overview.values_table(cohort).records(),
        }
    )
