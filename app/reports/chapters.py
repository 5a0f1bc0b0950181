"""What goes into each kind of report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from ...acquisition.store import Session, Source, Study, Subject, objection_to_replacing, refuse, write_atomically
from ...analysis.cohorts import Cohort, Entry, Selection
from ...analysis.figures import Column, Section, Table
from ...analysis.methods import outcomes_of
from ...analysis.methods.knee import settings_as_used
from ...analysis.methods.maxima import which_attempts
from ...analysis.methods.quality.verdict import verdict
from ...analysis.model import Clinical, InputError, Progress, Trial, each
from ...analysis.model.electrodes import electrode_sentences
from ...analysis.presets import load_preset
from ...analysis.reporting.methods_text import methods_text
from ...analysis.reporting.sections import trial_sections
from ...analysis.study import overview
from ...analysis.study.digesting import cohort_of
from ...analysis.study.history import over_time
from ...analysis.study.methods_text import study_methods
from ...analysis.study.participants import described, participants_section
from ..request import Request
from ..studies.batch import analyse_study, session_entries, survey, usual_preset
from ..studies.findings import analysed, findings_of
from .document import Chapter, check_target, report_bytes
from .unstamped import is_report_on


def save_report(
    request: Request, out: Path, selection: Selection, progress: Progress, confirmed: bool = False
) -> list[str]:
    """Of whatever the request's path is: a recording, or the folder of a session, a subject or a study.

    `confirmed` says that the user has agreed to replace `out`. Returns why, for each trial that could not be analysed.
    """
    check_target(out)
    path, failures = request.path.absolute(), list[str]()
    path = path.parent if path.name == "study.json" else path
    chapters: Iterable[Chapter]
    if not path.is_dir():
        source, title, chapters = request.source(), _whose(path.parent, path.name), _recording(request, progress)
    elif request.channels or request.read:
        raise InputError("Channels and reading options can be given for one file, not for a folder.")
    elif (path / "study.json").exists():
        source, title = Source.of("study", path), path.name
        chapters = _study(replace(request, path=path), selection, progress, failures)
    elif (path / "subject.json").exists():
        source, title = Source.of("subject", path), f"Subject {path.name}"
        chapters = _subject(Subject(path), request, selection, progress, failures)
    else:
        source, title = Source.of("session", path), _whose(path, "") or path.name
        chapters = chain([_record(Subject(path.parent))], _session(Session(path), request, progress, failures))

    def is_own(content: bytes) -> bool:
        if source.kind == "recording":
            return is_report_on(content, title, f"<p>{_length(request.trial())} of ")
        # A report inside its study has moved with it, whatever the study is called now.
        has_moved_along = source.kind == "study" and out.resolve().is_relative_to(path.resolve())
        return is_report_on(content, None if has_moved_along else title)

    def check() -> None:
        refuse(out, "" if confirmed else objection_to_replacing(out, source, is_own))

    check()
    content = report_bytes(out.suffix, title, chapters, source)
    # The work may have taken minutes.
    check()
    write_atomically(out, content)
    return failures


def _whose(folder: Path, name: str) -> str:
    """The name, after its subject and session if the folder is a session's."""
    owners = (f"Subject {folder.parent.name}", folder.name) if (folder / "session.json").exists() else ()
    return ", ".join(filter(None, (*owners, name)))


def _length(trial: Trial) -> str:
    return f"{trial.end_s - trial.start_s:.1f} s"


def _recording(request: Request, progress: Progress) -> Iterator[Chapter]:
    progress(0, "Analysing")
    yield _trial(request, "")


def _trial(request: Request, title: str) -> Chapter:
    result = request.analyse()
    trial, source = result.trial, result.cycles.source
    facts = f"{_length(trial)} of {len(trial.signals)} channels from {trial.source or trial.name}: "
    first, *others = trial_sections(result)
    first = replace(first, notes=[f"{facts}{verdict(result, trial.tags.get('needed_cycles'))[1]}.", *first.notes])
    kinds, given = [source.kind.value] if source else [], [method for method, _ in outcomes_of(result)]
    methods = methods_text(result.preset, settings_as_used(result), given, kinds, has_emg=bool(result.envelopes))
    methods = " ".join((*electrode_sentences(trial), methods, which_attempts(result))).strip()
    return Chapter(title, [first, *others, Section("Methods", notes=[methods])], trial.simulated)


