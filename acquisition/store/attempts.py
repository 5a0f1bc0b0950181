"""Finds the attempts at maximal contractions that were recorded in a trial's session."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from ...analysis.model import InputError
from ...analysis.model.efforts import Attempt, maximal_for
from .days import is_same_visit, parse_moment
from .review_log import ReviewLog
from .study import Session, trial_number, trial_title


@dataclass(frozen=True)
class _Cover:
    """`filed_as` is the study, subject and session at the time of recording."""

    recording_id: str
    maximal_for: tuple[str, ...]
    filed_as: tuple[str, ...]
    started: datetime | None
    simulated: bool


def attempts_in(session: Session, started: datetime | None, simulated: bool) -> list[Attempt]:
    """As a trial that begins at `started` sees them, discarded ones included."""
    covers = ((path, _cover_of(path)) for path in session.trials() if trial_number(path) or not session.lacks_sheet)
    return [_attempt(path, cover, started, simulated) for path, cover in covers if cover and cover.maximal_for]


def attempts_for(trial: Path) -> list[Attempt]:
    """The kept ones. In a session the folder decides, since a trial may have been moved to where it belongs.

    Any other folder may hold files of several subjects, so there they must have been recorded into one session.
    """
    session, own = Session(trial.parent), _cover_of(trial) if trial.suffix == ".h5" else None
    if own is None or (session.lacks_sheet and not any(own.filed_as)):
        return []
    kept = [attempt for attempt in attempts_in(session, own.started, own.simulated) if attempt.kept]
    if not session.lacks_sheet:
        return kept
    return [each for each in kept if (cover := _cover_of(trial.parent / each.file)) and cover.filed_as == own.filed_as]


def _attempt(path: Path, cover: _Cover, started: datetime | None, simulated: bool) -> Attempt:
    attempt = Attempt(path.name, trial_title(path), cover.maximal_for, trial_number(path))
    try:
        log = ReviewLog(path)
    except InputError as error:
        return replace(attempt, problem=str(error))
    problem = ""
    if cover.simulated != simulated:
        problem = f"It is {'simulated' if cover.simulated else 'real'}, and this trial is not."
    elif started and cover.started and not is_same_visit(started, cover.started):
        problem = f"It is from another day, {cover.started.date()}, and a maximum holds only while electrodes stay on."
    decided = "".join(each.model_dump_json() for each in log.corrections)
    version = hashlib.sha256(f"{cover.recording_id} {_state(path)} {decided}".encode()).hexdigest()
    return replace(attempt, kept=log.kept is not False, problem=problem, version=version)


def _state(path: Path) -> tuple[int, ...]:
    with suppress(OSError):
        state = path.stat()
        return state.st_ino, state.st_size, state.st_mtime_ns
    return ()


def _cover_of(path: Path) -> _Cover | None:
    """None for another program's file, and for one that cannot be read."""
    with suppress(InputError):
        return _read_cover(path.absolute(), _state(path))
    return None


@lru_cache(maxsize=10_000)
def _read_cover(path: Path, state: tuple[int, ...]) -> _Cover:
    from .trial.opening import opened

    with opened(path) as file:
        return _Cover(
            recording_id=str(file.attrs["recording_id"]),
            maximal_for=maximal_for(json.loads(file.attrs["tags"])),
            filed_as=tuple(str(file.attrs.get(key, "")) for key in ("study", "subject", "session")),
            started=parse_moment(str(file.attrs["started"])),
            simulated=bool(file.attrs["simulated"]),
        )
