"""The open study, subject and session, and the saving of what is typed about them."""

from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ...acquisition.importers.tables.subject_list import add_subjects
from ...acquisition.store import Session, Sheet, Study, Subject, check_name
from ...analysis.model import DEFAULTS, Clinical, InputError
from ...analysis.model.measurements import ALL_MEASUREMENTS
from ...widgets.shell import Shell
from .preferences import Preferences


class Studies(QObject):
    """A sheet that could not be saved stays in `unsaved`, as it was and as it is, for every later save to try."""

    study_opened = Signal()
    session_changed = Signal()
    measurements_changed = Signal()
    lock_changed = Signal()

    def __init__(self, shell: Shell, preferences: Preferences) -> None:
        super().__init__(shell)
        self._shell, self._page, self._preferences = shell, shell.subject, preferences
        self.study: Study | None = None
        self.subject: Subject | None = None
        self.session: Session | None = None
        self.locked = False
        self.unsaved: dict[Study | Subject | Session, tuple[Sheet, Sheet]] = {}
        self._shown: dict[Study | Subject | Session, Sheet] = {}
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self.save)

        page = self._page
        for typed in (
            page.form.edited,
            page.clinical.edited,
            page.subject_notes.textEdited,
            page.session_notes.textEdited,
        ):
            typed.connect(lambda *_: self._pause.start())
        page.subject.chosen.connect(lambda name: self._attempt(self._choose_subject, name))
        page.session.chosen.connect(lambda name: self._attempt(self._choose_session, name))
        page.subject.add_requested.connect(lambda name: self._attempt(self._add_subject, name))
        page.session.add_requested.connect(lambda name: self._attempt(self._add_session, name))
        shell.start.create_requested.connect(lambda folder, name: self._attempt(self._create, folder, name))
        shell.start.recent_chosen.connect(lambda folder: self.open(Path(folder)))
        self._show(None, None, None)

    @property
    def measurements(self) -> dict[str, float]:
        return self._page.form.read()[0] if self.session else {}

    def open(self, path: Path) -> None:
        self._attempt(self._open, path)

    def add_list(self, path: Path) -> None:
        self._attempt(self._add_list, path)

    def lock(self, locked: bool) -> None:
        """During a trial, its session stays the current one."""
        self.locked = locked
        self._page.pickers.setEnabled(self.study is not None and not locked)
        self.lock_changed.emit()

    def save(self) -> None:
        self._pause.stop()
        page = self._page
        values, problems = page.form.read()
        notes = {"subject": page.subject_notes.text(), "session": page.session_notes.text()}
        changed = False
        for folder, before in self._shown.items():
            own = [key for key, measurement in ALL_MEASUREMENTS.items() if measurement.owner == folder.owner]
            sheet = Sheet(
                measurements={key: values[key] for key in own if key in values},
                drafts={key: page.form.fields[key].text() for key in own if key in problems},
                notes=notes.get(folder.owner, before.notes),
            )
            if folder.owner == "subject":
                clinical, drafts, _ = page.clinical.read()
                sheet.clinical = None if clinical == Clinical() else clinical
                sheet.drafts |= drafts
            if sheet != before:
                self._shown[folder] = sheet
                self.unsaved[folder] = (self.unsaved.get(folder, (before,))[0], sheet)
                changed |= sheet.measurements != before.measurements
        for folder, change in list(self.unsaved.items()):
            try:
                folder.save_changes(*change)
                del self.unsaved[folder]
            except InputError as error:
                self._shell.tell(f"{error} What you typed is kept until you close.", actions={"Try again": self._retry})
        if changed:
            self.measurements_changed.emit()

    def _retry(self) -> None:
        self._shell.notice.clear()
        self.save()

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
            self._page.subject.new_name.setFocus()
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
        self._page.subject.new_name.clear()
        self._page.form.fields["shank_m"].setFocus()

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
        self._page.session.new_name.clear()

    def _show(self, study: Study | None, subject: Subject | None, session: Session | None) -> None:
        shown = {f: self.unsaved[f][1] if f in self.unsaved else f.sheet() for f in (study, subject, session) if f}
        self.study, self.subject, self.session, self._shown = study, subject, session, shown
        page = self._page
        values = {key: value for sheet in shown.values() for key, value in sheet.measurements.items()}
        drafts = {key: text for sheet in shown.values() for key, text in sheet.drafts.items()}
        page.form.show_values(values if study else DEFAULTS, drafts)
        page.clinical.show_values((shown[subject].clinical if subject else None) or Clinical(), drafts)
        page.subject_notes.setText(shown[subject].notes if subject else "")
        page.session_notes.setText(shown[session].notes if session else "")
        needs = ("Create or open a study under Start.", "Add a subject to begin.", "Add a session to begin.")
        page.show_need(next((need for need, has in zip(needs, (study, subject, session), strict=True) if not has), ""))
        self._offer_names()
        self.lock(False)
        self._shell.whereabouts.say("\n".join(folder.name for folder in shown) or "No study", "muted")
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
        self._page.subject.offer([each.name for each in subjects], self.subject.name if self.subject else "")
        self._page.session.offer([each.name for each in sessions], self.session.name if self.session else "")
        self._page.session.setEnabled(self.subject is not None)


def _latest(subject: Subject | None) -> tuple[Subject | None, Session | None]:
    """A folder that has lost its sheet is chosen only for want of another."""
    sessions = sorted(subject.sessions(), key=lambda session: not session.lacks_sheet) if subject else []
    return subject, next(reversed(sessions), None)


def _todays_name(subject: Subject) -> str:
    names = (f"{date.today()}-{number}" if number > 1 else str(date.today()) for number in count(1))
    return next(name for name in names if not (subject.path / name).exists())
