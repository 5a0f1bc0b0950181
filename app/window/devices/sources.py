"""The running rig, and its live picture."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ....acquisition.live.analysis import LiveAnalysis
from ....acquisition.live.monitor import Monitor
from ....acquisition.live.rig import Rig
from ....acquisition.live.station import DeviceAbsent, Station
from ....analysis.model import InputError, Kind
from ....widgets.shell import Shell
from ..jobs import Jobs
from ..studies import Studies

FRAME_MS = 15


class Sources(QObject):
    """`station_changed` follows every change of the station or of its channels."""

    station_changed = Signal()
    not_today_requested = Signal(list)

    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._studies = shell, studies
        self.station: Station | None = None
        self.monitor: Monitor | None = None
        self.analysis: LiveAnalysis | None = None
        self.speed = 1.0
        self._jobs = Jobs(self)
        self._is_wanted = False
        self._closing: list[Station] = []
        self._body: Mapping[str, float] = {}
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._draw)
        self._timer.start()
        shell.record.freeze_button.toggled.connect(lambda frozen: self.monitor and self.monitor.freeze(frozen))
        shell.step_changed.connect(self._seat_new_subject)
        # A trial keeps the measurements that it began with, and its live analysis must not lose count.
        studies.measurements_changed.connect(lambda: None if studies.locked else self._watch())

    @property
    def is_connecting(self) -> bool:
        """Whether a device has neither sent its first samples nor failed."""
        # Asked first, so that a device that connects meanwhile is never called ready before it is taken in.
        is_waiting = self.station is not None and any(link.state == "connecting" for link in self.station.links)
        self._take_in_devices()
        return self._jobs.busy or is_waiting

    def connect_rig(self, rig: Rig | None) -> None:
        """Replace the running rig; with None, only disconnect."""
        self._discard(self.station)
        self._adopt(None)
        self._is_wanted = rig is not None
        self._body = body = self._studies.measurements
        closing, speed = list(self._closing), self.speed

        def work(_: object) -> Station | None:
            # A port or a Bluetooth link must be free before it can be taken again.
            for old in closing:
                old.close()
            return Station(rig, body, speed) if rig and rig.devices else None

        def done(station: Station | None) -> None:
            self._closing = [old for old in self._closing if old not in closing]
            self._adopt(station)

        self._jobs.start(work, done, self._shell.tell, self._discard)

    def remap(self, rig: Rig) -> None:
        if self.station is not None:
            self.station.remap(rig)
            self._adopt(self.station)

    def switch(self, rig: Rig) -> None:
        """Follow which of the running rig's devices are on today."""
        if self._jobs.busy and self._is_wanted:
            self.connect_rig(rig)
        elif self.station is not None:
            self.station.switch(rig)
            self._adopt(self.station)

    def remedies(self, refusal: InputError) -> dict[str, Callable[[], object]]:
        """The buttons to offer beside the station's refusal to record."""
        if isinstance(refusal, DeviceAbsent):
            return {"Not today": lambda: self.not_today_requested.emit(refusal.names)}
        return {}

    def close(self) -> None:
        self._jobs.close()
        for station in filter(None, (self.station, *self._closing)):
            station.close()
        self.station = self.monitor = self.analysis = None

    def _discard(self, station: Station | None) -> None:
        if station is not None:
            station.close(wait=False)
            self._closing.append(station)

    def _seat_new_subject(self) -> None:
        """The simulated rower has the subject's legs, so it starts again once they have changed."""
        self._studies.save()
        station = self.station
        is_simulator = station is not None and all(entry.driver == "simulated-rower" for entry in station.rig.devices)
        if station and is_simulator and self._body != self._studies.measurements and not self._studies.locked:
            self.connect_rig(station.rig)

    def _adopt(self, station: Station | None) -> None:
        self.station = station
        channels = station.channels if station else []
        described = any(channel.kind is not Kind.OTHER for channel in channels)
        self._shell.record.chooser.offer({c.name: not (described and c.kind.is_auxiliary) for c in channels})
        self._shell.record.reset_scales()
        self._shell.simulated.say("SIMULATED source" if station and station.simulated else "", "warning")
        self._watch()
        self.station_changed.emit()

    def _take_in_devices(self) -> None:
        if self.station is not None and self.station.refresh():
            self._adopt(self.station)

    def _watch(self) -> None:
        """With no session open, the knee is that of the simulated or replayed rower."""
        self._shell.record.freeze_button.setChecked(False)
        station = self.station
        self.monitor = self.analysis = None
        if station is not None and station.streams:
            self.monitor = Monitor(station, self._studies.measurements or station.measurements)
            self.analysis = LiveAnalysis(self.monitor)
        else:
            self._shell.record.show_frame(None)

    def _draw(self) -> None:
        self._take_in_devices()
        if self.monitor is not None and self.analysis is not None:
            self.monitor.update()
            self.analysis.update()
            page = self._shell.record
            if page.isVisible():
                page.show_frame(self.monitor.frame(page.window_s, page.columns, page.chooser.hidden))
