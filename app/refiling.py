"""Mend where a trial is filed. In another session it takes that session's measurements and baseline."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from ..acquisition.importers.reading import read_trial
from ..acquisition.live.baselines import too_short, unrest
from ..acquisition.store import ReviewLog, Session, Study, Subject, days
from ..acquisition.store.moves import move
from ..acquisition.store.named_paths import named_by, names_in
from ..acquisition.store.review_log import Amendment
from ..acquisition.store.study import trial_label, trial_title
from ..acquisition.store.trial.glance import glance_at, rest_digest
from ..acquisition.store.trial.reader import read_outline
from ..analysis.model import ChangeSettings, Correction, InputError, replay
from ..analysis.model.baselines import with_baseline
from ..analysis.model.corrections import UseBaseline
from ..analysis.model.differences import measured, remeasure
from ..analysis.model.measurements import owned_by
from .remeasuring import remeasurement


@dataclass
class Refiled:
    """What has been done so far, also if a later part failed: each move, and the corrections that each trial got."""

    moves: dict[Path, Path] = field(default_factory=dict)
    added: dict[Path, list[Correction]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def rename(study: Study, path: Path, name: str) -> Path:
    """A subject, a session or a trial. A trial keeps its number, and its condition follows if that was its name."""
    if path.is_dir():
        if path.parent == study.path:
            target = study.new_child(name, "subject code", renamed=path)
        else:
            target = Subject(path.parent).new_child(name, "session name", renamed=path)
        amendment = None
    else:
        if not name.strip():
            raise InputError("Type the trial's new name.")
        if path in Session(path.parent).rests():
            raise InputError("A rest baseline is known by its name, which therefore stays. Give it a note instead.")
        number = re.match(r"[0-9]+-", path.name)
        target = path.with_name(f"{number[0] if number else ''}{trial_label(name).lstrip('.')}.h5")
        amendment = Amendment(condition=_renamed_condition(path, trial_title(target)))
    if target.name != path.name:
        move(study.path, path, target, amendment=amendment)
    return target


def move_trials(study: Study, trials: Sequence[Path], session: Session, done: Refiled) -> None:
    """Rests go first, so that the trials which carry them find them there."""
    rests = {rest for trial in trials for rest in Session(trial.parent).rests()}
    for trial in sorted(trials, key=lambda trial: (trial not in rests, trial.name)):
        if trial.parent == session.path:
            raise InputError(f"{trial_title(trial)} is in that session already. Choose another.")
        added = [] if trial in rests else _adapted(trial, session, done.notes)
        target = session.place_for(trial)
        move(study.path, trial, target, amendment=Amendment(added=added))
        done.moves[trial], done.added[target] = target, added
    for trial, added in adopt_baselines(session).items():
        done.added.setdefault(trial, []).extend(added)
    done.notes += _foreign_files([*session.trials(), *(t for old in done.moves for t in Session(old.parent).trials())])


def move_session(study: Study, session: Session, subject: Subject, done: Refiled) -> None:
    """Its trials take the other subject's body, and keep all else that they were recorded with."""
    target = subject.new_child(session.name, "session name")
    move(study.path, session.path, target)
    done.moves[session.path] = target
    for trial in (own for own in Session(target).trials() if own not in Session(target).rests()):
        log = ReviewLog(trial)
        before, sheets = measured(read_outline(trial).measurements, log.corrections), Session(target).all_measurements()
        others = {key: before[key] for key in before.keys() - owned_by("subject", before).keys()}
        if correction := remeasure(before, others | owned_by("subject", sheets), sheets):
            log.add(correction)
            done.added[trial] = [correction]
    done.notes += _foreign_files(Session(target).trials())


def take_back(study: Study, done: Refiled, undone: Refiled) -> None:
    """Undo `done`. A trial that has been corrected since gets the old session's values as further corrections."""
    for trial, added in done.added.items():
        log = ReviewLog(trial)
        if trial not in done.moves.values() and added and list(log.corrections[-len(added) :]) == added:
            for _ in added:
                log.undo()
    for source, target in reversed(done.moves.items()):
        added = done.added.get(target, [])
        if target.is_dir():
            move(study.path, target, source)
        elif not added or list(ReviewLog(target).corrections[-len(added) :]) == added:
            source = Session(source.parent).place_for(source)
            move(study.path, target, source, amendment=Amendment(withdrawn=added))
        else:
            move_trials(study, [target], Session(source.parent), undone)
            continue
        undone.moves[target] = source


