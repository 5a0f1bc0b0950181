"""Calibrate one channel, step by step, while its live value is in view."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLayout, QLineEdit, QTabWidget, QWidget

from ...analysis.model import VOLTS, Channel, InputError, Kind, errors_to, parse_number, shown_unit
from ...analysis.signals import calibration
from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, fill_choices, row

_UNITS = {"position": "m", "angle": "deg", "flexion": "deg", "force": "N"}
_ZERO_HINTS = {
    Kind.SEAT_POSITION: "Hold the seat against its front stop.",
    Kind.CRANK_ANGLE: "Hold the right crank horizontal, pointing back.",
}
_EDGES = {"4": "every edge of both tracks (×4)", "2": "both edges of one track (×2)", "1": "one a pulse (×1)"}


class CalibrationDialog(Dialog):
    """`read` gives the channel's raw value right now. `changed` carries the channel after each step."""

    changed = Signal(object)

    def __init__(self, parent: QWidget, channel: Channel, read: Callable[[], float]) -> None:
        super().__init__(parent, f"Calibrate {channel.name}", size=(620, 380))
        self.channel, self._read = channel, read
        unit = _UNITS.get(channel.kind.rpartition("_")[2], "")
        keys = ("first_true", "second_true", "first_raw", "second_raw", "pulses", "travel", "sensitivity", "volts")
        self.fields = fields = {key: QLineEdit() for key in keys}
        fields |= {"gain": QLineEdit("1"), "unit": QLineEdit(unit), "travel_unit": QLineEdit(unit)}
        fields["travel"].setText("360" if unit == "deg" else "")
        fields["volts"].setEnabled(channel.unit not in VOLTS)
        self.edges = QComboBox()
        fill_choices(self.edges, _EDGES)
        self.read_buttons = [button("Read now", partial(self._capture, key)) for key in ("first_raw", "second_raw")]
        self.reading, self.banner = Text(scale=1.2), Banner()
        self.tabs = QTabWidget()
        self._steps: list[Callable[[], Channel]] = []

        self._add(
            "Two points",
            "Hold the sensor at a known position or load and read it; then at a second one, far from the first.",
            self._two_points,
            {
                "First true value": row(fields["first_true"], Text("reads"), fields["first_raw"], self.read_buttons[0]),
                "Second true value": row(
                    fields["second_true"], Text("reads"), fields["second_raw"], self.read_buttons[1]
                ),
                "Unit": row(fields["unit"], STRETCH),
            },
        )
        self._add(
            "Counts a turn",
            "For an encoder. Give a negative travel if it counts down in the drive. Then set its zero.",
            self._counts,
            {
                "Pulses a turn": row(fields["pulses"]),
                "The board counts": row(self.edges),
                "Travel in one turn": row(fields["travel"], Text("in"), fields["travel_unit"]),
            },
        )
        hint = _ZERO_HINTS.get(channel.kind, "Leave the sensor unloaded, or at its zero position.")
        self._add("Zero", f"{hint} Applying makes the present reading zero and keeps the scale.", self._zero, {})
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
        self.apply_button = button("Apply", self._apply)
        footer = row(STRETCH, self.apply_button, button("Close", self.accept))
        self.setLayout(column(self.reading, self.tabs, self.banner, footer))
        self.show_reading()

    def show_reading(self) -> None:
        try:
            raw = self._read()
        except InputError as error:
            self.reading.say(str(error), "warning")
            return
        value = self.channel.gain * raw + self.channel.offset
        units = shown_unit(self.channel.value_unit), shown_unit(self.channel.unit)
        self.reading.say(f"Now {value:.5g} {units[0]}, from a raw {raw:.6g} {units[1]}")

    def _add(self, title: str, hint: str, step: Callable[[], Channel], rows: dict[str, QLayout]) -> None:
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
        return parse_number(self.fields[key].text())

    def _two_points(self) -> Channel:
        first, second = ((self._number(f"{n}_raw"), self._number(f"{n}_true")) for n in ("first", "second"))
        return calibration.two_points(self.channel, first, second, self.fields["unit"].text())

    def _counts(self) -> Channel:
        counts = self._number("pulses") * int(self.edges.currentData())
        return calibration.counts_per_turn(
            self.channel, counts, self._number("travel"), self.fields["travel_unit"].text()
        )

    def _zero(self) -> Channel:
        return calibration.zero_at(self.channel, self._read())

    def _accelerometer(self) -> Channel:
        volts = self._number("volts") if self.fields["volts"].isEnabled() else None
        return calibration.accelerometer(self.channel, self._number("sensitivity"), self._number("gain"), volts)

    def _capture(self, key: str) -> None:
        with errors_to(self.banner.say):
            self.fields[key].setText(f"{self._read():.8g}")

    def _apply(self) -> None:
        with errors_to(self.banner.say):
            self.channel = self._steps[self.tabs.currentIndex()]()
            self.banner.say(f"Applied: scale {self.channel.scale:.6g}, offset {self.channel.offset:.6g}.", "plain")
            self.show_reading()
            self.changed.emit(self.channel)
