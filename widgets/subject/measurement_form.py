"""Every input of the knee model, beside a drawing and the knee range that they imply."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ...analysis.methods.knee.legs import check_leg, has_poses
from ...analysis.methods.knee.model import Fit, Leg, check_fit
from ...analysis.methods.knee.pose_fit import LENGTHS, PosedLeg
from ...analysis.model import DEFAULTS, EXAMPLE_SUBJECT, MEASUREMENTS, InputError, counted
from ...analysis.model.measurements import (
    ALL_MEASUREMENTS,
    CHECKING_KEYS,
    MACHINE_KEYS,
    MODEL_KEYS,
    POSE_KEYS,
    POSE_MEASUREMENTS,
    Owner,
    confirmation,
    defaults_in,
    in_words,
    without_cleared_poses,
)
from ..controls.basic import button, column
from ..controls.cards import Card, Elided
from ..controls.sizes import TITLE
from .board import Board
from .fields import COPIED, DEFAULT, TYPING_MS, MeasurementField, UnitField
from .form_cards import Remark, list_card, machine_cards, stacked
from .knee_gauge import KneeGauge
from .measurement_drawing import MeasurementDrawing
from .pose_form import STEPS, PoseForm
from .to_do import ToDo

BODY, MACHINE, POSES, CLINICAL = "Subject and session", "Machine", "Knee poses", "Clinical and gait"
_OWNERS: tuple[Owner, ...] = ("subject", "session", "machine")
_KEYS = {owner: [key for key, each in MEASUREMENTS.items() if each.owner == owner] for owner in _OWNERS}
_UNCHOSEN = "Click a field to see how it is measured. Only the knee angle in rowing needs them."


class MeasurementForm(QWidget):
    """Text that is not a plausible value stays in its field as a draft, and is never used as a number.

    The Subject screen gives it three more cards to lay out with its own. A trial's dialog has none.
    """

    edited = Signal()
    checked = Signal()

    def __init__(self, person: Card | None = None, notes: Card | None = None, clinical: Card | None = None) -> None:
        super().__init__()
        self.fields = {key: self._field(key) for key in ALL_MEASUREMENTS}
        self.remarks = {owner: Remark() for owner in _OWNERS}
        self.drawing = MeasurementDrawing()
        self.how, self.summary = Remark(3), Remark(5)
        self.knee_range, self._gauge = Elided(scale=TITLE), KneeGauge()
        self.poses = PoseForm(self.fields)
        self.poses.edited.connect(self._changed)
        self.poses_button = button("Take three knee poses", self.show_poses, icon="angle-acute")
        self._in_focus = ""
        self._pause = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._pause.timeout.connect(self._check)

        own = {owner: [self.fields[key] for key in keys] for owner, keys in _KEYS.items()}
        leg = list_card("Leg", "tape-measure", own["subject"], self.remarks["subject"], is_wide=not person)
        session = list_card("This session", "shoe-sneaker", own["session"], self.remarks["session"], is_wide=not person)
        self._side_by_side = ((person, leg), (notes, session)) if person and notes else ()
        sections: dict[str, Sequence[QWidget]] = {
            BODY: (stacked(person, session), stacked(leg, notes)) if person else (stacked(leg, session),),
            MACHINE: (machine_cards(self.fields, self.remarks["machine"], is_shared=bool(person)),),
            POSES: (Card(POSES, self.poses, icon="angle-acute"),),
            **({CLINICAL: (clinical,)} if clinical else {}),
        }
        self.picture = Card("Drawing", column(self.drawing, self.how, growing=self.drawing), icon="ruler")
        angle = column(self.knee_range, self.summary, self._gauge, self.poses_button)
        angle.setStretchFactor(self.summary, 1)
        angle.setStretchFactor(self._gauge, 1)
        implied = Card("Range of the knee", angle, icon="angle-obtuse")
        self.board = Board(sections, (self.picture, implied))
        self.tabs = self.board.tabs
        # The leg is measured before the session's values are known, though it stands to their right.
        controls = [each for field in own["subject"] + own["session"] for each in (field, field.confirm_button)]
        for first, second in pairwise([*(person.findChildren(UnitField)[-1:] if person else ()), *controls]):
            self.setTabOrder(first, second)
        self.board.section_changed.connect(self._change_section)
        self.setLayout(layout := column(self.board))
        layout.setContentsMargins(0, 0, 0, 0)
        if person is None:
            self.checked.connect(
                lambda: self.board.mark({part: own.state for part, own in self.to_do(has_seat=True).items()})
            )
        self._check()

    def show_values(
        self, values: Mapping[str, float], drafts: Mapping[str, str], copied: Mapping[str, float] | None = None
    ) -> None:
        values = without_cleared_poses(values)
        defaults = defaults_in(values)
        for key, field in self.fields.items():
            text = drafts.get(key) or (field.measurement.text(values[key]) if key in values else "")
            field.show_value(text, is_confirmed=key not in defaults, copied=(copied or {}).get(key))
        self._check()

    def show_poses(self) -> None:
        self.board.show_section(POSES)
        self.poses.rows[self.poses.current or 0].seat.setFocus()

    def read(self) -> tuple[dict[str, float], dict[str, str]]:
        """The valid values with their confirmations, and for every other field that is not blank the reason."""
        values, problems = {}, {}
        for key, field in self.fields.items():
            if field.text().strip():
                try:
                    values[key] = value = field.measurement.parse(field.text())
                except InputError as error:
                    problems[key] = str(error)
                    continue
                if value == DEFAULTS.get(key) and field.origin(value) != DEFAULT:
                    values[confirmation(key)] = value
        return values, problems

    def copied(self) -> dict[str, float]:
        """The values of the last session that have not been confirmed for this one."""
        values = self.read()[0]
        return {key: values[key] for key in self._with_origin(COPIED, list(MEASUREMENTS), values)}

    def to_do(self, has_seat: bool) -> dict[str, ToDo]:
        """By section. Nothing is needed without a seat's sensor, unless somebody has begun to measure the leg."""
        values, problems = self.read()
        is_begun = any(key not in DEFAULTS for key in (*values, *problems) if key in ALL_MEASUREMENTS)
        problems, is_posed = {**check_leg(values).problems, **problems}, has_poses(values)
        needed = (LENGTHS if is_posed else MEASUREMENTS) if has_seat or is_begun else ()

        def of(keys: Sequence[str]) -> ToDo:
            keys = [key for key in keys if key in needed]
            return ToDo(
                wrong=tuple(in_words([key]) for key in keys if key in problems),
                missing=tuple(in_words([key]) for key in keys if key in MODEL_KEYS and key not in {*values, *problems}),
                defaults=len(self._with_origin(DEFAULT, keys, values)),
                copied=len(self._with_origin(COPIED, keys, values)),
                is_optional=not keys,
            )

        bad_poses = ("knee poses",) if problems.keys() & {"poses", *POSE_MEASUREMENTS} else ()
        is_flat = not is_posed and values.keys() >= {*MODEL_KEYS} and check_fit(values).leg is None
        return {
            BODY: of(_KEYS["subject"] + _KEYS["session"]),
            MACHINE: ToDo(wrong=("the foot plate's points",)) if is_flat else of(MACHINE_KEYS),
            POSES: ToDo(wrong=bad_poses, is_optional=not is_posed),
        }

    def showEvent(self, event: QShowEvent) -> None:
        # So that the two columns divide at one height.
        for smaller, larger in self._side_by_side:
            smaller.setMinimumHeight(larger.minimumSizeHint().height())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self._in_focus = watched.objectName()
            self._check()
        return False

    def _field(self, key: str) -> MeasurementField:
        field = MeasurementField(ALL_MEASUREMENTS[key])
        field.installEventFilter(self)
        field.textEdited.connect(self._typed)
        field.editingFinished.connect(self._check)
        field.confirmation_changed.connect(lambda: self._confirm(key))
        return field

    def _typed(self) -> None:
        self._pause.start()
        self.edited.emit()

    def _confirm(self, key: str) -> None:
        self._in_focus = key
        self._changed()

    def _changed(self) -> None:
        self._check()
        self.edited.emit()

    def _change_section(self) -> None:
        self._in_focus = {MACHINE: MACHINE_KEYS[0], POSES: POSE_KEYS[0][1]}.get(self.board.section, "")
        self._check()

    def _with_origin(self, origin: str, keys: Sequence[str], values: Mapping[str, float]) -> list[str]:
        return [key for key in keys if self.fields[key].origin(values.get(key)) == origin]

    def _check(self) -> None:
        values, problems = self.read()
        fit, is_posed, is_posing = check_leg(values), has_poses(values), self._in_focus in POSE_MEASUREMENTS
        problems = {**fit.problems, **problems}
        for key, field in self.fields.items():
            is_needed = not is_posed or key in LENGTHS or key in POSE_MEASUREMENTS
            field.judge(values.get(key), problems.get(key, ""), is_needed)
        for owner, remark in self.remarks.items():
            if wrong := [key for key in _KEYS[owner] if key in problems]:
                remark.say(problems[self._in_focus if self._in_focus in wrong else wrong[0]], "alarm")
            elif is_posed:
                remark.say("With the knee poses, shank and thigh are all that is needed.", "muted")
            else:
                remark.say(self._unconfirmed(owner, values), "warning")
        self.poses.show_fit(values, problems, fit)
        is_loose = isinstance(fit.leg, PosedLeg) and (fit.leg.loose_note or fit.leg.straight_note)
        # While poses are being taken, what the other model lacks is beside the point.
        summary = fit.summary if is_posed or not is_posing else "Its range appears here once three poses are taken."
        self.summary.say(
            summary, "alarm" if fit.problems else "warning" if is_loose else "plain" if fit.leg else "muted"
        )
        self._gauge.show_range(range_deg := _knee_range(fit, values))
        headline = " to ".join(f"{angle:.0f}°" for angle in range_deg)
        self.knee_range.say(headline or "Not known yet", "plain" if headline else "muted")
        self.poses_button.setVisible(not (is_posed or is_posing))
        self._draw(values, fit)
        self.checked.emit()

    def _unconfirmed(self, owner: Owner, values: Mapping[str, float]) -> str:
        defaults, copied = (len(self._with_origin(origin, _KEYS[owner], values)) for origin in (DEFAULT, COPIED))
        if owner == "machine" and defaults:
            return (
                f"Still the example machine's: {defaults} of these {len(MACHINE_KEYS)} values. Type yours, or press "
                "the tick where it is the same. Three knee poses make them all optional."
            )
        counts = {counted(defaults, "default"): defaults, f"{counted(copied, 'value')} from last time": copied}
        what = " and ".join(text for text, count in counts.items() if count)
        return f"{what}: type what you measure, or confirm with the tick." if what else ""

    def _draw(self, values: Mapping[str, float], fit: Fit) -> None:
        key, is_posing = self._in_focus, self._in_focus in POSE_MEASUREMENTS
        chosen = ALL_MEASUREMENTS.get(key)
        self.picture.title.say(chosen.title if chosen else "How to measure")
        self.how.say(chosen.how if chosen else _UNCHOSEN, "plain" if chosen else "muted")
        # The drawing fills what is not yet measured from the example, so that it can guide the measuring.
        drawn = {**EXAMPLE_SUBJECT, **values}
        if check_fit(drawn).leg is None:
            drawn = EXAMPLE_SUBJECT
        self.drawing.mark(drawn, "" if is_posing else key, shows_geometry=not is_posing)
        front, back = drawn["seat_catch_m"], drawn["seat_finish_m"]
        seat_m = {"seat_catch_m": front, "seat_finish_m": back}.get(key, 0.4 * front + 0.6 * back)
        leg, out_of_reach = Leg.measured(drawn), "seat_finish_m" in fit.problems
        if is_posing:
            knee_deg = self._drawn_pose_deg(values)
            self.drawing.show_rower(leg, float(leg.seat_m(np.array(knee_deg))), handle=(knee_deg - 50) / 200)
        else:
            self.drawing.show_rower(leg, back if out_of_reach else seat_m, held=out_of_reach)

    def _drawn_pose_deg(self, values: Mapping[str, float]) -> float:
        """That of the next pose to take; or with all taken, of the one in focus."""
        in_focus = next(number for number, pose in enumerate(POSE_KEYS) if self._in_focus in pose)
        number = in_focus if self.poses.current is None else self.poses.current
        return values.get(POSE_KEYS[number][1], STEPS[number].knee_deg)


def _knee_range(fit: Fit, values: Mapping[str, float]) -> tuple[float, ...]:
    """Between the outer poses, or else from catch to finish."""
    seats_m = fit.leg.span_m if isinstance(fit.leg, PosedLeg) else [values[k] for k in CHECKING_KEYS if k in values]
    if fit.leg is None or fit.problems or len(seats_m) < 2:
        return ()
    return tuple(fit.leg.knee_deg(np.array(seats_m))[0].tolist())
