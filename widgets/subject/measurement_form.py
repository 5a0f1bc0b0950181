"""Every input of the knee model, beside a drawing and the knee range that they imply."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QTabWidget, QWidget

from ...analysis.methods.knee.legs import check_leg, has_poses
from ...analysis.methods.knee.model import Leg, check_fit
from ...analysis.methods.knee.pose_fit import LENGTHS, PosedLeg
from ...analysis.model import EXAMPLE_SUBJECT, MEASUREMENTS, InputError, is_example_machine
from ...analysis.model.measurements import ALL_MEASUREMENTS, CLEARED_DEG, POSE_KEYS, Owner
from ..controls.basic import Text, button, column, scrolling, tooltip
from .measurement_drawing import MeasurementDrawing
from .pose_form import STEPS, PoseForm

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
        self.fields = {key: self._field(key) for key in ALL_MEASUREMENTS}
        self.messages = {key: Text(wrap=True) for key in MEASUREMENTS}
        self.drawing = MeasurementDrawing()
        self.how = Text("Click a field to see how it is measured.", "muted", wrap=True)
        self.summary = Text(scale=1.05, wrap=True)
        self.example = Text(
            "The machine geometry is an example. Measure yours on the Machine tab, or take knee poses.",
            "warning",
            wrap=True,
        )
        self.poses = PoseForm(self.fields)
        self.poses.edited.connect(self._check)
        self.poses.edited.connect(self.edited)
        self.poses_button = button("Calibrate the knee from three poses", self.show_poses)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._page(("subject", "session")), "Subject and session")
        self.tabs.addTab(self._page(("machine",)), "Machine")
        self._poses_tab = self.tabs.addTab(scrolling(self.poses), "Knee poses")
        self.tabs.currentChanged.connect(self._change_tab)
        # Waiting for a pause keeps "4" from being called implausible on the way to "412".
        self._pause = QTimer(self, singleShot=True, interval=600)
        self._pause.timeout.connect(self._check)

        picture = column(self.drawing, self.how, self.summary, self.example, self.poses_button, growing=self.drawing)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.tabs, 5)
        layout.addLayout(picture, 4)
        self._check()

    def show_values(self, values: Mapping[str, float], drafts: Mapping[str, str]) -> None:
        cleared = {key for pose in POSE_KEYS if values.get(pose[1]) == CLEARED_DEG for key in pose}
        texts = {
            key: each.text(values[key]) for key, each in ALL_MEASUREMENTS.items() if key in values.keys() - cleared
        }
        for key, field in self.fields.items():
            field.setText(drafts.get(key) or texts.get(key, ""))
        self._check()

    def show_poses(self) -> None:
        self.tabs.setCurrentIndex(self._poses_tab)
        self.poses.rows[self.poses.current or 0].seat.setFocus()

    def read(self) -> tuple[dict[str, float], dict[str, str]]:
        """The valid values, and for every other field that is not blank the reason."""
        values, problems = {}, {}
        for key, field in self.fields.items():
            if field.text().strip():
                try:
                    values[key] = ALL_MEASUREMENTS[key].parse(field.text())
                except InputError as error:
                    problems[key] = str(error)
        return values, problems

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            key = watched.objectName()
            self.drawing.focus = key if key in MEASUREMENTS else ""
            self.how.say(ALL_MEASUREMENTS[key].how)
            self._check()
        return False

    def _field(self, key: str) -> QLineEdit:
        field, measurement = QLineEdit(), ALL_MEASUREMENTS[key]
        field.setObjectName(key)
        field.setAccessibleName(measurement.title)
        field.setToolTip(tooltip(measurement.how))
        field.setFixedWidth(11 * self.fontMetrics().averageCharWidth())
        field.setAlignment(Qt.AlignmentFlag.AlignRight)
        field.installEventFilter(self)
        field.textEdited.connect(self._typed)
        field.editingFinished.connect(self._check)
        return field

    def _page(self, owners: tuple[Owner, ...]) -> QWidget:
        page = QWidget()
        grid = QGridLayout(page)
        for owner in owners:
            grid.addWidget(Text(_HEADINGS[owner], scale=1.05, wrap=True), grid.rowCount(), 0, 1, 4)
            for key, measurement in MEASUREMENTS.items():
                if measurement.owner != owner:
                    continue
                field, line = self.fields[key], grid.rowCount()
                unit = Text("mm" if measurement.is_length else "")
                for place, widget in enumerate((Text(measurement.title), field, unit, self.messages[key])):
                    grid.addWidget(widget, line, place)
        grid.setColumnStretch(3, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        return scrolling(page)

    def _typed(self) -> None:
        self._pause.start()
        self.edited.emit()

    def _change_tab(self, index: int) -> None:
        self.drawing.shows_geometry = index != self._poses_tab
        if index == self._poses_tab:
            self.how.say(ALL_MEASUREMENTS[POSE_KEYS[0][1]].how)
        self._check()

    def _check(self) -> None:
        values, problems = self.read()
        fit, is_posed, is_posing = check_leg(values), has_poses(values), self.tabs.currentIndex() == self._poses_tab
        for key, message in self.messages.items():
            if problem := problems.get(key) or fit.problems.get(key):
                message.say(problem, "alarm")
            elif is_posed and key not in LENGTHS:
                message.say("Not needed with knee poses", "muted")
            else:
                message.say(MEASUREMENTS[key].range_text, "muted")
        self.poses.show_fit(values, problems, fit)
        self.summary.say(fit.summary, "alarm" if fit.problems else "plain" if fit.leg else "muted")
        if isinstance(fit.leg, PosedLeg) and (fit.leg.loose_note or fit.leg.straight_note):
            self.summary.say(fit.summary, "warning")
        # While poses are being taken, what the other model lacks is beside the point.
        self.summary.setVisible(is_posed or not is_posing)
        self.example.setVisible(is_example_machine(values) and not (is_posed or is_posing))
        self.poses_button.setVisible(not (is_posed or is_posing))

        # The drawing fills what is not yet measured from the example, so that it can guide the measuring.
        drawn = {**EXAMPLE_SUBJECT, **values}
        if check_fit(drawn).leg is None:
            drawn = EXAMPLE_SUBJECT
        front, back = drawn["seat_catch_m"], drawn["seat_finish_m"]
        seat_m = {"seat_catch_m": front, "seat_finish_m": back}.get(self.drawing.focus, 0.4 * front + 0.6 * back)
        self.drawing.values = drawn
        leg, out_of_reach = Leg.measured(drawn), "seat_finish_m" in fit.problems
        if is_posing:
            knee_deg = self._drawn_pose_deg(values)
            self.drawing.show_rower(leg, float(leg.seat_m(np.array(knee_deg))), handle=(knee_deg - 50) / 200)
        else:
            self.drawing.show_rower(leg, back if out_of_reach else seat_m, held=out_of_reach)

    def _drawn_pose_deg(self, values: Mapping[str, float]) -> float:
        """That of the next pose to take; or with all taken, of the one in focus."""
        in_focus = (n for n, pose in enumerate(POSE_KEYS) if any(self.fields[key].hasFocus() for key in pose))
        number = next(in_focus, len(STEPS) - 1) if self.poses.current is None else self.poses.current
        return values.get(POSE_KEYS[number][1], STEPS[number].knee_deg)
