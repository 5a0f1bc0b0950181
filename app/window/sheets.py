"""The saving of what is typed about the machine, the subject and the session."""

from PySide6.QtCore import QObject, QTimer, Signal

from ...acquisition.store import Session, Sheet, Study, Subject
from ...analysis.model import DEFAULTS, Clinical, InputError
from ...analysis.model.measurements import ALL_MEASUREMENTS
from ...widgets.shell import Shell

Folder = Study | Subject | Session


class Sheets(QObject):
    """A sheet that could not be saved stays in `unsaved`, as it was and as it is, for every later save to try."""

    measurements_changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._page = shell, shell.subject
        self.unsaved: dict[Folder, tuple[Sheet, Sheet]] = {}
        self._shown: dict[Folder, Sheet] = {}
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

    @property
    def measurements(self) -> dict[str, float]:
        return self._page.form.read()[0]

    def show(self, study: Study | None, subject: Subject | None, session: Session | None) -> None:
        """Changes nothing if one of the sheets cannot be read."""
        shown = {f: self.unsaved[f][1] if f in self.unsaved else f.sheet() for f in (study, subject, session) if f}
        self._shown, page = shown, self._page
        values = {key: value for sheet in shown.values() for key, value in sheet.measurements.items()}
        drafts = {key: text for sheet in shown.values() for key, text in sheet.drafts.items()}
        page.form.show_values(values if study else DEFAULTS, drafts)
        page.clinical.show_values((shown[subject].clinical if subject else None) or Clinical(), drafts)
        page.subject_notes.setText(shown[subject].notes if subject else "")
        page.session_notes.setText(shown[session].notes if session else "")
        needs = ("Create or open a study under Start.", "Add a subject to begin.", "Add a session to begin.")
        page.show_need(next((need for need, has in zip(needs, (study, subject, session), strict=True) if not has), ""))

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
