"""When a study's sessions took place, and whether a new trial is likely to belong in the open one."""

from contextlib import suppress
from datetime import date, datetime
from itertools import count

from ...acquisition.store import Session, Study, Subject, days
from ...acquisition.store.trial.glance import glance_at
from ...analysis.model import InputError


def last_recorded(session: Session) -> datetime | None:
    """When the last of its trials began, of those that say so."""
    for path in reversed(session.trials()):
        with suppress(InputError):
            if (started := glance_at(path).started) is not None:
                return started
    return None


def is_todays(session: Session) -> bool:
    """One without trials is, unless it is named for another day."""
    if (last := last_recorded(session)) is not None:
        return days.is_same_visit(last, days.now())
    try:
        return date.fromisoformat(session.name[:10]) == days.now().date()
    except ValueError:
        return True


def todays_session(subject: Subject) -> Session | None:
    return next((own for own in reversed(subject.sessions()) if not own.lacks_sheet and is_todays(own)), None)


def free_name(subject: Subject, day: date) -> str:
    names = (f"{day}-{number}" if number > 1 else str(day) for number in count(1))
    return next(name for name in names if not (subject.path / name).exists())


def doubt_about(study: Study, session: Session) -> tuple[str, str] | None:
    """Why the next trial may not be this session's, and the subject whose it more likely is."""
    code, last = session.path.parent.name, last_recorded(session)
    if not is_todays(session):
        why = f"was recorded {days.in_words(last)}" if last else f"is named {session.name}, which is not today"
        return f"The open session is {code}'s, and {why}.", code
    if last is not None and (other := _last_written(study)) not in (None, session):
        assert other is not None
        if (theirs := last_recorded(other)) is not None and theirs > last:
            whose = other.path.parent.name
            return f"{code} › {session.name} is open, but the last trial went to {whose} › {other.name}.", whose
    return None


def _last_written(study: Study) -> Session | None:
    """By the files' times, because opening every session's trials would hold up the one that is about to begin."""
    written = {}
    for subject in study.subjects():
        for session in subject.sessions():
            with suppress(OSError, ValueError):
                written[session] = max(path.stat().st_mtime for path in session.trials())
    return max(written, key=written.__getitem__, default=None)