def _record(subject: Subject) -> Chapter:
    sheet, blank = subject.sheet(), Clinical()
    clinical = sheet.clinical or blank
    rows = tuple(
        (Clinical.model_fields[key].title, value) for key, value in clinical if value != getattr(blank, key)
    ) + ((("Stance ratio", clinical.stance_ratio),) if clinical.stance_ratio else ())
    table = Table((Column("field", "Field"), Column("value", "Value", ".3g")), rows)
    tables = {"Person": Table.keyed([described(sheet.person)])} if sheet.person else {}
    tables |= {"Clinical record": table} if rows else {}
    return Chapter("", [Section("Subject", tables=tables)] if tables else [], simulated=False)


def _session(session: Session, request: Request, progress: Progress, failures: list[str]) -> Iterator[Chapter]:
    entries = session_entries(session, session.path, Entry("", session.path.parent.name, session.name, ""))[1]
    if not entries:
        raise InputError(
            f"{session.path} holds no trials. Choose a recording, or a session's, subject's or study's folder."
        )
    rows = tuple((e.source, e.condition, e.problem or ("" if e.kept else "not kept, so not analysed")) for e in entries)
    listing = Table((Column("trial", "Trial"), Column("condition", "Condition"), Column("note", "Note")), rows)
    failures += [f"{entry.source}: {entry.problem}" for entry in entries if entry.problem]
    opening = [Section(f"Session {session.name}", tables={"Trials": listing})]
    yield Chapter("", opening, any(entry.simulated for entry in entries))
    for entry in each([entry for entry in entries if entry.kept and not entry.problem], progress, "Trials"):
        try:
            yield _trial(replace(request, path=session.path / entry.source), entry.source)
        except InputError as error:
            failures.append(f"{entry.source}: {error}")
            yield Chapter(entry.source, [Section("Not analysed", notes=[str(error)])], entry.simulated)


def _subject(
    subject: Subject, request: Request, selection: Selection, progress: Progress, failures: list[str]
) -> Iterator[Chapter]:
    """The sessions over time, and then the latest in full."""
    study = Study(subject.path.parent)
    entries = survey(study, progress, [subject])
    if not entries[-1].source:
        raise InputError(f"{subject.name} has no trials yet.")
    yield _record(subject)
    preset = request.preset or usual_preset(entries)
    settings: Mapping[str, Any] = {**study.analysis_settings(preset), **(request.settings or {})}
    if len({entry.session for entry in entries}) > 1:
        cohort = cohort_of(analyse_study(study, entries, preset, settings, progress), selection)
        courses = [over_time(cohort, subject.name, measure) for measure in load_preset(preset).followed]
        methods = Section("Methods", notes=study_methods(cohort, preset, with_statistics=False))
        sections = [*(course for course in courses if course.chart), *_quality(cohort), methods]
        yield Chapter("Sessions over time", sections, cohort.is_simulated)
    alike = replace(request, preset=preset, settings=settings) if settings else request
    yield from _session(Session(subject.path / entries[-1].session), alike, progress, failures)


def _quality(cohort: Cohort) -> Sequence[Section]:
    tables = {
        "Warnings": overview.warnings_table(cohort),
        "Exclusions": overview.exclusions(cohort.entries),
        "Corrections": overview.corrections_table(cohort),
    }
    none = [] if any(table.rows for table in tables.values()) else ["No warnings, exclusions or corrections."]
    return [Section("Quality and exclusions", tables=tables, notes=none)]


def _study(request: Request, selection: Selection, progress: Progress, failures: list[str]) -> Iterator[Chapter]:
    preset, cohort = analysed(request.path, request.preset, request.settings, selection, progress)
    failures += [f"{entry.source}: {entry.problem}" for entry in cohort.entries if entry.problem]
    summary = f"{overview.summary(cohort.entries)} {overview.SIGNS}"
    opening = Section(
        "Subjects", tables={"Trials by condition": overview.completeness(cohort.entries)}, notes=[summary]
    )
    methods = Section("Methods", notes=study_methods(cohort, preset))
    yield Chapter("", [methods, participants_section(cohort), opening], cohort.is_simulated)
    for section in findings_of(cohort, preset, progress):
        yield Chapter("", [section], cohort.is_simulated)
    yield Chapter("", _quality(cohort), cohort.is_simulated)
