"""Calibrating a sensor, and asking for a new zero whenever an encoder has lost its own."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from ....analysis.live.movement import course_of, quantity
from ....analysis.live.stillness import MOST_TRAVEL
from ....analysis.model import Channel, InputError, errors_to
from ....analysis.signals.calibration import zero_at, zero_hint
from ....widgets.controls.basic import ignore_double_clicks
from ....widgets.devices.calibration_dialog import CalibrationDialog
from ....widgets.shell import Shell
from ..jobs import every
from ..studies import Studies
from .live_channels import LiveChannels, Remap
from .sources import Sources

HELD_S = 0.5
_CALIBRATION = {"invert", "scale", "offset", "calibrated_unit"}


class Calibrating(QObject):
    """The demand for a zero takes the alarm's place whenever that is free, until it is met or put off."""

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, live: LiveChannels, remap: Remap) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._sources = shell, shell.devices, studies, sources
        self._live, self._remap = live, remap
        self._due: list[str] = []
        self._put_off: set[str] = set()
        self._demand = ""
        self._timer = every(250, self, self._watch_zeros)
        self._page.calibration_requested.connect(self._calibrate_row)
        self._page.chosen.calibration_requested.connect(lambda: self._calibrate(live.channel) if live.channel else None)
        self._page.chosen.zero_requested.connect(lambda: self.set_zero(live.channel.name) if live.channel else None)
        studies.session_changed.connect(self._put_off.clear)

    def set_zero(self, name: str) -> None:
        with errors_to(self._shell.tell):
            zeroed = zero_at(self._channel(name), self._held_reading(name))
            self._apply(zeroed, has_zero=True, said=f"The zero of {name} is set.")
        self._watch_zeros()

    def _channel(self, name: str) -> Channel:
        if (channel := next((each for each in self._live.channels if each.name == name), None)) is None:
            raise InputError(f"{name} is no longer in the rig.")
        return channel

    def _reading(self, name: str) -> float:
        if self._sources.monitor is None:
            raise InputError("Nothing is connected.")
        return self._sources.monitor.raw_reading(name)

    def _held_reading(self, name: str) -> float:
        channel = self._channel(name)
        recent = self._live.recent(channel, HELD_S)
        course = course_of(channel, recent) if recent and channel.kind.is_sensor else None
        limit = MOST_TRAVEL[quantity(channel.kind)] / 4 if course and course.is_calibrated else 0.0
        if course and course.span > max(limit, (3 if limit else 20) * course.grain):
            raise InputError(f"{name} is moving, so its zero was not set. {zero_hint(channel)}")
        return self._reading(name)

    def _apply(self, calibrated: Channel, has_zero: bool, said: str = "") -> None:
        present = self._channel(calibrated.name)
        changed = present.edited(calibrated.model_dump(include=_CALIBRATION))
        self._remap(
            [changed if each == present else each for each in self._live.channels],
            said or f"Calibrated {changed.name}.",
        )
        if (station := self._sources.station) is not None:
            (station.take_as_zeroed if has_zero else station.doubt_zero)(changed.name)

    def _calibrate_row(self) -> None:
        table = self._page.channels
        if table.currentIndex().isValid():
            self._calibrate(table.channels[table.currentIndex().row()])
        else:
            self._shell.tell("Click the channel to calibrate first.", "warning")

    def _calibrate(self, channel: Channel) -> None:
        name = channel.name
        dialog = CalibrationDialog(
            self._shell, channel, lambda: self._reading(name), lambda: self._held_reading(name), apply=self._apply
        )
        self._timer.timeout.connect(dialog.show_reading)
        dialog.show()

    def _watch_zeros(self) -> None:
        station, alarm = self._sources.station, self._shell.alarm
        due = station.unzeroed if station else []
        for channel in (each for each in due if each.name not in self._due):
            self._put_off.discard(channel.name)
            if station is not None and station.recorder is not None:
                station.recorder.mark(station.clock.now_s(), f"{channel.name} may have lost its zero")
        self._due = [channel.name for channel in due]
        shown = alarm.message.text()
        if shown and shown != self._demand:
            return
        first = next((channel for channel in due if channel.name not in self._put_off), None)
        self._demand, actions = self._demand_for(first) if first else ("", {})
        if self._demand != shown:
            alarm.say(self._demand, "warning", actions)
            # The next encoder's demand takes this one's place, and its sensor is not at its zero yet.
            for control in alarm.buttons.values():
                ignore_double_clicks(control)

    def _demand_for(self, channel: Channel) -> tuple[str, dict[str, Callable[[], object]]]:
        def put_off() -> None:
            self._put_off.add(channel.name)
            self._watch_zeros()

        demand = f"{channel.name} needs a new zero: its encoder counts from where it was when its device started."
        if self._studies.locked:
            return f"{demand} Its offset can be corrected in Review.", {"Dismiss": put_off}
        return f"{demand} {zero_hint(channel)}", {"Set zero": lambda: self.set_zero(channel.name), "Later": put_off}
