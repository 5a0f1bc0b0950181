"""The cards that hold the measurements' fields."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from ...analysis.model.measurements import DIRECTIONS, PLATE_POINTS
from ..controls.basic import Text, Tone, boxed, column, tooltip
from ..controls.cards import Card, Elided
from ..controls.sizes import GAP, MARGIN, SMALL, TIGHT
from .fields import MeasurementField

_ORIGIN = "Measure from the origin: the middle of the rail's top, at the seat's front stop."
_SIGNS = {"x": "negative in front", "y": "out from the middle", "z": "negative below"}


class Remark(Text):
    """Takes what room is left in its card, so that whatever it says moves nothing."""

    def __init__(self, lines: int = 2) -> None:
        super().__init__(wrap=True)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._lines = lines

    def say(self, text: str, tone: Tone = "plain") -> None:
        super().say(text, tone)
        self.setToolTip(tooltip(text))

    def sizeHint(self) -> QSize:
        return QSize(0, self._lines * (self.fontMetrics().lineSpacing() + 1))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def hasHeightForWidth(self) -> bool:
        return False

    def heightForWidth(self, width: int) -> int:
        return -1


def labelled(rows: Sequence[tuple[str, Sequence[QWidget]]]) -> QGridLayout:
    """A row for each caption, which takes the room that its controls leave."""
    grid = QGridLayout()
    grid.setSpacing(TIGHT)
    grid.setColumnStretch(0, 1)
    for line, (caption, controls) in enumerate(rows):
        for place, widget in enumerate((Text(caption), *controls)):
            grid.addWidget(widget, line, place)
    return grid


def list_card(title: str, icon: str, fields: Sequence[MeasurementField], remark: Remark) -> Card:
    grid = labelled([(field.measurement.title, (field, field.confirm_button)) for field in fields])
    return Card(title, column(grid, remark, growing=remark), icon=icon)


def stacked(*cards: Card | None, shares: Sequence[int] = (1, 1)) -> QWidget:
    layout = column()
    layout.setSpacing(GAP)
    for card, share in zip(cards, shares, strict=True):
        if card is not None:
            layout.addWidget(card, share)
    return boxed(layout)


def machine_cards(fields: Mapping[str, MeasurementField], remark: Remark) -> QWidget:
    """The two values that stand alone, and under them the foot plate's four points by three directions."""
    alone = [fields[key] for key in ("seat_height_m", "hole_pitch_m")]
    hints = {own: Elided(own.measurement.how, "muted") for own in alone}
    singles = labelled([(own.measurement.title, (own, own.confirm_button, hints[own])) for own in alone])
    for hint in hints.values():
        hint.setIndent(GAP)
    singles.setColumnStretch(0, 0)
    singles.setColumnStretch(3, 1)
    points, middle = QGridLayout(), Qt.AlignmentFlag.AlignVCenter
    points.setSpacing(TIGHT)
    for number, (axis, direction) in enumerate(DIRECTIONS.items()):
        for line, text in enumerate((Text(direction.capitalize()), Text(_SIGNS[axis], "muted", SMALL))):
            text.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            points.addWidget(text, line, 1 + 3 * number, 1, 3)
        points.setColumnStretch(3 + 3 * number, 1)
    for line, (point, title) in enumerate(PLATE_POINTS.items(), 2):
        points.addWidget(caption := Text(title), line, 0)
        caption.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        points.setRowStretch(line, 1)
        for number, axis in enumerate(DIRECTIONS):
            points.addWidget(field := fields[f"{point}_{axis}_m"], line, 1 + 3 * number, middle)
            points.addWidget(field.confirm_button, line, 2 + 3 * number, middle)
    for grid in (singles, points):
        grid.setColumnMinimumWidth(0, max(map(remark.fontMetrics().horizontalAdvance, PLATE_POINTS.values())) + MARGIN)
    plate = column(Elided(_ORIGIN, "muted"), points, remark)
    plate.setStretch(1, 1)
    return stacked(
        Card("Rowing machine", singles, icon="rowing", tools=(Text("Shared by the whole study", "muted"),)),
        Card("Its foot plate, in hole 1", plate, icon="vector-square"),
        shares=(0, 1),
    )
