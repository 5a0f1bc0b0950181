"""Enter who the subject is, and the measurements of the subject, the session and the machine."""

from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QStackedLayout, QWidget

from ...analysis.model.demographics import TITLES
from ..controls.basic import Text, boxed, button, column, row
from ..controls.cards import Card, EmptyState, Light
from ..controls.sizes import GAP, TIGHT
from .clinical_form import ClinicalForm
from .differences import OfferBar
from .fields import NotesField
from .measurement_form import BODY, CLINICAL, MeasurementForm
from .person_form import PersonForm
from .to_do import ToDo, in_a_line

Need = Literal["", "study", "subject", "session"]
_NEEDS = {
    "study": ("folder-outline", "No study is open", "A study holds your subjects and all their trials."),
    "subject": ("account-plus-outline", "No subject yet", "Add the first one by a code, such as S01, and not by name."),
    "session": ("calendar-plus", "No session yet", "A session holds the trials of one visit, and its measurements."),
}


class SubjectPage(QWidget):
    next_requested = Signal()
    study_requested = Signal()
    subject_requested = Signal()
    session_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.person, self.clinical = PersonForm(), ClinicalForm()
        self.subject_notes = NotesField("Notes on the subject", "Such as an old injury")
        self.session_notes = NotesField("Notes on the session", "Such as a hard training the day before")
        notes = column(Text("On the subject"), self.subject_notes, Text("On this session"), self.session_notes)
        notes.setSpacing(TIGHT)
        for field in (self.subject_notes, self.session_notes):
            notes.setStretchFactor(field, 1)
        self.form = MeasurementForm(
            self.person,
            Card("Notes", notes, icon="note-text-outline"),
            Card(CLINICAL, self.clinical, icon="walk"),
        )
        self.status, self.offer = Light(), OfferBar()
        self.next_button = button("Next: Devices", self.next_requested.emit, icon="arrow-right", look="next")
        self._has_seat = False
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.offer.shown.connect(self.status.setHidden)
        footer = row(self.status, self.offer, self.next_button)
        footer.setStretch(0, 1)
        footer.setStretch(1, 1)
        footer.addStrut(self.offer.sizeHint().height())
        self.sheet = boxed(column(self.form, footer, growing=self.form))

        self.need_buttons = {
            "study": button("Create or open a study", self.study_requested.emit, icon="folder-outline", look="next"),
            "subject": button("Add a subject", self.subject_requested.emit, icon="plus", look="next"),
            "session": button("Start today's session", self.session_requested.emit, icon="plus", look="next"),
        }
        self._needs = {need: EmptyState(*_NEEDS[need], own) for need, own in self.need_buttons.items()}
        self._stack = QStackedLayout()
        for widget in (self.sheet, *self._needs.values()):
            self._stack.addWidget(widget)
        self.setLayout(layout := column(self._stack))
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        for checked in (self.form.checked, self.person.checked, self.clinical.checked):
            checked.connect(self._show_to_do)

    @property
    def is_complete(self) -> bool:
        return self._stack.currentWidget() is self.sheet and not in_a_line(list(self._to_do().values()))

    def begin_typing(self) -> None:
        """For a subject who has just been added."""
        self.form.board.show_section(BODY)
        self.person.fields["age_years"].setFocus()

    def show_need(self, need: Need) -> None:
        """What must be added before anything can be entered."""
        self._stack.setCurrentWidget(self._needs.get(need, self.sheet))

    def expect_knee(self, has_seat: bool) -> None:
        """With a seat's sensor among the devices, the knee's measurements are needed."""
        self._has_seat = has_seat
        self._show_to_do()

    def _to_do(self) -> dict[str, ToDo]:
        parts, (person, problems) = self.form.to_do(self._has_seat), self.person.read()
        wrong = [TITLES[key].lower() for key in problems]
        missing = [
            title.lower() for key, title in TITLES.items() if getattr(person, key) is None and key not in problems
        ]
        body = parts[BODY]
        parts[BODY] = ToDo((*wrong, *body.wrong), (*missing, *body.missing), body.defaults, body.copied)
        return {**parts, CLINICAL: self.clinical.to_do}

    def _show_to_do(self) -> None:
        parts = self._to_do()
        self.form.board.mark({title: own.state for title, own in parts.items()})
        if left := in_a_line(list(parts.values())):
            self.status.say(f"To do: {left}.", "alarm" if any(own.wrong for own in parts.values()) else "warning")
        else:
            self.status.say("All that this subject needs has been entered.", "good")
