"""The connected rig, and its live picture."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...acquisition.monitor import Monitor
from ...acquisition.rig import DeviceEntry, Rig, load_rig
from ...acquisition.station import Station
from ...analysis.channels import Kind
from ...analysis.errors import InputError
from ...analysis.quality import ADVICE
from ...widgets.controls import Tone
from ...widgets.shell import Shell
from .dialogs import ask_file
from .jobs import Jobs
from .studies import Studies

FRAME_MS = 25
_SIMULATOR = "simulated-rower"


class Sources(QObject):
    """The rig that was last connected is saved in the study, and connected again when the study opens."""

    station_changed = Signal()

    def __init__(self, shell: Shell, studies: Studies) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies = shell, shell.devices, studies
        self.station: Station | None = None
        self.monitor: Monitor | None = None
        self.speed = 1.0
        self.jobs = Jobs(self)
        self._body: Mapping[str, float] = {}
        self._timers = [
            QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer),
            QTimer(self, interval=1000),
        ]
        for timer, action in zip(self._timers, (self._draw, self._check), strict=True):
            timer.timeout.connect(action)
            timer.start()

        page = self._page
        page.simulator_requested.connect(lambda: self._connect_one({"driver": _SIMULATOR, **page.simulator.values()}))
        page.rig_requested.connect(lambda: ask_file(shell, "Load a rig", ["Rigs (*.toml)"], self.load))
        page.disconnect_requested.connect(lambda: self._adopt(None))
        page.channels.edited.connect(self._remap)
        page.channels.refused.connect(shell.tell)
        shell.record.freeze_button.toggled.connect(lambda frozen: self.monitor and self.monitor.freeze(frozen))
        shell.step_changed.connect(self._seat_new_subject)
        studies.study_opened.connect(self._restore)
        studies.measurements_changed.connect(self._watch)
        self._adopt(None)

    @property
    def measurements(self) -> dict[str, float]:
        """The subject's, or with no session open those of the simulated or replayed rower."""
        return self._studies.measurements or (self.station.measurements if self.station else {})

    def replay(self, path: Path) -> None:
        self._connect_one({"driver": "replay", "file": str(path.absolute())})

    def load(self, path: Path) -> None:
        try:
            self.connect_rig(load_rig(path))
        except InputError as error:
            self._shell.tell(str(error))

    def connect_rig(self, rig: Rig) -> None:
        if self._studies.locked:
            self._shell.tell("A trial is being recorded. Stop it first.")
            return
        self._adopt(None)
        self._page.state.say("Connecting…")
        body, speed = self._studies.measurements, self.speed
        self._body = body
        self.jobs.start(lambda _: Station(rig, body, speed), self._connected, self._failed, Station.close)

    def lock(self, locked: bool) -> None:
        for widget in (self._page.sources, self._page.channels):
            widget.setEnabled(not locked)
        self._page.disconnect_button.setEnabled(self.station is not None and not locked)

    def close(self) -> None:
        for timer in self._timers:
            timer.stop()
        self.jobs.close()
        self._adopt(None)

    def _connect_one(self, table: Mapping[str, object]) -> None:
        self._shell.notice.clear()
        try:
            self.connect_rig(Rig((DeviceEntry.from_table(table),)))
        except InputError as error:
            self._shell.tell(str(error))

    def _restore(self) -> None:
        study = self._studies.study
        if study is not None and study.rig_path.exists():
            self.load(study.rig_path)

    def _seat_new_subject(self) -> None:
        """The simulated rower has the subject's legs, so it starts again once they have changed."""
        self._studies.save()
        station = self.station
        is_simulator = station is not None and all(entry.driver == _SIMULATOR for entry in station.rig.devices)
        if station and is_simulator and self._body != self._studies.measurements and not self._studies.locked:
            self.connect_rig(station.rig)

    def _connected(self, station: Station) -> None:
        self._adopt(station)
        for entry in station.rig.devices:
            if entry.driver == _SIMULATOR:
                self._page.simulator.show_values(entry.settings.model_dump())
        self._keep_rig(station.rig)

    def _failed(self, message: str) -> None:
        self._adopt(None)
        self._shell.tell(message)

    def _adopt(self, station: Station | None) -> None:
        if self.station is not None:
            self.station.close()
        self.station = station
        self._page.channels.show_channels(station.channels if station else [])
        if station is None:
            self._page.state.say("Nothing is connected. Choose a source on the left.", "muted")
        else:
            rates = ", ".join(f"{len(stream.channels)} at {stream.rate_hz:.5g} Hz" for stream in station.streams)
            self._page.state.say(f"Connected: {station.source}. Channels: {rates}.")
        self._shell.simulated.say("SIMULATED source" if station and station.simulated else "", "warning")
        self.lock(False)
        self._channels_changed()

    def _remap(self) -> None:
        assert self.station is not None
        edited = {channel.name: channel for channel in self._page.channels.channels}
        entries = []
        for device, entry in zip(self.station.devices, self.station.rig.devices, strict=True):
            own = (channel for stream in device.describe() for channel in stream.channels)
            edits = {c.name: changes for c in own if (changes := edited[c.name].changes_from(c))}
            entries.append(replace(entry, channels=edits))
        self.station.remap(replace(self.station.rig, devices=tuple(entries)))
        self._keep_rig(self.station.rig)
        self._channels_changed()

    def _keep_rig(self, rig: Rig) -> None:
        if self._studies.study is not None:
            try:
                rig.save(self._studies.study.rig_path)
            except InputError as error:
                self._shell.tell(str(error), "warning")

    def _channels_changed(self) -> None:
        channels = self.station.channels if self.station else []
        described = any(channel.kind is not Kind.OTHER for channel in channels)
        self._shell.record.chooser.offer({c.name: not (described and c.kind is Kind.OTHER) for c in channels})
        self._shell.record.reset_scales()
        self._watch()
        self.station_changed.emit()

    def _watch(self) -> None:
        self._shell.record.freeze_button.setChecked(False)
        self.monitor = Monitor(self.station, self.measurements) if self.station else None
        if self.monitor is None:
            self._shell.record.show_frame(None)

    def _draw(self) -> None:
        if self.monitor is not None:
            self.monitor.update()
            page = self._shell.record
            if page.isVisible():
                page.show_frame(self.monitor.frame(page.window_s, page.columns, page.chooser.hidden))

    def _check(self) -> None:
        if self.monitor is not None and self._page.isVisible():
            statuses: dict[str, tuple[str, Tone]] = {}
            for name, checked in self.monitor.quality().items():
                advice = " ".join(ADVICE[problem] for problem in checked.names)
                statuses[name] = (
                    (f"▲ {', '.join(checked.names)}. {advice}", "warning") if advice else ("● good", "plain")
                )
            self._page.channels.show_statuses(statuses)
