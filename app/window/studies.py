"""The open study, subject and session."""

from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...acquisition.importers.tables.subject_list import add_subjects
from ...acquisition.store import Session, Sheet, Study, Subject, check_name
from ...analysis.model import InputError
from ...widgets.shell import Shell
from .preferences import Preferences
from .sheets import Sheets


class Studies(QObject):
    study_opened = Signal()
    session_changed = Signal()
    measurements_changed = Signal()
    lock_changed = Signal()
    files_changed = Signal(object)
    """After trials have been renamed, moved, trashed or restored: {old path: new path, or None if it has gone}."""

    def __init__(self, shell: Shell, preferences: Preferences) -> None:
        super().__init__(shell)
        self._shell, self._page, self._preferences = shell, shell.subject, preferences
        self.study: Study | None = None
        self.subject: Subject | None = None
        self.session: Session | None = None
        self.locked = False
        self.sheets = Sheets(shell)
        self.sheets.measurements_changed.connect(self.measurements_changed)

        page = shell.tree
        page.subject.chosen.connect(lambda name: self._attempt(self._choose_subject, name))
        page.session.chosen.connect(lambda name: self._attempt(self._choose_session, name))
        page.subject.add_requested.connect(lambda name: self._attempt(self._add_subject, name))
        page.session.add_requested.connect(lambda name: self._attempt(self._add_session, name))
        shell.start.create_requested.connect(lambda folder, name: self._attempt(self._create, folder, name))
        shell.start.recent_chosen.connect(lambda folder: self.open(Path(folder)))
        self._show(None, None, None)

    @property
    def measurements(self) -> dict[str, float]:
        return self.sheets.measurements if self.session else {}

    def confirm_whom(self, then: Callable[[], object]) -> bool:
        """Whether a trial may be filed in the open session. If not, the user is asked, and `then` may follow."""
        return True

    def open(self, path: Path) -> None:
        self._attempt(self._open, path)

    def add_list(self, path: Path) -> None:
        self._attempt(self._add_list, path)

    def lock(self, locked: bool) -> None:
        """During a trial, its session stays the current one."""
        self.locked = locked
        self._shell.tree.pickers.setEnabled(self.study is not None and not locked)
        self.lock_changed.emit()

    def save(self) -> None:
        self.sheets.save()

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        self._shell.notice.clear()
        try:
            if self.locked:
                raise InputError("A trial is being recorded. Stop it first.")
            self.save()
            action(*arguments)
        except InputError as error:
            self._offer_names()
            self._shell.tell(str(error))

    def _create(self, folder: str, name: str) -> None:
        if not name.strip():
            raise InputError("Give the study a name first.")
        self._open(Study.create(Path(folder).expanduser() / check_name(name, "study name")).path)
        self._shell.start.name.clear()

    def _open(self, path: Path) -> None:
        study = Study.open(path)
        subjects = study.subjects()
        self._show(study, *_latest(next((each for each in reversed(subjects) if not each.lacks_sheet), None)))
        self._preferences.remember(study.path)
        self._shell.start.show_recent(self._preferences.recent)
        self._shell.go_to("Subject")
        if self.subject is None:
            self._shell.tree.subject.new_name.setFocus()
        self._point_out_missing_sheets(study, subjects)
        self.study_opened.emit()

    def _point_out_missing_sheets(self, study: Study, subjects: list[Subject]) -> None:
        for subject in subjects:
            session = next((each for each in subject.sessions() if each.lacks_sheet), None)
            if session or subject.lacks_sheet:
                show = partial(self._attempt, self._show, study, subject, session or _latest(subject)[1])
                problem = subject.sheet_problem or f"{subject.name}: {session and session.sheet_problem}"
                self._shell.tell(problem, "warning", {f"Go to {subject.name}": show})
                return

    def _choose_subject(self, code: str) -> None:
        assert self.study is not None
        self._show(self.study, *_latest(Subject(self.study.path / code)))

    def _choose_session(self, name: str) -> None:
        assert self.subject is not None
        self._show(self.study, self.subject, Session(self.subject.path / name))

    def _add_subject(self, code: str) -> None:
        assert self.study is not None
        if not code.strip():
            raise InputError("Type the new subject's code first, for example S01.")
        subject = self.study.add_subject(code)
        self._show(self.study, subject, subject.add_session(_todays_name(subject)))
        self._shell.tree.subject.new_name.clear()
        self._page.begin_typing()

    def _add_list(self, path: Path) -> None:
        if self.study is None:
            raise InputError("Subjects belong to a study. Create or open one first.")
        codes, unknown = add_subjects(self.study, path)
        self._choose_subject(codes[0])
        self._shell.go_to("Subject")
        left_out = f" These columns were not understood, and left out: {', '.join(unknown)}." if unknown else ""
        self._shell.tell(f"Added {len(codes)} subjects.{left_out}", "warning" if unknown else "plain")

    def _add_session(self, name: str) -> None:
        assert self.subject is not None
        self._show(self.study, self.subject, self.subject.add_session(name.strip() or _todays_name(self.subject)))
        self._shell.tree.session.new_name.clear()

    def _show(self, study: Study | None, subject: Subject | None, session: Session | None) -> None:
        self.sheets.show(study, subject, session)
        self.study, self.subject, self.session = study, subject, session
        self._offer_names()
        self.lock(False)
        self.session_changed.emit()
        self.measurements_changed.emit()
        if lacking := [folder for folder in (subject, session) if folder and folder.lacks_sheet]:
            self._shell.tell(
                " ".join(folder.sheet_problem for folder in lacking),
                "warning",
                {"Create the sheet": lambda: self._attempt(self._create_sheets, lacking)},
            )

    def _create_sheets(self, folders: list[Subject | Session]) -> None:
        """Empty, because a default in place of a lost measurement would pass for the measurement."""
        for folder in folders:
            if folder.lacks_sheet:
                folder.save(Sheet())
        self._show(self.study, self.subject, self.session)

    def _offer_names(self) -> None:
        subjects = self.study.subjects() if self.study else []
        sessions = self.subject.sessions() if self.subject else []
        self._shell.tree.subject.offer([each.name for each in subjects], self.subject.name if self.subject else "")
        self._shell.tree.session.offer([each.name for each in sessions], self.session.name if self.session else "")
        self._shell.tree.session.setEnabled(self.subject is not None)


def _latest(subject: Subject | None) -> tuple[Subject | None, Session | None]:
    """A folder that has lost its sheet is chosen only for want of another."""
    sessions = sorted(subject.sessions(), key=lambda session: not session.lacks_sheet) if subject else []
    return subject, next(reversed(sessions), None)


def _todays_name(subject: Subject) -> str:
    names = (f"{date.today()}-{number}" if number > 1 else str(date.today()) for number in count(1))
    return next(name for name in names if not (subject.path / name).exists())