def adopt_baselines(session: Session) -> dict[Path, list[Correction]]:
    """Give a baseline to the trials that lost theirs by moving here, once the session has one that fits."""
    given: dict[Path, list[Correction]] = {}
    for trial in session.trials() if session.rests() else ():
        with suppress(InputError):
            log = ReviewLog(trial)
            if replay(log.corrections).baseline == "" and (rest := _rest_for(trial, session)):
                log.add(correction := UseBaseline(file=rest.name))
                given[trial] = [correction]
    return given


def _renamed_condition(trial: Path, title: str) -> str | None:
    """None leaves it as it is."""
    with suppress(InputError):
        tagged = str(glance_at(trial).tags.get("condition", ""))
        if (present := ReviewLog(trial).condition or tagged) and trial_label(present) == trial_title(trial):
            return "" if title == trial_label(tagged) else title
    return None


def _adapted(trial: Path, session: Session, notes: list[str]) -> list[Correction]:
    remeasured = remeasurement(trial, session.all_measurements())
    added: list[Correction] = [remeasured] if remeasured else []
    chosen, carried = replay(ReviewLog(trial).corrections).baseline, rest_digest(trial)
    if chosen is None and carried and _is_its_own(trial, carried, session):
        return added
    rest = _rest_for(trial, session)
    if rest is None and (carried or chosen):
        notes.append(f"{trial_title(trial)} has no baseline until this session has a rest with its channels.")
    return [*added, UseBaseline(file=rest.name if rest else "")]


def _is_its_own(trial: Path, carried: str, session: Session) -> bool:
    """Whether the rest that it carries is in its new session, or was taken of that subject on the same visit."""
    subject, started = Subject(session.path.parent), glance_at(trial).started
    for rest in (rest for own in subject.sessions() for rest in own.rests()):
        with suppress(InputError):
            if rest_digest(rest) == carried and (rest.parent == session.path or _is_near(rest, started)):
                return True
    return False


def _is_near(rest: Path, started: datetime | None) -> bool:
    rested = glance_at(rest).started
    return rested is None or started is None or days.is_same_visit(rested, started)


def _rest_for(trial: Path, session: Session) -> Path | None:
    """The one that it carries; else of those from the same visit that fit, the last before it or the first after."""
    started, recorded, carried, fitting = glance_at(trial).started, read_trial(trial), rest_digest(trial), []
    for rest in session.rests():
        with suppress(InputError):
            if carried and rest_digest(rest) == carried:
                return rest
            if _is_near(rest, started) and ReviewLog(rest).kept is not False:
                with_baseline(recorded, at_rest := read_trial(rest))
                fitting += [rest] if not (too_short(at_rest) or unrest(at_rest)) else []
    earlier = [rest for rest in fitting if started and (rested := glance_at(rest).started) and rested <= started]
    return earlier[-1] if earlier else next(iter(fitting), None)


def _foreign_files(trials: Sequence[Path]) -> list[str]:
    """A trial that is normalised to another person's gives a wrong number that looks right."""
    notes = []
    for trial in dict.fromkeys(trials):
        with suppress(InputError):
            decisions = replay(ReviewLog(trial).corrections)
            values = decisions.settings.get(decisions.preset or "", {})
            own = {key: value for key, value in values.items() if key in ("normalise_file", "pool_file", "fes_file")}
            for name in names_in([ChangeSettings(preset="", values=own)]):
                other = named_by(name, trial.parent)
                if other.parent.parent != trial.parent.parent and other.is_relative_to(trial.parents[2]):
                    notes.append(
                        f"The settings of {trial_title(trial)} of {trial.parents[1].name} name {trial_title(other)} "
                        f"of {other.parents[1].name}; check them in Review."
                    )
    return notes
