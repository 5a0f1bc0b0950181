"""The open study, subject and session."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...acquisition.importers.tables.subject_list import add_subjects
from ...acquisition.store import Session, Sheet, Study, Subject, check_name, days
from ...acquisition.store.named_paths import moved
from ...analysis.model import InputError, errors_to
from ...widgets.frame.whom_dialog import WhomDialog
from ...widgets.shell import Shell
from ..studies.visits import doubt_about, free_name, todays_session
from .preferences import Preferences
from .sheets import Sheets


class Studies(QObject):
    study_opened = Signal()
    session_changed = Signal()
    measurements_changed = Signal()
    lock_changed = Signal()
    files_changing = Signal()
    """Windows moves no file that is open, so whatever reads trials in the background stops."""
    files_changed = Signal(object)
    """After trials have been renamed, moved, trashed or restored: {old path: new path, or None if it has gone}."""

    def __init__(self, shell: Shell, preferences: Preferences) -> None:
        super().__init__(shell)
        self._shell, self._preferences = shell, preferences
        self.study: Study | None = None
        self.subject: Subject | None = None
        self.session: Session | None = None
        self.locked = False
        self.sheets = Sheets(shell)
        self.sheets.measurements_changed.connect(self.measurements_changed)
        self._confirmed: tuple[Session, date] | None = None
        self._whom: WhomDialog | None = None

        shell.tree.subject_requested.connect(lambda code: self._attempt(self._add_subject, code))
        shell.tree.session_requested.connect(self.add_session)
        shell.subject.session_requested.connect(self.add_session)
        shell.start.create_requested.connect(lambda folder, name: self._attempt(self._create, folder, name))
        shell.start.recent_chosen.connect(lambda folder: self.open(Path(folder)))
        self._show(None, None, None)

    @property
    def measurements(self) -> dict[str, float]:
        return self.sheets.measurements if self.session else {}

    def open(self, path: Path) -> None:
        self._attempt(self._open, path)

    def open_folder(self, path: Path) -> None:
        """A session, or a subject with their latest. Another study is opened first."""
        if self.session is None or path not in (self.session.path, self.session.path.parent):
            self._attempt(self._open_folder, path)

    def add_session(self) -> None:
        self._attempt(self._add_session)

    def add_list(self, path: Path) -> None:
        self._attempt(self._add_list, path)

    def lock(self, locked: bool) -> None:
        """During a trial, its session stays the current one."""
        self.locked = locked
        self._shell.tree.allow(has_study=self.study is not None, has_subject=self.subject is not None, locked=locked)
        self.lock_changed.emit()

    def save(self) -> None:
        self.sheets.save()

    def follow(self, moves: Mapping[Path, Path | None]) -> None:
        """The open session stays open wherever it has gone. From the trash, no other takes its place unasked."""
        here = self.session or self.subject
        for source, target in moves.items():
            if here is not None and here.path.is_relative_to(source):
                if target is not None:
                    self._attempt(self._open_folder, moved(here.path, source, target))
                else:
                    self._show(self.study, self.subject if source.parent != self._top else None, None)

    def confirm_whom(self, then: Callable[[], object]) -> bool:
        """Whether a trial may be filed in the open session. If not, the user is asked, and `then` may follow."""
        study, session = self.study, self.session
        if study is None or session is None or self._confirmed == (session, days.now().date()):
            return True
        if (doubt := doubt_about(study, session)) is None:
            self._confirmed = session, days.now().date()
            return True
        if self._whom is None:
            self._ask_whom(study, session, *doubt, then=then)
        assert self._whom is not None
        self._whom.raise_()
        self._whom.activateWindow()
        return False

    @property
    def _top(self) -> Path | None:
        return self.study.path if self.study else None

    def _ask_whom(self, study: Study, session: Session, doubt: str, likely: str, then: Callable[[], object]) -> None:
        subjects = {subject.name: subject.name for subject in study.subjects() if not subject.lacks_sheet}
        present = f"{session.path.parent.name} › {session.name}"
        dialog = self._whom = WhomDialog(self._shell, doubt, subjects, likely, present)

        def answer(action: Callable[[str], None], code: str) -> None:
            with errors_to(lambda why: dialog.problem.say(why, "alarm")):
                self.save()
                action(code)
                dialog.accept()

        def keep() -> None:
            self._confirmed = session, days.now().date()
            dialog.accept()
            # Since the baseline was looked for, it may have become yesterday's.
            self.files_changed.emit({})
            then()

        dialog.subject_added.connect(partial(answer, self._add_subject))
        dialog.subject_chosen.connect(partial(answer, self._open_todays))
        dialog.kept.connect(keep)
        dialog.finished.connect(lambda: setattr(self, "_whom", None))
        dialog.show()

    def _attempt(self, action: Callable[..., object], *arguments: object) -> None:
        self._shell.notice.clear()
        with errors_to(self._shell.tell):
            if self.locked:
                raise InputError("A trial is being recorded. Stop it first.")
            self.save()
            action(*arguments)

    def _create(self, folder: str, name: str) -> None:
        if not name.strip():
            raise InputError("Give the study a name first.")
        self._open(Study.create(Path(folder).expanduser() / check_name(name, "study name")).path)
        self._shell.start.name.clear()

    def _open(self, path: Path) -> None:
        """Where the user left it; else at the subject whose code comes last."""
        study = Study.open(path)
        subjects = study.subjects()
        left = Session(study.path / self._preferences.sessions.get(str(study.path), "."))
        if Subject(left.path.parent) in subjects and not (left.lacks_sheet or Subject(left.path.parent).lacks_sheet):
            self._show(study, Subject(left.path.parent), left)
        else:
            self._show(study, *_latest(next((each for each in reversed(subjects) if not each.lacks_sheet), None)))
        self._preferences.remember(study.path)
        self._shell.go_to("Subject")
        if self.subject is None:
            self._shell.tree.code.setFocus()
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

    def _open_folder(self, path: Path) -> None:
        if path.parent == self._top:
            self._show(self.study, *_latest(Subject(path)))
            return
        if path.parent.parent != self._top:
            self._open(path.parent.parent)
        self._show(self.study, Subject(path.parent), Session(path))

    def _open_todays(self, code: str) -> None:
        assert self.study is not None
        subject, today = Subject(self.study.path / code), days.now().date()
        found = todays_session(subject)
        session = found or subject.add_session(free_name(subject, today))
        self._show(self.study, subject, session)
        self._confirmed = session, today
        begin = "Nothing has been recorded yet." if found else "It is new: check the measurements, and record a rest."
        self._shell.tell(f"Trials now go to {code} › {session.name}. {begin}", "plain")

    def _add_subject(self, code: str) -> None:
        assert self.study is not None
        if not code.strip():
            raise InputError("Type the new subject's code first, for example S01.")
        subject = self.study.add_subject(code)
        self._show(self.study, subject, subject.add_session(free_name(subject, days.now().date())))
        self._shell.tree.code.clear()
        self._shell.go_to("Subject")
        self._shell.subject.begin_typing()

    def _add_list(self, path: Path) -> None:
        if self.study is None:
            raise InputError("Subjects belong to a study. Create or open one first.")
        codes, unknown = add_subjects(self.study, path)
        self._open_folder(self.study.path / codes[0])
        self._shell.go_to("Subject")
        left_out = f" These columns were not understood, and left out: {', '.join(unknown)}." if unknown else ""
        self._shell.tell(f"Added {len(codes)} subjects.{left_out}", "warning" if unknown else "plain")

    def _add_session(self) -> None:
        assert self.subject is not None
        self._show(self.study, self.subject, self.subject.add_session(free_name(self.subject, days.now().date())))

    def _show(self, study: Study | None, subject: Subject | None, session: Session | None) -> None:
        self.sheets.show(study, subject, session)
        self.study, self.subject, self.session, self._confirmed = study, subject, session, None
        if self._whom is not None:
            self._whom.reject()
        if study is not None and session is not None:
            self._preferences.remember_session(study.path, session.path)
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


def _latest(subject: Subject | None) -> tuple[Subject | None, Session | None]:
    """A folder that has lost its sheet is chosen only for want of another."""
    sessions = sorted(subject.sessions(), key=lambda session: not session.lacks_sheet) if subject else []
    return subject, next(reversed(sessions), None)
