"""The measurements on a study's sheets, as corrections to the trials that were recorded with others."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from ..acquisition.store import ReviewLog, Session, Study, Subject, explaining
from ..acquisition.store.sheets import measurements_above
from ..acquisition.store.trial.reader import Outline, read_outline
from ..acquisition.store.trial.recognising import is_recording
from ..analysis.methods.knee.outdated import differences_that_matter
from ..analysis.model import Correction, InputError, Kind, Progress, each, replay
from ..analysis.model.corrections import Remeasure
from ..analysis.model.differences import Difference, measured, remeasure
from ..analysis.model.measurements import Owner, without_cleared_poses
from ..analysis.resolving import as_if_recorded, outlined
from .copying import Copied

Scope = Literal["session", "subject", "study"]


@dataclass(frozen=True)
class Outdated:
    """One difference of one trial."""

    path: Path
    difference: Difference


def remeasurement(path: Path, wanted: Mapping[str, float]) -> Remeasure | None:
    """What makes the trial's measurements equal to `wanted`, which are taken to be its sheets'. None if they are."""
    return remeasure(measured(_recorded(path), ReviewLog(path).corrections), without_cleared_poses(wanted), wanted)


def by_hand(path: Path, before: Mapping[str, float], after: Mapping[str, float]) -> Remeasure | None:
    """The user's own change to one trial. No warning questions it until the sheets change."""
    sheets = {}
    with suppress(InputError):
        sheets = measurements_above(path.parent)
    return remeasure(without_cleared_poses(before), after, sheets)


def outdated_around(session: Session, progress: Progress, also: Path | None = None) -> dict[Scope, list[Outdated]]:
    """The session's differences; with those of the body and machine in the subject's other sessions; and with those of
    the machine in the rest of the study. A scope that adds nothing is left out. `also` is a file in the session.
    """
    subject, study = Subject(session.path.parent), Study(session.path.parent.parent)
    subjects = [other for other in study.subjects() if other != subject] if not study.lacks_sheet else []
    scopes: dict[Scope, tuple[list[Session], tuple[Owner, ...]]] = {
        "session": ([session], ("session", "subject", "machine")),
        "subject": (
            [] if subject.lacks_sheet else [s for s in subject.sessions() if s != session],
            ("subject", "machine"),
        ),
        "study": ([own for other in subjects for own in other.sessions()], ("machine",)),
    }
    found: dict[Scope, list[Outdated]] = {}
    so_far = outdated_of(also) if also else []
    for scope, (sessions, owners) in scopes.items():
        trials = [path for own in sessions for path in own.trials() if path != also]
        more = [own for own in _outdated_among(trials, progress) if own.difference.owner in owners]
        if more or (so_far and not found):
            found[scope] = so_far = [*so_far, *more]
    return found


def _outdated_among(trials: Sequence[Path], progress: Progress) -> list[Outdated]:
    """What cannot be read says so elsewhere, and is passed over."""
    found = []
    for path in each(trials, progress, "Comparing"):
        with suppress(InputError):
            if _has_knee_angle(_outline(path), ReviewLog(path).corrections):
                found += outdated_of(path)
    return found


def outdated_of(path: Path) -> list[Outdated]:
    """Against the sheets of its own session."""
    found = differences_that_matter(_recorded(path), ReviewLog(path).corrections, measurements_above(path.parent))
    return [Outdated(path, difference) for difference in found]


def decide(outdated: Iterable[Outdated], how: Callable[[Sequence[Difference]], Remeasure]) -> Copied:
    """One correction a trial, which `take_back` undoes. One trial that fails stops no other."""
    by_trial: dict[Path, list[Difference]] = {}
    for own in outdated:
        by_trial.setdefault(own.path, []).append(own.difference)
    done = Copied()
    for path, differences in by_trial.items():
        try:
            if (log := ReviewLog(path)).is_anothers:
                raise InputError(log.notes[0])
            # The trial may have been moved or corrected since the user was shown these.
            present = [own.difference for own in outdated_of(path)]
            if still := [difference for difference in differences if difference in present]:
                log.add(correction := how(still))
                done.given[path] = [correction]
        except InputError as error:
            done.failed[path] = str(error)
    return done


def _has_knee_angle(outline: Outline, corrections: Sequence[Correction]) -> bool:
    decisions = replay(corrections)
    channels = as_if_recorded(outlined(outline.channels), decisions).channels
    kinds = {channel.kind for channel in channels if channel.name not in decisions.excluded}
    return Kind.SEAT_POSITION in kinds and not outline.is_rest


def _recorded(path: Path) -> Mapping[str, float]:
    """Another program's file has none."""
    return _outline(path).measurements if is_recording(path) else {}


def _outline(path: Path) -> Outline:
    with explaining(f"Cannot read {path}"):
        state = path.stat()
    return _remembered_outline(path, (state.st_ino, state.st_size, state.st_mtime_ns))


@lru_cache(maxsize=2000)
def _remembered_outline(path: Path, state: tuple[int, ...]) -> Outline:
    """A whole study is compared after every change to a sheet."""
    return read_outline(path)
