"""The Devices screen: building the rig, mapping and calibrating its channels, and keeping it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox

from ....acquisition.devices.base import Context, Found
from ....acquisition.live.drivers import DRIVERS
from ....acquisition.live.known_connections import KnownConnections
from ....acquisition.live.rig import DeviceEntry, Rig, load_rig
from ....acquisition.live.status import device_advice, device_table
from ....acquisition.store import disk, explaining
from ....analysis.model import Channel, InputError, errors_to
from ....analysis.signals.flags import ADVICE
from ....widgets.controls.basic import Tone
from ....widgets.devices.calibration_dialog import CalibrationDialog
from ....widgets.devices.device_dialog import DeviceDialog, DriverChoice
from ....widgets.shell import Shell
from ..dialogs import ask_file, ask_question, ask_save, confirm
from ..jobs import Jobs, every
from ..studies import Studies
from .sources import Sources

_CHOICES = {name: DriverChoice(name, d.title, d.how, d.Settings, d.scans_for) for name, d in DRIVERS.items()}
_BUSY = "A trial is being recorded. Stop it first."


class Rigs(QObject):
    """Every change is saved in the study at once, and the study's rig is connected when the study opens.

    A rig from a file stays unconnected, however it is changed, until the user has agreed to all that is new in it.
    """

    def __init__(self, shell: Shell, studies: Studies, sources: Sources) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._sources = shell, shell.devices, studies, sources
        self.rig = Rig()
        self._known = KnownConnections()
        self._new: list[str] = []
        self._question: QMessageBox | None = None
        self._scans = Jobs(self)
        self._timer = every(500, self, self._check)

        page = self._page
        page.add_requested.connect(lambda: self._ask_device(None))
        page.edit_requested.connect(lambda: self._ask_device(self._chosen))
        page.remove_requested.connect(self._ask_removal)
        page.simulator_requested.connect(lambda: self._add(DeviceEntry.from_table({"driver": "simulated-rower"})))
        page.connect_toggled.connect(self._toggle)
        page.load_requested.connect(lambda: ask_file(shell, "Load a rig", ["Rigs (*.toml)"], self.load))
        page.save_requested.connect(
            lambda: ask_save(shell, "Save the rig", Path.home() / "rig", {"toml": "Rig"}, self._save)
        )
        page.calibration_requested.connect(self._calibrate)
        page.channels.edited.connect(lambda: self._map(page.channels.channels))
        page.channels.refused.connect(shell.tell)
        sources.station_changed.connect(self._show)
        studies.lock_changed.connect(self._show)
        studies.study_opened.connect(self._restore)
        self._show()

    def replay(self, path: Path) -> None:
        self._add(DeviceEntry.from_table({"driver": "replay", "file": str(path.absolute())}))

    def load(self, path: Path) -> None:
        with errors_to(self._shell.tell):
            rig = load_rig(path)
            if rig != self.rig and any(entry.channels for entry in self.rig.devices):
                question = f"{path.name} replaces the present rig, with its channel map and calibration."
                confirm(self._shell, question, "Keep the present one", "Replace", lambda: self._use(rig))
            else:
                self._use(rig)

    @property
    def _chosen(self) -> int:
        return max(self._page.devices.currentIndex().row(), 0)

    def _use(self, rig: Rig, keep: bool = True) -> None:
        if self._studies.locked:
            self._shell.tell(_BUSY)
            return
        self._withdraw_question()
        self.rig, self._new = rig, self._known.new_in(rig)
        self._sources.connect_rig(None if self._new else rig)
        if keep:
            self._keep()
        if self._new:
            question = f"{self._warning}\n\nConnect only if you trust whoever made the rig."
            self._question = ask_question(self._shell, question, "Not now", "Connect", self._agree)
            self._question.finished.connect(self._forget_question)

    @property
    def _warning(self) -> str:
        return "\n".join(("This computer has not used this rig before.", *(f"• {line}" for line in self._new)))

    def _agree(self) -> None:
        self._forget_question()
        self._known.add(*self.rig.devices)
        self._use(self.rig, keep=False)

    def _forget_question(self) -> None:
        self._question = None

    def _withdraw_question(self) -> None:
        if self._question is not None:
            self._question.close()
            self._forget_question()

    def _toggle(self) -> None:
        """Once the question has been put off, the page says what is new, and its button agrees to that."""
        if self._question is not None:
            self._question.raise_()
            self._question.activateWindow()
        elif self._sources.station:
            self._sources.connect_rig(None)
        else:
            self._agree()

    def _restore(self) -> None:
        """A study without a rig of its own takes over the present one, if the user has agreed to that."""
        study = self._studies.study
        if self._new:
            self._use(Rig(), keep=False)
        if study is None or not study.rig_path.exists():
            self._keep()
            return
        with errors_to(self._shell.tell):
            self._use(load_rig(study.rig_path), keep=False)

    def _keep(self) -> None:
        if self._studies.study is not None:
            self._save(self._studies.study.rig_path, announce=False)

    def _save(self, path: Path, announce: bool = True) -> None:
        with errors_to(self._shell.tell):
            if self.rig.devices:
                self.rig.save(path)
            else:
                with explaining(f"Cannot remove {path}"):
                    disk.delete(path)
            if announce:
                self._shell.tell(f"Saved {path}.", "plain")

    def _add(self, new: DeviceEntry) -> None:
        """A simulator or a replay gives way to whatever is added after it; hardware stays."""
        self._known.add(new)
        self._use(Rig((*(entry for entry in self.rig.devices if not DRIVERS[entry.driver].stands_in), new)))

    def _change(self, old: DeviceEntry, new: DeviceEntry) -> None:
        self._known.add(new)
        changed = (replace(e, settings=new.settings) if e.settings is old.settings else e for e in self.rig.devices)
        self._use(Rig(tuple(changed)))

    def _ask_removal(self) -> None:
        entry = self.rig.devices[self._chosen]

        def remove() -> None:
            self._use(Rig(tuple(other for other in self.rig.devices if other is not entry)))

        if entry.channels:
            question = f"Removing {self.rig.names[self._chosen]} also forgets its channel map and calibration."
            confirm(self._shell, question, "Keep it", "Remove", remove)
        else:
            remove()

    def _ask_device(self, index: int | None) -> None:
        old = None if index is None else self.rig.devices[index]
        choices = [_CHOICES[old.driver]] if old else [c for c in _CHOICES.values() if c.driver != "replay"]
        dialog = DeviceDialog(self._shell, choices, "Apply" if old else "Add and connect")
        if old is not None:
            dialog.form.show_values(old.settings.model_dump())

        def confirmed() -> None:
            with errors_to(dialog.banner.say):
                new = DeviceEntry.from_table({"driver": dialog.choice.driver, **dialog.form.values()})
                if self._studies.locked:
                    raise InputError(_BUSY)
                if old is None:
                    self._add(new)
                else:
                    self._change(old, new)
                dialog.accept()

        dialog.confirmed.connect(confirmed)
        dialog.scan_requested.connect(lambda: self._scan(dialog))
        dialog.drivers.currentRowChanged.connect(self._scans.cancel)
        dialog.finished.connect(self._scans.cancel)
        dialog.show()

    def _scan(self, dialog: DeviceDialog) -> None:
        def done(found: list[Found]) -> None:
            dialog.banner.say("" if found else f"None found. {dialog.choice.how}", "warning")
            dialog.show_found({each.caption: each.settings for each in found})

        driver = DRIVERS[dialog.choice.driver]
        dialog.banner.say("Scanning…", "plain")
        self._scans.start(lambda _: driver.scan(Context()), done, dialog.banner.say)

    def _calibrate(self) -> None:
        page = self._page
        if not page.channels.currentIndex().isValid():
            self._shell.tell("Click the channel to calibrate first.", "warning")
            return
        channel = page.channels.channels[page.channels.currentIndex().row()]

        def read() -> float:
            if self._sources.monitor is None:
                raise InputError("Nothing is connected.")
            return self._sources.monitor.raw_reading(channel.name)

        def apply(calibrated: Channel) -> None:
            changes = calibrated.model_dump(include={"invert", "scale", "offset", "calibrated_unit"})
            if self._studies.locked or channel.name not in (each.name for each in page.channels.channels):
                dialog.banner.say(_BUSY if self._studies.locked else f"{channel.name} is no longer in the rig.")
            else:
                self._map(
                    [each.edited(changes) if each.name == channel.name else each for each in page.channels.channels]
                )

        dialog = CalibrationDialog(self._shell, channel, read)
        dialog.changed.connect(apply)
        self._timer.timeout.connect(dialog.show_reading)
        dialog.show()

    def _map(self, wanted: Sequence[Channel]) -> None:
        station = self._sources.station
        assert station is not None
        entries = list(self.rig.devices)
        own = [channel for feed, number in station.feeds for channel in feed.streams[number].channels]
        devices = [stream.device for stream in station.streams for _ in stream.channels]
        for device, original, before, after in zip(devices, own, station.channels, wanted, strict=True):
            if after != before:
                entries[device] = entries[device].mapping(original, after)
        self.rig = Rig(tuple(entries))
        self._sources.remap(self.rig)
        self._keep()

    def _show(self) -> None:
        page, station = self._page, self._sources.station
        channels = station.channels if station else []
        if list(page.channels.channels) != channels:
            page.channels.show_channels(channels)
        for widget in (page.tools, page.channels):
            widget.setEnabled(not self._studies.locked)
        page.calibrate_button.setEnabled(bool(channels) and not self._studies.locked)
        for widget in (page.edit_button, page.remove_button, page.connect_button, page.save_button):
            widget.setEnabled(bool(self.rig.devices))
        page.connect_button.setText("Disconnect all" if station else "Connect all")
        self._show_devices()

    def _show_devices(self) -> None:
        station = self._sources.station
        self._page.devices.show_table(device_table(self.rig, station))
        advice = device_advice(station) if station else []
        if not self.rig.devices:
            self._page.advice.say("The rig is empty. Add a device, or try the simulated rower.", "muted")
        elif self._new:
            self._page.advice.say(f"{self._warning}\nChoose Connect all if you trust whoever made it.", "warning")
        else:
            self._page.advice.say("\n".join(advice), "warning")

    def _check(self) -> None:
        if not self._page.isVisible():
            return
        self._show_devices()
        statuses: dict[str, tuple[str, Tone]] = {}
        for name, checked in self._sources.monitor.quality().items() if self._sources.monitor else ():
            advice = " ".join(ADVICE[problem] for problem in checked.names)
            statuses[name] = (f"▲ {', '.join(checked.names)}. {advice}", "warning") if advice else ("● good", "plain")
        self._page.channels.show_statuses(statuses)
