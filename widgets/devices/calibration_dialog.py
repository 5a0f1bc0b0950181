"""Calibrate one channel, step by step, while its live value is in view."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QComboBox, QFormLayout, QLayout, QLineEdit, QTabWidget, QWidget

from ...analysis.live.movement import in_words, quantity, to_standard
from ...analysis.live.plausibility import question_calibration, question_encoder, question_sensitivity
from ...analysis.model import VOLTS, Channel, InputError, Kind, errors_to, parse_number, shown_unit
from ...analysis.model.measurements import Measurement
from ...analysis.signals import calibration
from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, fill_choices, named, row
from ..controls.sizes import HEADING

_UNITS = {"position": "m", "angle": "deg", "flexion": "deg", "force": "N"}
_LENGTH = Measurement("length_m", "machine", "The length", -1e6, 1e6, None, "")
_FIELDS = {
    "first_true": "First true value",
    "second_true": "Second true value",
    "first_raw": "First reading",
    "second_raw": "Second reading",
    "unit": "Unit",
    "pulses": "Pulses a turn",
    "travel": "Travel in one turn",
    "travel_unit": "Unit of the travel",
    "sensitivity": "Sensitivity (mV/g)",
    "gain": "Amplifier gain",
    "volts": "Volts a count",
}
_EDGES = {"4": "every edge of both tracks (×4)", "2": "both edges of one track (×2)", "1": "one a pulse (×1)"}


@dataclass(frozen=True)
class _Step:
    """`question` says why the calibration is unlikely. One that `has_zero` fixes the offset too."""

    channel: Channel
    question: str = ""
    has_zero: bool = False


class CalibrationDialog(Dialog):
    """`read` gives the channel's raw value right now, and `read_held` only while it is still.

    `apply` is given the channel after each step, and whether that has set its zero. All three may raise InputError.
    """

    def __init__(
        self,
        parent: QWidget,
        channel: Channel,
        read: Callable[[], float],
        read_held: Callable[[], float],
        *,
        apply: Callable[[Channel, bool], None],
    ) -> None:
        super().__init__(parent, f"Calibrate {channel.name}", size=(620, 380))
        self.channel, self._read, self._read_held, self._use = channel, read, read_held, apply
        unit = _UNITS.get(quantity(channel.kind), "")
        self._is_length = is_length = unit == "m"
        self.fields = fields = {key: named(QLineEdit(self), name) for key, name in _FIELDS.items()}
        for key, text in {
            "gain": "1",
            "unit": unit,
            "travel_unit": unit,
            "travel": "360" if unit == "deg" else "",
        }.items():
            fields[key].setText(text)
        for key in ("unit", "travel_unit"):
            fields[key].setHidden(is_length)
        in_mm = " Lengths are in mm, unless you type a unit, as in 1.3 m." if is_length else ""
        reads = "mm reads" if is_length else "reads"
        fields["volts"].setEnabled(channel.unit not in VOLTS)
        self.edges = QComboBox()
        fill_choices(self.edges, _EDGES)
        self.read_buttons = [button("Read now", partial(self._capture, key)) for key in ("first_raw", "second_raw")]
        self.reading, self.banner = Text(scale=HEADING), Banner()
        self.tabs = QTabWidget()
        self._steps: list[Callable[[], _Step]] = []

        self._add(
            "Two points",
            f"Hold the sensor at a known position or load and read it; then at a second one, far from it.{in_mm}",
            self._two_points,
            {
                "First true value": row(fields["first_true"], Text(reads), fields["first_raw"], self.read_buttons[0]),
                "Second true value": row(
                    fields["second_true"], Text(reads), fields["second_raw"], self.read_buttons[1]
                ),
                **({} if is_length else {"Unit": row(fields["unit"], STRETCH)}),
            },
        )
        self._add(
            "Counts a turn",
            f"For an encoder. Give a negative travel if it counts down in the drive. Then set its zero.{in_mm}",
            self._counts,
            {
                "Pulses a turn": row(fields["pulses"]),
                "The board counts": row(self.edges),
                "Travel in one turn": row(fields["travel"], Text("mm" if is_length else "in"), fields["travel_unit"]),
            },
        )
        hint = calibration.zero_hint(channel)
        self._add("Zero", f"{hint} Applying takes the present reading for that, and keeps the scale.", self._zero, {})
        self._add(
            "Accelerometer",
            "From the sensor's data sheet and the amplifier's setting. The result is in m/s².",
            self._accelerometer,
            {
                "Sensitivity (mV/g)": row(fields["sensitivity"]),
                "Amplifier gain": row(fields["gain"]),
                "Volts a count": row(fields["volts"]),
            },
        )
        self.tabs.setCurrentIndex(3 if channel.kind is Kind.MMG else int(channel.unit == "counts"))
        self.apply_button = button("Apply", self._apply, look="next")
        footer = row(STRETCH, self.apply_button, button("Close", self.accept))
        self.setLayout(column(self.reading, self.tabs, self.banner, footer, growing=self.tabs))
        self.tabs.currentChanged.connect(self.banner.clear)
        for field in fields.values():
            field.textChanged.connect(self.banner.clear)
        self.show_reading()

    def show_reading(self) -> None:
        try:
            raw = self._read()
        except InputError as error:
            self.reading.say(str(error), "warning")
            return
        channel = self.channel
        value, factor = channel.gain * raw + channel.offset, to_standard(channel)
        now = in_words(channel.kind, value * factor) if factor else f"{value:.5g} {shown_unit(channel.value_unit)}"
        self.reading.say(f"Now {now}, from a raw {raw:.6g} {shown_unit(channel.unit) if channel.unit else ''}")

    def _add(self, title: str, hint: str, step: Callable[[], _Step], rows: dict[str, QLayout]) -> None:
        page = QWidget()
        form = QFormLayout(page)
        form.addRow(Text(hint, "muted", wrap=True))
        for caption, layout in rows.items():
            form.addRow(caption, layout)
        self.tabs.addTab(page, title)
        self._steps.append(step)

    def _number(self, key: str) -> float:
        if not self.fields[key].text().strip():
            self.fields[key].setFocus()
            raise InputError("Fill in every field first.")
        is_length = self._is_length and key in ("first_true", "second_true", "travel")
        return (_LENGTH.parse if is_length else parse_number)(self.fields[key].text())

    def _two_points(self) -> _Step:
        first, second = ((self._number(f"{n}_raw"), self._number(f"{n}_true")) for n in ("first", "second"))
        channel = calibration.two_points(self.channel, first, second, self.fields["unit"].text())
        return _Step(channel, question_calibration(channel, (first[0], second[0])), has_zero=True)

    def _counts(self) -> _Step:
        counts, travel = self._number("pulses") * int(self.edges.currentData()), self._number("travel")
        channel = calibration.counts_per_turn(self.channel, counts, travel, self.fields["travel_unit"].text())
        return _Step(channel, question_encoder(channel, travel))

    def _zero(self) -> _Step:
        return _Step(calibration.zero_at(self.channel, self._read_held()), has_zero=True)

    def _accelerometer(self) -> _Step:
        volts = self._number("volts") if self.fields["volts"].isEnabled() else None
        sensitivity = self._number("sensitivity")
        channel = calibration.accelerometer(self.channel, sensitivity, self._number("gain"), volts)
        return _Step(channel, question_sensitivity(sensitivity))

    def _capture(self, key: str) -> None:
        with errors_to(self.banner.say):
            self.fields[key].setText(f"{self._read():.8g}")

    def _apply(self) -> None:
        with errors_to(self.banner.say):
            step = self._steps[self.tabs.currentIndex()]()
            if step.question:
                self.banner.say(f"Not applied. {step.question}", "warning", {"Apply anyway": lambda: self._take(step)})
            else:
                self._take(step)

    def _take(self, step: _Step) -> None:
        with errors_to(self.banner.say):
            self._use(step.channel, step.has_zero)
            self.channel = step.channel
            self.banner.say(f"Applied: scale {self.channel.scale:.6g}, offset {self.channel.offset:.6g}.", "plain")
            self.show_reading()
