"""The cards that hold the measurements' fields."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from ...analysis.model.measurements import DIRECTIONS, MEASUREMENTS, PLATE_POINTS
from ..controls.basic import Text, Tone, boxed, column, tooltip
from ..controls.cards import Card, Elided
from ..controls.sizes import GAP, SMALL, TIGHT
from .fields import MeasurementField

_ORIGIN = "Measure from the origin: the middle of the rail's top, at the seat's front stop."
_LONGEST_CAPTION = max((each.title for each in MEASUREMENTS.values() if each.owner != "machine"), key=len) + " "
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


def list_card(title: str, icon: str, fields: Sequence[MeasurementField], remark: Remark, *, is_wide: bool) -> Card:
    layout = column(_listed(fields, is_wide), remark, growing=remark)
    layout.setSpacing(TIGHT)
    return Card(title, layout, icon=icon)


def _listed(fields: Sequence[MeasurementField], is_wide: bool) -> QGridLayout:
    """A wide one says beside each field how it is measured."""
    grid = labelled([(field.measurement.title, (field, field.confirm_button)) for field in fields])
    if is_wide:
        for line, field in enumerate(fields):
            grid.addWidget(hint := Elided(field.measurement.how.partition(". ")[0].rstrip("."), "muted"), line, 3)
            hint.setContentsMargins(GAP, 0, 0, 0)
        grid.setColumnMinimumWidth(0, fields[0].fontMetrics().horizontalAdvance(_LONGEST_CAPTION))
        grid.setColumnStretch(0, 0)
        grid.setColumnStretch(3, 1)
    return grid


def stacked(*cards: Card | None, shares: Sequence[int] = (1, 1)) -> QWidget:
    layout = column()
    layout.setSpacing(GAP)
    for card, share in zip(cards, shares, strict=True):
        if card is not None:
            layout.addWidget(card, share)
    return boxed(layout)


def machine_cards(fields: Mapping[str, MeasurementField], remark: Remark, *, is_shared: bool) -> QWidget:
    """The two values that stand alone, and under them the foot plate's four points by three directions."""
    singles = _listed([fields["seat_height_m"], fields["hole_pitch_m"]], is_wide=True)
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
    points.setColumnMinimumWidth(0, singles.columnMinimumWidth(0))
    plate = column(Elided(_ORIGIN, "muted"), points, remark)
    plate.setStretch(1, 1)
    return stacked(
        Card(
            "Rowing machine",
            singles,
            icon="rowing",
            tools=(Text("Shared by the whole study" if is_shared else "", "muted"),),
        ),
        Card("Its foot plate, in hole 1", plate, icon="vector-square"),
        shares=(0, 1),
    )
