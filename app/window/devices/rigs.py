"""The Devices screen: building the rig, choosing today's devices, and keeping every change to it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox, QPushButton

from ....acquisition.devices.base import Context, Found
from ....acquisition.live.drivers import DRIVERS
from ....acquisition.live.known_connections import KnownConnections, connection_of, described
from ....acquisition.live.not_today import NotToday
from ....acquisition.live.rig import DeviceEntry, Rig, load_rig
from ....acquisition.live.status import device_statuses
from ....acquisition.store import disk, explaining
from ....analysis.model import Channel, InputError, Kind, errors_to
from ....analysis.model.electrodes import Electrodes
from ....widgets.devices.device_dialog import DeviceDialog, DriverChoice
from ....widgets.shell import Shell
from ..dialogs import ask_file, ask_question, ask_save, confirm
from ..jobs import Jobs, every
from ..studies import Studies
from .calibrating import Calibrating
from .lead_checks import LeadChecks
from .live_channels import LiveChannels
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
        self._not_today = NotToday()
        self.live = LiveChannels(shell, studies, sources, self.remap)
        self.calibrating = Calibrating(shell, studies, sources, self.live, self.remap)
        self.lead_checks = LeadChecks(shell, studies, sources, self.live, self.remap)
        self.lead_checks.changed.connect(self._show_devices)
        every(500, self, self._check)

        page = self._page
        page.add_requested.connect(lambda: self._ask_device(None))
        page.edit_requested.connect(self._ask_device)
        page.remove_requested.connect(self._ask_removal)
        page.simulator_requested.connect(lambda: self._add(DeviceEntry.from_table({"driver": "simulated-rower"})))
        page.connect_toggled.connect(self._toggle)
        page.load_requested.connect(lambda: ask_file(shell, "Load a rig", ["Rigs (*.toml)"], self.load))
        page.save_requested.connect(
            lambda: ask_save(shell, "Save the rig", Path.home() / "rig", {"toml": "Rig"}, self._save)
        )
        page.switched.connect(self._switch)
        page.channels.edited.connect(self._take_table)
        page.electrodes.edited.connect(self._describe_electrodes)
        page.electrodes.refused.connect(shell.tell)
        sources.not_today_requested.connect(self._do_without)
        page.channels.refused.connect(shell.tell)
        sources.station_changed.connect(self._show)
        studies.lock_changed.connect(self._show)
        studies.study_opened.connect(self._restore)
        self._show()

    @property
    def off_today(self) -> list[str]:
        return self.rig.off_today

    def replay(self, path: Path) -> None:
        self._add(DeviceEntry.from_table({"driver": "replay", "file": str(path.absolute())}))

    def load(self, path: Path) -> None:
        with errors_to(self._shell.tell):
            rig = load_rig(path)
            if rig != self.rig and (self.rig.electrodes.as_table() or any(e.channels for e in self.rig.devices)):
                question = f"{path.name} replaces the present rig, with its channel map and calibration."
                confirm(self._shell, question, "Keep the present one", "Replace", lambda: self._use(rig))
            else:
                self._use(rig)

    def _use(self, rig: Rig, keep: bool = True) -> None:
        if self._studies.locked:
            self._shell.tell(_BUSY)
            return
        self._withdraw_question()
        self.rig, self._new = self._not_today.applied_to(rig), self._known.new_in(rig)
        self._sources.connect_rig(None if self._new else self.rig)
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
        self._not_today.switch(new, on=True)
        staying = (entry for entry in self.rig.devices if not DRIVERS[entry.driver].stands_in)
        self._use(replace(self.rig, devices=(*staying, new)))

    def _change(self, old: DeviceEntry, new: DeviceEntry) -> None:
        self._known.add(new)
        changed = (replace(e, settings=new.settings) if e.settings is old.settings else e for e in self.rig.devices)
        if old.is_off:
            self._not_today.switch(replace(old, settings=new.settings), on=False)
        self._use(replace(self.rig, devices=tuple(changed)))

    def _ask_removal(self, place: int) -> None:
        entry = self.rig.devices[place]

        def remove() -> None:
            others = tuple(other for other in self.rig.devices if other.settings is not entry.settings)
            self._use(replace(self.rig, devices=others))

        if entry.channels:
            question = f"Removing {self.rig.names[place]} also forgets its channel map and calibration."
            question += " To do without it for a day, switch it to Not today instead."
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

    def remap(self, wanted: Sequence[Channel], said: str = "") -> None:
        """Describe the connected channels as `wanted`. What is `said` of that comes with a way to undo it."""
        station = self._sources.station
        if station is None or self._studies.locked:
            raise InputError(_BUSY if station else "Nothing is connected.")
        entries, names, earlier = list(self.rig.devices), self.rig.names, station.channels
        for (link, own, before), after in zip(station.inputs, wanted, strict=True):
            if after != before:
                place = names.index(link.name)
                entries[place] = entries[place].mapping(own, after)
        self.rig = replace(self.rig, devices=tuple(entries))
        notice = self._shell.notice.message.text()
        self._sources.remap(self.rig)
        self._keep()
        # A warning that the change has raised matters more.
        if said and self._shell.notice.message.text() in ("", notice):
            self._shell.tell(said, "plain", {"Undo": partial(self._undo, earlier, station.channels)})

    def _undo(self, earlier: list[Channel], later: list[Channel]) -> None:
        with errors_to(self._shell.tell):
            if (station := self._sources.station) is None or station.channels != later:
                raise InputError("The channels have changed since, so that cannot be undone.")
            self.remap(earlier)
            for before, after in zip(earlier, later, strict=True):
                if before.offset != after.offset:
                    station.doubt_zero(before.name)
            self._shell.tell("Undone.", "plain")

    def _take_table(self) -> None:
        """An offset that is typed is the user's own zero."""
        wanted, before = list(self._page.channels.channels), self.live.channels
        with errors_to(self._shell.tell):
            self.remap(wanted)
            if (station := self._sources.station) is not None:
                pairs = zip(before, wanted, strict=True)
                station.take_as_zeroed(*(new.name for old, new in pairs if old.offset != new.offset))

    def _describe_electrodes(self, electrodes: Electrodes) -> None:
        self.rig = replace(self.rig, electrodes=electrodes)
        if (station := self._sources.station) is not None:
            station.rig = replace(station.rig, electrodes=electrodes)
        self._keep()
        self._show()

    def _switch(self, place: int, on: bool) -> None:
        self._not_today.switch(self.rig.devices[place], on)
        self._follow_switches()

    def _do_without(self, names: list[str]) -> None:
        for name, entry in zip(self.rig.names, self.rig.devices, strict=True):
            if name in names:
                self._not_today.switch(entry, on=False)
        self._shell.alarm.clear()
        self._follow_switches()
        said = f"Off for today: {', '.join(names)}. The channel map and calibration are kept. You can record now."
        self._shell.tell(said, "plain", {"Devices": lambda: self._shell.go_to("Devices")})

    def _follow_switches(self) -> None:
        if not self._studies.locked:
            self.rig = self._not_today.applied_to(self.rig)
            with errors_to(self._shell.tell):
                self._sources.switch(self.rig)
        self._show()

    def _check(self) -> None:
        if self.off_today and not self._studies.locked and not self._not_today.applied_to(self.rig).off_today:
            said = f"It is another day, so {' and '.join(self.off_today)} is expected again."
            self._follow_switches()
            self._shell.tell(said, "warning", {"Devices": lambda: self._shell.go_to("Devices")})
        if self._page.isVisible():
            self._show_devices()

    def _show(self) -> None:
        page, station, channels = self._page, self._sources.station, self.live.channels
        for widget in (page.tools, page.channels, page.electrodes):
            widget.setEnabled(not self._studies.locked)
        for widget in (page.calibrate_button, page.check_button):
            widget.setEnabled(bool(channels) and not self._studies.locked)
        for widget in (page.connect_button, page.save_button):
            widget.setEnabled(bool(self.rig.devices))
        page.connect_button.setText("Disconnect" if station else "Connect")
        codes = dict.fromkeys(channel.muscle for channel in channels if channel.kind is Kind.EMG and channel.muscle)
        page.electrodes.show_electrodes(self.rig.electrodes, list(codes), self.rig.electrodes.sentences(channels))
        self._show_devices()

    def _show_devices(self) -> None:
        statuses = device_statuses(self.rig, self._sources.station)
        for place, entry in enumerate(self.rig.devices if self._new else ()):
            if (own := connection_of(entry)) and described(own) in self._new:
                advice = f"New to this computer. {described(own)}. Choose Connect if you trust whoever made the rig."
                statuses[place] = replace(statuses[place], advice=advice, light="warning")
        self._page.show_devices(statuses)
        self._page.lead_to(self._next_button())

    def _next_button(self) -> QPushButton | None:
        page, checks = self._page, self.lead_checks
        if checks.phase != "closed":
            return checks.next_button
        if self._sources.station is None:
            return page.connect_button if self.rig.devices else page.add_button
        return page.check_button if checks.unconfirmed and checks.can_be_asked else page.next_button
