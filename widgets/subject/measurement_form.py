"""Every input of the knee model, beside a drawing and the knee range that they imply."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QTabWidget, QWidget

from ...analysis.methods.knee.model import check_fit
from ...analysis.model import EXAMPLE_SUBJECT, MEASUREMENTS, InputError, is_example_machine
from ...analysis.model.measurements import Owner
from ..controls.basic import Text, column, scrolling, tooltip
from .measurement_drawing import MeasurementDrawing

_HEADINGS: dict[Owner, str] = {
    "subject": "Body",
    "session": "This session",
    "machine": "From the origin: the top of the rail, at the seat's front stop",
}


class MeasurementForm(QWidget):
    """Text that is not a plausible value stays in its field as a draft, and is never used as a number."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields = {key: QLineEdit() for key in MEASUREMENTS}
        self.messages = {key: Text(wrap=True) for key in MEASUREMENTS}
        self.drawing = MeasurementDrawing()
        self.how = Text("Click a field to see how it is measured.", "muted", wrap=True)
        self.summary = Text(scale=1.05, wrap=True)
        self.example = Text(
            "The machine geometry is an example. Measure yours on the Machine tab.", "warning", wrap=True
        )
        self.tabs = QTabWidget()
        self.tabs.addTab(self._page(("subject", "session")), "Subject and session")
        self.tabs.addTab(self._page(("machine",)), "Machine")
        # Waiting for a pause keeps "4" from being called implausible on the way to "412".
        self._pause = QTimer(self, singleShot=True, interval=600)
        self._pause.timeout.connect(self._check)

        picture = column(self.drawing, self.how, self.summary, self.example, growing=self.drawing)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tabs, 5)
        layout.addLayout(picture, 4)
        self._check()

    def show_values(self, values: Mapping[str, float], drafts: Mapping[str, str]) -> None:
        for key, field in self.fields.items():
            field.setText(drafts.get(key) or (MEASUREMENTS[key].text(values[key]) if key in values else ""))
        self._check()

    def read(self) -> tuple[dict[str, float], dict[str, str]]:
        """The valid values, and for every other field that is not blank the reason."""
        values, problems = {}, {}
        for key, field in self.fields.items():
            if field.text().strip():
                try:
                    values[key] = MEASUREMENTS[key].parse(field.text())
                except InputError as error:
                    problems[key] = str(error)
        return values, problems

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.drawing.focus = watched.objectName()
            self.how.say(MEASUREMENTS[self.drawing.focus].how)
            self._check()
        return False

    def _page(self, owners: tuple[Owner, ...]) -> QWidget:
        page = QWidget()
        grid = QGridLayout(page)
        for owner in owners:
            grid.addWidget(Text(_HEADINGS[owner], scale=1.05, wrap=True), grid.rowCount(), 0, 1, 4)
            for key, measurement in MEASUREMENTS.items():
                if measurement.owner != owner:
                    continue
                field, line = self.fields[key], grid.rowCount()
                field.setObjectName(key)
                field.setAccessibleName(measurement.title)
                field.setToolTip(tooltip(measurement.how))
                field.setFixedWidth(11 * self.fontMetrics().averageCharWidth())
                field.setAlignment(Qt.AlignmentFlag.AlignRight)
                field.installEventFilter(self)
                field.textEdited.connect(self._typed)
                field.editingFinished.connect(self._check)
                unit = Text("mm" if measurement.is_length else "")
                for place, widget in enumerate((Text(measurement.title), field, unit, self.messages[key])):
                    grid.addWidget(widget, line, place)
        grid.setColumnStretch(3, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return scrolling(page)

    def _typed(self) -> None:
        self._pause.start()
        self.edited.emit()

    def _check(self) -> None:
        values, problems = self.read()
        fit = check_fit(values)
        for key, message in self.messages.items():
            if problem := problems.get(key) or fit.problems.get(key):
                message.say(problem, "alarm")
            else:
                message.say(MEASUREMENTS[key].range_text, "muted")
        self.summary.say(fit.summary, "alarm" if fit.problems else "plain" if fit.leg else "muted")
        self.example.setVisible(is_example_machine(values))

        # The drawing fills what is not yet measured from the example, so that it can guide the measuring.
        drawn = {**EXAMPLE_SUBJECT, **values}
        if check_fit(drawn).leg is None:
            drawn = EXAMPLE_SUBJECT
        front, back = drawn["seat_catch_m"], drawn["seat_finish_m"]
        seat_m = {"seat_catch_m": front, "seat_finish_m": back}.get(self.drawing.focus, 0.4 * front + 0.6 * back)
        self.drawing.values = drawn
        self.drawing.show_rower(check_fit(drawn).leg, back if fit.problems else seat_m, held=bool(fit.problems))
