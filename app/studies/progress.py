"""How far a study has come."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from ...acquisition.protocols.completeness import missing_conditions
from ...acquisition.store import Session, Study
from ...acquisition.store.trial.glance import glance_at
from ...analysis.model import InputError
from .visits import last_recorded


@dataclass(frozen=True)
class StudyProgress:
    """A subject is `done` who has a trial, and no session whose protocol lacks a condition."""

    subjects: int
    done: int
    trials: int
    last: datetime | None


def progress_of(study: Study) -> StudyProgress:
    subjects, done, trials, moments = study.subjects(), 0, 0, list[datetime]()
    for subject in subjects:
        sessions = subject.sessions()
        trials += sum(len(session.trials()) - len(session.rests()) for session in sessions)
        done += any(map(_has_a_condition, sessions)) and not any(map(_lacks_a_condition, sessions))
        moments += filter(None, map(last_recorded, sessions))
    return StudyProgress(len(subjects), done, trials, max(moments, default=None))


def _has_a_condition(session: Session) -> bool:
    for trial in reversed(session.trials()):
        with suppress(InputError):
            if glance_at(trial).is_condition:
                return True
    return False


def _lacks_a_condition(session: Session) -> bool:
    with suppress(InputError):
        return bool(missing_conditions(session))
    return True
