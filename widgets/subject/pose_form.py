"""The guided step that calibrates the knee angle from three held poses."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from ...analysis.live.held_pose import HeldPose
from ...analysis.methods.knee.model import Fit, Leg
from ...analysis.methods.knee.pose_fit import LENGTHS, PosedLeg
from ...analysis.methods.knee.poses import stored_poses
from ...analysis.model import EXAMPLE_SUBJECT
from ...analysis.model.measurements import POSE_KEYS
from ..controls.basic import STRETCH, Text, boxed, button, column, icon_button, row
from ..controls.sizes import TIGHT
from ..plots.rower_drawing import RowerDrawing
from .form_cards import Remark


class Step(NamedTuple):
    """`knee_deg` is the angle to draw until one has been read."""

    title: str
    how: str
    knee_deg: float


STEPS = (
    Step("Near the catch", "slide forward as far as the heels stay down", 55),
    Step("Mid-slide", "slide back until the knee is at about a right angle", 95),
    Step("Almost straight", "stop at about 160°, with the knee still a little bent", 160),
)
_ABOUT = (
    "With three poses, only shank and thigh need measuring. Strap the feet in. In each pose the subject holds still "
    "while you capture the seat and read the knee with a goniometer; 180° is straight."
)


class PoseRow(QWidget):
    capture_requested = Signal(int)
    cleared = Signal()

    def __init__(self, number: int, seat: QLineEdit, angle: QLineEdit) -> None:
        super().__init__()
        self.seat, self.angle, self.step = seat, angle, STEPS[number]
        self.title = Text(f"{number + 1}  {self.step.title}")
        self.title.setMinimumWidth(max(self.fontMetrics().horizontalAdvance(f"0  {each.title} ") for each in STEPS))
        self.message = Remark(1)
        hint = "Take the seat's position from the connected device"
        self.capture_button = button("Capture", lambda: self.capture_requested.emit(number), hint)
        self.capture_button.setFixedWidth(self.capture_button.sizeHint().width())
        self.clear_button = icon_button("close", f"Clear pose {number + 1}", self.clear)
        for field, quantity in ((seat, "seat position"), (angle, "knee angle")):
            field.setAccessibleName(f"{self.step.title}: {quantity}")
            field.setPlaceholderText(quantity.split()[0])
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("  -1000.0 mm  ") + 2 * TIGHT)
        inputs = row(self.title, self.capture_button, seat, angle, self.clear_button)
        inputs.setSpacing(TIGHT)
        words = column(STRETCH, inputs, self.message)
        words.setStretch(2, 2)
        words.setSpacing(2)
        figure, leg = RowerDrawing(), Leg.measured(EXAMPLE_SUBJECT)
        figure.setMinimumSize(1, 1)
        figure.show_rower(leg, float(leg.seat_m(np.array(self.step.knee_deg))), handle=(self.step.knee_deg - 50) / 200)
        layout = row(figure, words, growing=figure)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def clear(self) -> None:
        self.seat.clear()
        self.angle.clear()
        self.cleared.emit()


class PoseForm(QWidget):
    """Lays out the measurement form's own fields, which that form reads, checks and saves like any other.

    The buttons that capture are hidden until a live source is offered, as it is not for a trial that is recorded.
    """

    edited = Signal()
    capture_requested = Signal(int)
    devices_requested = Signal()

    def __init__(self, fields: Mapping[str, QLineEdit]) -> None:
        super().__init__()
        self.rows = [PoseRow(number, fields[seat], fields[angle]) for number, (seat, angle) in enumerate(POSE_KEYS)]
        self.about = Remark(3)
        self.about.say(_ABOUT, "muted")
        self.live = Remark()
        self.live.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.devices_button = button("Devices…", self.devices_requested.emit)
        self.next_step = Remark()
        self._source = boxed(row(self.live, self.devices_button, growing=self.live))
        self._source.hide()
        for pose in self.rows:
            pose.capture_requested.connect(self.capture_requested)
            pose.cleared.connect(self.edited)
            pose.capture_button.hide()
        self.setLayout(layout := column(self.about, self._source))
        for pose in self.rows:
            layout.addWidget(pose, 1)
        layout.addWidget(self.next_step)
        layout.setContentsMargins(0, 0, 0, 0)

    @property
    def current(self) -> int | None:
        """The first pose that lacks a number."""
        return next((n for n, pose in enumerate(self.rows) if not (pose.seat.text() and pose.angle.text())), None)

    def offer_capture(self) -> None:
        for widget in (self._source, *(pose.capture_button for pose in self.rows)):
            widget.show()

    def show_live(self, held: HeldPose | str) -> None:
        """What could be captured right now, or else why nothing can."""
        if isinstance(held, str):
            self.live.say(held)
        else:
            knee = "" if held.knee_deg is None else f", and the knee at {held.knee_deg:.0f}° by {held.sensor}"
            self.live.say(f"● The seat is steady at {1000 * held.seat_m:.0f} mm{knee}.")
        for pose in self.rows:
            pose.capture_button.setEnabled(not isinstance(held, str))

    def take(self, number: int, held: HeldPose) -> None:
        pose = self.rows[number]
        if held.knee_deg is not None:
            pose.angle.setText(f"{held.knee_deg:.1f}")
        elif pose.seat.text():
            # That reading was of the pose that this one replaces.
            pose.angle.clear()
        pose.seat.setText(f"{1000 * held.seat_m:.1f}")
        pose.angle.setFocus()
        self.edited.emit()

    def clear(self) -> None:
        for pose in self.rows:
            pose.clear()

    def show_fit(self, values: Mapping[str, float], problems: Mapping[str, str], fit: Fit) -> None:
        residuals = fit.leg.residuals_deg.tolist() if isinstance(fit.leg, PosedLeg) else []
        for number, (pose, (seat, angle)) in enumerate(zip(self.rows, POSE_KEYS, strict=True)):
            pose.capture_button.setText("Redo" if pose.seat.text() else "Capture")
            pose.clear_button.setEnabled(bool(pose.seat.text() or pose.angle.text()))
            pose.title.say(pose.title.text(), "plain" if self.current in (None, number) else "muted")
            if problem := problems.get(seat) or problems.get(angle):
                pose.message.say(problem, "alarm")
            elif residuals:
                pose.message.say(f"The fit gives {values[angle] + residuals[number]:.1f}° here.", "muted")
            elif seat in values and angle not in values:
                pose.message.say("Read the goniometer before the subject moves, and type the angle.", "warning")
            else:
                pose.message.say(f"Have the subject {pose.step.how}.", "muted")
        if not all(key in values for key in LENGTHS):
            self.next_step.say("Enter shank and thigh length under Leg.", "warning")
        elif isinstance(fit.leg, PosedLeg):
            self.next_step.say("Calibrated. Redo the poses if the foot plate or the seat's zero changes.")
        elif "poses" in fit.problems:
            self.next_step.say("There is no knee angle until these poses are redone or cleared.", "alarm")
        else:
            self.next_step.say(f"{len(stored_poses(values))} of {len(self.rows)} poses taken.", "muted")
