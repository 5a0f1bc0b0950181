"""Find a study's trials, and analyse those that suit a preset."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...acquisition.store import ReviewLog, Session, Study, Subject, is_in_use, journal_of
from ...acquisition.store.study import ONE_SESSIONS_POSES
from ...acquisition.store.trial.reader import Outline, read_outline
from ...analysis.cohorts import Entry
from ...analysis.model import InputError, Progress, each, replay
from ...analysis.model.efforts import maximal_for
from ...analysis.presets import load_preset, preset_settings, preset_titles, suggest_preset
from ...analysis.resolving import described, outlined
from .cache import Cached, Digests, forget_unused
from .workers import in_parallel


def survey(study: Study, progress: Progress, subjects: Sequence[Subject] | None = None) -> list[Entry]:
    """Every trial but the rests and maximal contractions, a subject's sessions in order. Nothing is analysed."""
    entries = []
    for subject in each(study.subjects() if subjects is None else subjects, progress, "Listing"):
        try:
            basis = Entry("", subject.name, "", "", problem=subject.sheet_problem)
            sheet = subject.sheet()
            basis = replace(basis, clinical=sheet.clinical or basis.clinical, person=sheet.person or basis.person)
        except InputError as error:
            basis = replace(basis, problem=str(error))
        sessions = []
        for session in subject.sessions():
            problem = basis.problem or session.sheet_problem
            sessions.append(session_entries(session, study.path, replace(basis, session=session.name, problem=problem)))
        dated = all(started for started, own in sessions if own)
        own = [entry for _, own in sorted(sessions, key=lambda pair: pair[0] if dated else "") for entry in own]
        entries += own or [replace(basis, left_out="no trials yet")]
    return entries


def session_entries(session: Session, top: Path, basis: Entry) -> tuple[str, list[Entry]]:
    """When it began, if its files say, and its entries with paths from the folder `top`."""
    entries, dates = [], []
    outlines: dict[str, Outline] = {}
    decided, unfinished = set(), session.unfinished()
    for path in (*session.trials(), *unfinished):
        label = re.sub(rf"^\d+-|(?<![^\W_]){re.escape(basis.subject)}(?![^\W_])", "", path.stem).strip(" _-.")
        entry = replace(basis, source=path.relative_to(top).as_posix(), condition=label or "trial")
        try:
            if path in unfinished:
                raise InputError(
                    "It is being recorded." if is_in_use(journal_of(path)) else "It was interrupted. Recover it."
                )
            outline, log = read_outline(path), ReviewLog(path)
        except InputError as error:
            entries.append(replace(entry, problem=str(error)))
            continue
        dates += [outline.started] if outline.started else []
        if not (outline.is_rest or maximal_for(outline.tags)):
            chosen = replay(log.corrections).preset or str(outline.tags.get("preset", ""))
            entry = replace(entry, condition=log.condition or str(outline.tags.get("condition", entry.condition)))
            entry = replace(entry, preset=chosen, likely_preset=chosen or _suggested_preset(outline, log))
            entries.append(replace(entry, simulated=outline.simulated, kept=log.kept is not False))
            outlines[entry.source] = outline
            if log.kept is not None:
                decided.add(entry.source)
    # An attempt that is itself to be repeated, such as a false start, replaces none before it.
    wanted = {entry.source: outlines[entry.source] for entry in entries if entry.kept and entry.source in outlines}
    repeats = {source: repeat for source, repeat in _repeats(wanted).items() if source not in decided}
    entries = [replace(e, kept=False, repeated_as=repeats[e.source]) if e.source in repeats else e for e in entries]
    return min(dates, default=""), entries


def _suggested_preset(outline: Outline, log: ReviewLog) -> str:
    """By the corrected channels, as in Review. Corrections that do not fit are reported when the trial is analysed."""
    channels = outline.channels
    with suppress(InputError):
        channels = described(outlined(channels), replay(log.corrections)).channels
    return suggest_preset(channels, outline.markers)


def _repeats(outlines: Mapping[str, Outline]) -> dict[str, str]:
    """For each attempt at a protocol's step that was followed by another, the file name of the last."""
    steps = {
        source: tuple(str(outline.tags.get(key)) for key in ("protocol", "seed", "step"))
        for source, outline in outlines.items()
        if "step" in outline.tags
    }
    last = {step: source for source, step in steps.items()}
    return {source: last[step].rpartition("/")[2] for source, step in steps.items() if last[step] != source}


def usual_preset(entries: Sequence[Entry]) -> str:
    likely = Counter(entry.likely_preset for entry in entries if entry.likely_preset in preset_titles())
    return likely.most_common(1)[0][0] if likely else "general"


def chosen_for(entries: Sequence[Entry], preset: str) -> list[Entry]:
    """Says why a trial is left out: it is not kept, or was meant for another preset while others are for this one."""
    preset_settings(preset)
    suits = (preset, *load_preset(preset).kin)
    is_mixed = any(entry.likely_preset in suits for entry in entries)
    has_real = any(e.source and e.kept and not (e.simulated or e.problem) and e.likely_preset in suits for e in entries)

    def why(entry: Entry) -> str:
        other = entry.preset or (entry.likely_preset if entry.likely_preset not in ("rowing-timing", "general") else "")
        if not entry.kept:
            return f"repeated as {entry.repeated_as}" if entry.repeated_as else "not kept"
        if is_mixed and other and other not in suits:
            return f"meant for {other}"
        return "simulated, among real trials" if entry.simulated and has_real else entry.left_out

    return [replace(entry, left_out=why(entry)) for entry in entries]


def analyse_study(
    study: Study,
    entries: Sequence[Entry],
    preset: str,
    settings: Mapping[str, Any] | None,
    progress: Progress,
    jobs: int | None = None,
    only_stored: bool = False,
) -> list[Entry]:
    """The entries with their digests or problems. `settings` go on top of the study's own."""
    values = {**study.analysis_settings(preset), **{key.strip().lower(): v for key, v in (settings or {}).items()}}
    digests = Digests(preset, preset_settings(preset, values).model_dump(include=set(values)))
    if values.get("knee_poses") and len({(entry.subject, entry.session) for entry in entries}) > 1:
        raise InputError(ONE_SESSIONS_POSES)
    chosen = chosen_for(entries, preset)
    paths = [study.path / entry.source for entry in chosen if not entry.left_out and not entry.problem]
    stored = {path: found for path in each(paths, progress, "Checking") if (found := digests.stored(path))}
    outcomes: dict[Path, Cached | str] = dict(stored)
    if not only_stored:
        forget_unused()
        pending = [path for path in paths if path not in stored]
        progress(0, "Analysing")
        with closing(in_parallel(digests.compute, pending, jobs)) as finished:
            for done, (path, outcome) in enumerate(finished, 1):
                outcomes[path] = outcome or "The computer stopped its analysis, perhaps for lack of memory."
                progress(done / len(pending), "Analysing")

    def completed(entry: Entry) -> Entry:
        outcome = outcomes.get(path := study.path / entry.source)
        if isinstance(outcome, Cached):
            return replace(entry, digest=outcome.digest, arrays=outcome.array, was_cached=path in stored)
        return replace(entry, problem=outcome or entry.problem)

    return list(map(completed, chosen))
