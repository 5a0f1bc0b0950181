"""What is known of the study's trials, for every list of them. It is found out in the background."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....acquisition.protocols.completeness import missing_conditions
from ....acquisition.store import ReviewLog, Session
from ....acquisition.store.trial.glance import Glance, glance_at
from ....analysis.model import InputError, Progress
from ....widgets.shell import Shell
from ...verdicts import Verdict, judge, stored_verdict
from ..jobs import Jobs
from ..studies import Studies


@dataclass(frozen=True)
class TrialFacts:
    """Without a `glance`, `problem` says why it cannot be read."""

    glance: Glance | None = None
    problem: str = ""
    kept: bool | None = None
    notes: str = ""
    verdict: Verdict | None = None
    is_judged: bool = False
    """Whether a verdict has been sought, if only to find that the trial is too long for that."""

    @property
    def counts(self) -> bool:
        return self.glance is not None and self.glance.is_condition and self.kept is not False


@dataclass(frozen=True)
class SessionFacts:
    """`missing` are the conditions that its protocol still lacks; None if it has run none."""

    trials: dict[Path, TrialFacts]
    missing: list[str] | None


class Catalogue(QObject):
    """Knows the open session, and those that are asked for. While a trial is being recorded it reads no file."""

    changed = Signal()
    assessed = Signal(object, bool, str)
    """A trial that has just been saved, whether it is good, and why."""

    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._studies = shell, studies
        self.sessions: dict[Path, SessionFacts] = {}
        self._wanted: set[Path] = set()
        self._fresh: set[Path] = set()
        self._jobs = Jobs(self)
        studies.study_opened.connect(lambda: self.want(()))
        studies.lock_changed.connect(lambda: self._jobs.cancel() if studies.locked else self.refresh())
        studies.files_changing.connect(self._jobs.cancel)
        studies.files_changed.connect(self.refresh)
        shell.step_changed.connect(self.refresh)

    @property
    def open_session(self) -> SessionFacts | None:
        return self.sessions.get(self._studies.session.path) if self._studies.session else None

    def want(self, sessions: Collection[Path]) -> None:
        if set(sessions) != self._wanted:
            self._wanted = set(sessions)
            self.refresh()

    def take_in(self, trial: Path) -> None:
        """One that has just been saved. It is judged first, however long it is."""
        self._fresh.add(trial)
        self.refresh()

    def refresh(self) -> None:
        session = self._studies.session
        folders = [*([session.path] if session else []), *sorted(self._wanted)]
        if not self._studies.locked:
            self._jobs.start(lambda _: {own: _look_at(Session(own)) for own in folders}, self._show, self._shell.tell)

    def _show(self, sessions: dict[Path, SessionFacts]) -> None:
        self.sessions = sessions
        self.changed.emit()
        self._judge_next()

    def _judge_next(self) -> None:
        listed = {path: facts for session in self.sessions.values() for path, facts in session.trials.items()}
        waiting = [*self._fresh, *(path for path, facts in listed.items() if not facts.is_judged)]
        if not waiting:
            return
        path, is_fresh = waiting[0], waiting[0] in self._fresh

        def work(progress: Progress) -> Verdict | None:
            return stored_verdict(path) or judge(path, progress, is_fresh)

        def done(verdict: Verdict | None, problem: str = "") -> None:
            self._fresh.discard(path)
            if path in listed:
                judged = replace(listed[path], verdict=verdict, problem=problem, is_judged=True)
                self.sessions[path.parent].trials[path] = judged
                self.changed.emit()
            if is_fresh and verdict is not None and path not in Session(path.parent).rests():
                self.assessed.emit(path, verdict.is_good, verdict.text)
            elif is_fresh and problem:
                self._shell.tell(problem)
            self._judge_next()

        self._jobs.start(work, done, lambda problem: done(None, problem))


def _look_at(session: Session) -> SessionFacts:
    try:
        missing = missing_conditions(session)
    except InputError:
        missing = None
    return SessionFacts({path: _facts_of(path) for path in session.trials()}, missing)


def _facts_of(path: Path) -> TrialFacts:
    try:
        glance, log = glance_at(path), ReviewLog(path)
    except InputError as error:
        return TrialFacts(problem=str(error), is_judged=True)
    verdict = stored_verdict(path)
    return TrialFacts(glance, kept=log.kept, notes=log.remark, verdict=verdict, is_judged=verdict is not None)
