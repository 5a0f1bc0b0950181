"""The body map and the channels beside it: their lights and traces, and which muscle each one records."""

import time
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QObject

from ....acquisition.live.channel_states import channel_statuses
from ....analysis.live.device_status import ChannelStatus
from ....analysis.live.glimpse import GLIMPSE_S, Glimpse, glimpse_of
from ....analysis.live.readiness import placement_hint
from ....analysis.model import Channel, Kind, Series, errors_to
from ....analysis.model.anatomy import Muscle
from ....analysis.model.leads import assigned, can_take_a_muscle, released
from ....analysis.signals.calibration import zero_hint
from ....widgets.controls.basic import Tone
from ....widgets.shell import Shell
from ..jobs import every
from ..studies import Studies
from .sources import Sources

Remap = Callable[[Sequence[Channel], str], None]
"""Describes the channels anew, and tells the user what was done, with a way to undo it. Raises InputError."""

TRACES_MS, LIGHTS_MS = 100, 500
_TONES: dict[str, Tone] = {"good": "plain", "waiting": "muted", "off": "muted"}
_NO_CHANNEL = ChannelStatus("No channel yet", "off")


class LiveChannels(QObject):
    """Either a muscle is chosen, with or without a channel, or a channel that has no muscle.

    `confirmed` holds the channels that have passed the check of the leads, as they were described then.
    """

    def __init__(self, shell: Shell, studies: Studies, sources: Sources, remap: Remap) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._sources = shell, shell.devices, studies, sources
        self._remap = remap
        self.muscle: Muscle | None = None
        self.channel: Channel | None = None
        self.confirmed: set[Channel] = set()
        self._statuses: Mapping[str, ChannelStatus] = {}
        every(TRACES_MS, self, self._draw)
        self._lights = every(LIGHTS_MS, self, self._judge_in_view)
        page = self._page
        page.signals.glimpse_of = self._glimpse
        page.muscle_chosen.connect(self.choose_muscle)
        page.signals.chosen.connect(self.choose_channel)
        page.chosen.channel_chosen.connect(self._assign)
        sources.station_changed.connect(self._take_channels)
        studies.lock_changed.connect(self._show_chosen)
        self._show_chosen()

    @property
    def channels(self) -> list[Channel]:
        return self._sources.station.channels if self._sources.station else []

    def choose_muscle(self, muscle: Muscle) -> None:
        own = sorted((c for c in self.channels if _muscle_of(c) == muscle), key=lambda c: c.kind is not Kind.EMG)
        self.muscle, self.channel = muscle, next(iter(own), None)
        self._show_chosen()

    def choose_channel(self, name: str) -> None:
        self.channel = next((channel for channel in self.channels if channel.name == name), None)
        self.muscle = _muscle_of(self.channel) if self.channel else None
        self._show_chosen()

    def assign(self, channel: Channel, muscle: Muscle) -> None:
        before = self.channels
        after = assigned(before, channel, muscle, self._own_names)
        said = [_now(old, new) for old, new in zip(before, after, strict=True) if old != new]
        self._remap(after, " ".join(said))
        self.choose_channel(after[before.index(channel)].name)

    def recent(self, channel: Channel, seconds: float) -> Series | None:
        monitor = self._sources.monitor
        found = monitor.all_recent(channel.kind, seconds) if monitor else ()
        return next((series for own, series in found if own.name == channel.name), None)

    def judge(self) -> None:
        station, analysis, page = self._sources.station, self._sources.analysis, self._page
        self._statuses = statuses = channel_statuses(station, analysis, self.confirmed) if station and analysis else {}
        page.signals.show_statuses(statuses)
        page.channels.show_statuses({name: _for_the_table(status) for name, status in statuses.items()})
        lights: dict[Muscle, str] = {}
        for channel in self.channels:
            muscle, light = _muscle_of(channel), statuses[channel.name].light if channel.name in statuses else "waiting"
            if muscle is not None and lights.get(muscle) not in ("warning", "alarm"):
                is_confirmed = channel in self.confirmed or lights.get(muscle) == "confirmed"
                lights[muscle] = "confirmed" if is_confirmed and light in ("good", "waiting") else light
        page.body.show_lights(lights)
        self._show_status()

    def _judge_in_view(self) -> None:
        """Less often with very many channels, so that it takes at most a tenth of the window's time."""
        if self._page.isVisible():
            began_s = time.thread_time()
            self.judge()
            self._lights.setInterval(max(LIGHTS_MS, round(10 * 1000 * (time.thread_time() - began_s))))

    @property
    def _own_names(self) -> list[str]:
        return [own.name for _, own, _ in self._sources.station.inputs] if self._sources.station else []

    def _assign(self, name: str) -> None:
        channel = next((channel for channel in self.channels if channel.name == name), None)
        with errors_to(self._shell.tell):
            if channel is not None and self.muscle is not None and channel != self.channel:
                self.assign(channel, self.muscle)
            elif channel is None and self.channel is not None:
                freed = released(self.channels, self.channel, self._own_names)
                self._remap(freed, _now(self.channel, freed[self.channels.index(self.channel)]))
        self._show_chosen()

    def _take_channels(self) -> None:
        channels, before = self.channels, list(self._page.signals.channels)
        if channels == before:
            return
        self._page.show_channels(channels)
        self._statuses = {}
        if self.muscle is not None and self.channel not in channels:
            self.choose_muscle(self.muscle)
        else:
            names = [channel.name for channel in channels]
            kept = self.channel.name if self.channel else ""
            self.choose_channel(kept if kept in names else next(iter(names), ""))

    def _show_chosen(self) -> None:
        panel, channel, muscle = self._page.chosen, self.channel, self.muscle
        self._page.show_muscle(muscle)
        self._page.signals.show_chosen(channel.name if channel else "")
        if muscle is not None:
            panel.heading.say(muscle.title + (", MMG" if channel and channel.kind is Kind.MMG else ""))
            inputs = zip(self.channels, self._own_names, strict=True)
            choices = {
                c.name: c.name if own == c.name else f"{c.name} ({own})" for c, own in inputs if can_take_a_muscle(c)
            }
            panel.offer_channels({"": "No channel", **choices}, channel.name if channel else "")
        else:
            panel.heading.say(f"{channel.name}: {channel.kind.caption}" if channel else "Choose a muscle")
            panel.offer_channels(None, "")
        panel.check_button.setText("Check this lead" if channel else "Find its channel")
        panel.check_button.setVisible(muscle is not None)
        panel.zero_button.setVisible(channel is not None and channel.kind.is_sensor)
        panel.calibrate_button.setVisible(channel is not None and channel.kind is not Kind.EMG)
        for control in (panel.channel, panel.check_button, panel.zero_button, panel.calibrate_button):
            control.setEnabled(bool(self.channels) and not self._studies.locked)
        self._show_status()
        self._draw()

    def _show_status(self) -> None:
        channel, muscle = self.channel, self.muscle
        if channel is None:
            status = _NO_CHANNEL if muscle else ChannelStatus("", "off")
        else:
            status = self._statuses.get(channel.name, ChannelStatus("Listening", "waiting"))
        if muscle is not None:
            is_mmg = channel is not None and channel.kind is Kind.MMG
            hint = "Fix the accelerometer on the muscle's belly." if is_mmg else placement_hint(muscle.code)
            if channel is not None and not muscle.side:
                hint += " It has no side yet: click it on the figure, and choose this channel."
        elif channel is None:
            hint = "Click a muscle on the figure to see where its electrodes go, and to give it a channel."
        elif channel.kind.is_sensor:
            hint = "" if status.text else f"For its zero: {zero_hint(channel)}"
        elif can_take_a_muscle(channel):
            hint = "It has no muscle. Click one on the figure, and choose this channel; or set its kind in the table."
        else:
            hint = ""
        self._page.chosen.show_status(status, hint)

    def _glimpse(self, channel: Channel) -> Glimpse | None:
        recent = self.recent(channel, GLIMPSE_S + 0.1)
        return glimpse_of(channel, recent) if recent else None

    def _draw(self) -> None:
        page = self._page
        if page.signals.isVisible():
            page.signals.viewport().update()
        if page.chosen.isVisible():
            page.chosen.trace.show_glimpse(self.channel, self._glimpse(self.channel) if self.channel else None)


def _muscle_of(channel: Channel) -> Muscle | None:
    return Muscle.of(channel) if channel.kind.is_muscle and channel.muscle else None


def _now(before: Channel, after: Channel) -> str:
    what = f"the {Muscle.of(after).words}" if after.muscle else "no muscle"
    return f"{before.name} now records {what}, as {after.name}."


def _for_the_table(status: ChannelStatus) -> tuple[str, Tone]:
    if status.light == "good":
        return f"● good{', confirmed' if status.state == 'Confirmed' else ''}", "plain"
    tone = _TONES.get(status.light, "warning")
    text = status.text if status.text.startswith(status.state) else f"{status.state}. {status.text}"
    return f"{'▲' if tone == 'warning' else '○'} {text}".strip(), tone
