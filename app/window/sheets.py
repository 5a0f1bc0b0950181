"""The saving of what is typed about the machine, the subject and the session."""

from PySide6.QtCore import QObject, QTimer, Signal

from ...acquisition.store import Session, Sheet, Study, Subject
from ...analysis.model import DEFAULTS, Clinical, InputError
from ...analysis.model.demographics import Demographics
from ...analysis.model.measurements import ALL_MEASUREMENTS, owned_by
from ...widgets.shell import Shell
from ...widgets.subject.page import Need

Folder = Study | Subject | Session


class Sheets(QObject):
    """A sheet that could not be saved stays in `unsaved`, as it was and as it is, for every later save to try."""

    measurements_changed = Signal()
    saved = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._page = shell, shell.subject
        self.unsaved: dict[Folder, tuple[Sheet, Sheet]] = {}
        self._shown: dict[Folder, Sheet] = {}
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self.save)
        page = self._page
        for part in (page.form, page.person, page.clinical, page.subject_notes, page.session_notes):
            part.edited.connect(self._pause.start)

    @property
    def is_complete(self) -> bool:
        """Whether nothing that this subject needs is wrong, missing or unconfirmed."""
        return self._page.is_complete

    @property
    def measurements(self) -> dict[str, float]:
        return self._page.form.read()[0]

    def show(self, study: Study | None, subject: Subject | None, session: Session | None) -> None:
        """Changes nothing if one of the sheets cannot be read."""
        shown = {f: self.unsaved[f][1] if f in self.unsaved else f.sheet() for f in (study, subject, session) if f}
        self._shown, page = shown, self._page
        values = {key: value for sheet in shown.values() for key, value in sheet.measurements.items()}
        drafts = {key: text for sheet in shown.values() for key, text in sheet.drafts.items()}
        of_subject, of_session = shown[subject] if subject else Sheet(), shown[session] if session else Sheet()
        page.form.show_values(values if study else DEFAULTS, drafts, of_session.copied)
        page.person.show_values(of_subject.person or Demographics(), drafts)
        page.clinical.show_values(of_subject.clinical or Clinical(), drafts)
        page.subject_notes.show_text(of_subject.notes)
        page.session_notes.show_text(of_session.notes)
        need: Need = "study" if not study else "subject" if not subject else "" if session else "session"
        page.show_need(need)

    def save(self) -> None:
        self._pause.stop()
        changed = saved = False
        for folder, before in self._shown.items():
            sheet = self._typed(folder, before)
            if sheet != before:
                self._shown[folder] = sheet
                self.unsaved[folder] = (self.unsaved.get(folder, (before,))[0], sheet)
                changed |= sheet.measurements != before.measurements
        for folder, change in list(self.unsaved.items()):
            try:
                folder.save_changes(*change)
                del self.unsaved[folder]
                saved = True
            except InputError as error:
                self._shell.tell(f"{error} What you typed is kept until you close.", actions={"Try again": self._retry})
        if changed:
            self.measurements_changed.emit()
        if saved:
            self.saved.emit()

    def _typed(self, folder: Folder, before: Sheet) -> Sheet:
        page = self._page
        values, problems = page.form.read()
        own = [key for key in problems if ALL_MEASUREMENTS[key].owner == folder.owner]
        drafts = {key: page.form.fields[key].text() for key in own}
        sheet = Sheet(measurements=owned_by(folder.owner, values), drafts=drafts, notes=before.notes)
        if folder.owner == "session":
            sheet.notes, sheet.copied = page.session_notes.text(), page.form.copied()
        elif folder.owner == "subject":
            (person, wrong), (clinical, drafts, _) = page.person.read(), page.clinical.read()
            sheet.notes = page.subject_notes.text()
            sheet.person = None if person == Demographics() else person
            sheet.clinical = None if clinical == Clinical() else clinical
            sheet.drafts |= drafts | {key: page.person.fields[key].text() for key in wrong}
        return sheet

    def _retry(self) -> None:
        self._shell.notice.clear()
        self.save()
