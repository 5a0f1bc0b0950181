"""A running rig: its devices' links, their channels under one set of names, and the trial being recorded."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...analysis.live.movement import to_standard
from ...analysis.model import Channel, InputError, Trial, replay
from ...analysis.model.electrodes import TAG as ELECTRODES
from ..devices.base import Clock, Context, Instruction, Targets
from ..importers.reading import read_trial
from ..recording.recorder import Recorder
from ..store import ReviewLog, days, journal_of
from ..store.streams import SURE_S, Stream
from ..store.study import Session, trial_number
from ..store.trial.records import Header
from .baselines import NOT_TODAY, baseline_blocks, misfit, too_short
from .drivers import DRIVERS
from .link import Attachment, Feed, Link
from .rig import DeviceEntry, Rig


@dataclass(frozen=True)
class TrialPlan:
    """What to record. `baseline` is a rest trial for this one to carry."""

    path: Path
    seconds: float | None = None
    is_rest: bool = False
    baseline: Trial | None = None
    measurements: Mapping[str, float] | None = None
    study: str = ""
    subject: str = ""
    session: str = ""
    tags: Mapping[str, Any] | None = None


class DeviceAbsent(InputError):
    """Recording waits for the devices with these `names`, unless they are switched off for today."""

    def __init__(self, names: list[str]) -> None:
        verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
        super().__init__(
            f"{' and '.join(names)} {verb} not connected yet. Wait for {them}, or do without {them} today."
        )
        self.names = names


class Station:
    """Devices connect in their own threads, so only `close` and `wait_for_rates` wait. For one owning thread.

    `streams` changes only in `refresh` and `remap`. `feeds` holds each stream's feed and its number there.
    `links` are those of the devices that are on, and a stream's `device` counts among those.
    """

    def __init__(
        self, rig: Rig, measurements: Mapping[str, float] | None = None, speed: float = 1.0, held: bool = False
    ) -> None:
        """A `held` station reads nothing until its first trial, which so begins with the very first sample."""
        if not 0.1 <= speed <= 1000:
            raise InputError(f"The speed is {speed:g}; expected 0.1-1000.")
        self.rig, self.clock = rig, Clock(speed)
        self.streams: list[Stream] = []
        self.feeds: list[tuple[Feed, int]] = []
        self.recorder: Recorder | None = None
        self._measurements, self._go = measurements or {}, threading.Event()
        if not held:
            self._go.set()
        self.links: list[Link] = []
        self._left: list[Link] = []
        self._zeroed: dict[tuple[Link, str], int] = {}
        self.switch(rig)

    @property
    def entries(self) -> list[DeviceEntry]:
        """One for each link."""
        return [entry for entry in self.rig.devices if not entry.is_off]

    @property
    def inputs(self) -> list[tuple[Link, Channel, Channel]]:
        """Each channel's link, the channel as the device describes it, and the channel as the rig does."""
        return [
            (self.links[stream.device], own, channel)
            for stream, (feed, number) in zip(self.streams, self.feeds, strict=True)
            for own, channel in zip(feed.streams[number].channels, stream.channels, strict=True)
        ]

    @property
    def unzeroed(self) -> list[Channel]:
        """The calibrated encoders whose zero has not been set since their device last started."""
        return [
            channel
            for link, own, channel in self.inputs
            if own.name in link.device.encoders and channel.kind.is_sensor and to_standard(channel)
            if self._zeroed.get((link, own.name)) != link.restarts
        ]

    def take_as_zeroed(self, *names: str) -> None:
        self._zeroed |= {(link, own.name): link.restarts for link, own, channel in self.inputs if channel.name in names}

    def doubt_zero(self, name: str) -> None:
        for link, own, channel in self.inputs:
            if channel.name == name:
                self._zeroed.pop((link, own.name), None)

    def switch(self, rig: Rig) -> None:
        """Follow which of the same devices are on. The others stay connected, and keep their zeros. Not in a trial."""
        wanted = {name: entry for name, entry in zip(rig.names, rig.devices, strict=True) if not entry.is_off}
        if self.clock.speed != 1 and not all(DRIVERS[entry.driver].stands_in for entry in wanted.values()):
            raise InputError("Only a simulator or a replay can run at another speed.")
        running = {link.name: link for link in self.links}
        links = [running.pop(name) if name in running else self._link(name, entry) for name, entry in wanted.items()]
        for link in running.values():
            link.stop()
            self._left.append(link)
        for link in links:
            if link not in self.links:
                link.thread.start()
        self.links = links
        self.feeds = [(feed, number) for feed, number in self.feeds if any(feed is link.feed for link in links)]
        self.remap(rig)

    def _link(self, name: str, entry: DeviceEntry) -> Link:
        stopping = threading.Event()
        device = DRIVERS[entry.driver](entry.settings, Context(self._measurements, stopping, frozenset(entry.channels)))
        return Link(name, device, self.clock, stopping, self._go)

    @property
    def channels(self) -> list[Channel]:
        return [channel for stream in self.streams for channel in stream.channels]

    @property
    def simulated(self) -> bool:
        return any(link.device.simulated for link in self.links)

    @property
    def source(self) -> str:
        return ", ".join(link.device.source for link in self.links)

    @property
    def measurements(self) -> dict[str, float]:
        return {key: value for link in self.links for key, value in link.device.measurements.items()}

    @property
    def alarm(self) -> str:
        """All that is wrong with the devices. The words stay the same for as long as their cause does."""
        faults = [f"{link.name}: {text}" for link in self.links for text in (link.fault, link.rate_alarm) if text]
        return " ".join(filter(None, (self._silence, *faults)))

    @property
    def _silence(self) -> str:
        """Names the devices that were sending, or are being recorded, and send nothing."""
        lost = [
            link.name
            for link in self.links
            if link.state in ("silent", "failed") and (link.has_streamed or link.attachment)
        ]
        return f"No signal from {', '.join(lost)}. Reconnecting; any other devices carry on." if lost else ""

    @property
    def trial_is_over(self) -> bool:
        """The trial has its length, or no device has anything more to give."""
        recorder = self.recorder
        if recorder is None:
            return False
        if recorder.limit_s is not None and self.clock.speed == 1:
            # Samples normally end a trial; with a silent device, or events alone, the clock must.
            grace_s = 1.0 if any(stream.rate_hz for stream in self.streams) else 0.0
            if self.clock.now_s() - self._began_s > recorder.limit_s + grace_s and (self._silence or not grace_s):
                return True
        return recorder.is_full or all(link.finished is link.attachment for link in self.links)

    def refresh(self) -> bool:
        """Take in the devices that have described themselves since the last call. True if any has."""
        feeds = [(link.feed, n) for link in self.links if link.feed for n in range(len(link.feed.streams))]
        if feeds == self.feeds or self.recorder is not None:
            return False
        self.feeds = feeds
        self.remap(self.rig)
        return True

    def remap(self, rig: Rig) -> None:
        """Describe the channels as `rig`, which has the same devices, says. Not during a trial."""
        owners = {link.feed: index for index, link in enumerate(self.links)}
        places = [place for place, entry in enumerate(rig.devices) if not entry.is_off]
        streams: list[Stream] = []
        taken: set[str] = set()
        for feed, number in self.feeds:
            device, channels = owners.get(feed, 0), []
            place = places[device]
            # Its channels keep their names, and so their baseline, while an earlier one of its make is off.
            twins = [each for each in rig.devices[:place] if each.is_off and each.driver == rig.devices[place].driver]
            for own in feed.streams[number].channels:
                channel = rig.devices[place].describe(own)
                while channel.name in taken or any(twin.describe(own).name == channel.name for twin in twins):
                    channel = channel.model_copy(update={"name": f"{channel.name} #{place + 1}"})
                taken.add(channel.name)
                channels.append(channel)
            streams.append(feed.streams[number].model_copy(update={"channels": tuple(channels), "device": device}))
        self.rig, self.streams = rig, streams

    def measured_streams(self) -> list[Stream]:
        """`streams`, each with the rate that it has been seen to send at, if that is known yet."""
        return [
            stream.model_copy(update={"measured_rate_hz": stream.rate_hz * (feed.rates.ratio or 0)})
            for stream, (feed, _) in zip(self.streams, self.feeds, strict=True)
        ]

    def wait_for_rates(self) -> None:
        """Until each real device's rate is known, or has had its time."""
        feeds = [link.feed for link in self.links if link.feed and not link.device.stands_in]
        watches = [feed.rates for feed in feeds if any(stream.rate_hz for stream in feed.streams)]
        deadline_s = self.clock.now_s() + SURE_S + 1
        while any(watch.ratio is None for watch in watches) and self.clock.now_s() < deadline_s:
            self.clock.sleep(0.02)

    def misfit(self, baseline: Trial) -> str:
        """Why `baseline` cannot serve this rig's trials, or "" if it can."""
        return misfit(baseline, self.measured_streams(), [link.name for link in self.links], self.simulated)

    def baseline_in(self, session: Session) -> tuple[Trial | None, str]:
        """The latest rest, if it is today's, whole, still and of the channels as they are now; else why not."""
        if not (rests := session.rests()):
            return None, "none recorded in this session"
        try:
            rest, corrections = read_trial(rests[-1]), ReviewLog(rests[-1]).corrections
        except InputError as error:
            return None, str(error).rstrip(".")
        problem = too_short(rest) or self.misfit(rest)
        # The electrodes have been put on anew since another visit.
        if (started := days.parse_moment(rest.started)) and not days.is_same_visit(started, days.now()):
            problem = f"the rest was recorded {days.in_words(started)}"
        elif replay(corrections).renamed:
            problem = "the rest's channels have been swapped or renamed since it was recorded"
        return None if problem else rest, problem

    def record_in(self, session: Session, plan: TrialPlan) -> Recorder:
        """Begin a trial. If another ergomyo has just taken its number, it gets the next one."""
        for _ in range(20):
            try:
                return self.record(plan)
            except InputError:
                if not (trial_number(plan.path) and (plan.path.exists() or journal_of(plan.path).exists())):
                    raise
                plan = replace(plan, path=session.next_path(plan.path.stem.partition("-")[2], plan.is_rest))
        return self.record(plan)

    def record(self, plan: TrialPlan) -> Recorder:
        """Begin a trial. End it with `stop_trial`, then `Recorder.finish`."""
        listed = [feed for feed, _ in self.feeds]
        absent = [link for link in self.links if link.feed is None or (link.feed.streams and link.feed not in listed)]
        if absent:
            raise DeviceAbsent([link.name for link in absent])
        if not self.links and self.rig.devices:
            raise InputError("Every device is off for today. Switch one on under Devices.")
        if not self.streams:
            raise InputError("The rig has no channels. Add a device that sends numbers.")
        if plan.baseline is not None and (problem := self.misfit(plan.baseline)):
            raise InputError(f"The baseline cannot be used: {problem}. Record a new one.")
        baseline, opening = baseline_blocks(plan.baseline, self.streams)
        of_rig = {ELECTRODES: self.rig.electrodes.as_table(), NOT_TODAY: self.rig.off_today}
        header = Header(
            streams=tuple(self.measured_streams()),
            baseline=baseline,
            devices=tuple(link.name for link in self.links),
            measurements=dict(self.measurements if plan.measurements is None else plan.measurements),
            rig=[entry.as_table() for entry in self.entries],
            source=self.source,
            simulated=self.simulated,
            is_rest=plan.is_rest,
            study=plan.study,
            subject=plan.subject,
            session=plan.session,
            tags={**(plan.tags or {}), **{key: value for key, value in of_rig.items() if value}},
        )
        self.recorder = recorder = Recorder(plan.path, header, plan.seconds, opening)
        self._began_s = self.clock.now_s()
        for link in self.links:
            attachment = Attachment(recorder, link.feed, listed.index(link.feed) if link.feed in listed else 0)
            attachment.keep_time()
            link.attachment = attachment
        self._go.set()
        return recorder

    def aim(self, targets: Targets | None) -> None:
        for link in self.links:
            link.targets = targets

    def instruct(self, instruction: Instruction | None) -> None:
        for link in self.links:
            link.instruction = instruction

    def stop_trial(self) -> None:
        if self.recorder is not None:
            self.recorder.stop(self.clock.now_s() if self.clock.speed == 1 else None)
        self.recorder = None
        for link in self.links:
            link.attachment = None

    def close(self, wait: bool = True) -> None:
        for link in self.links:
            link.stop()
        for link in (*self.links, *self._left) if wait else ():
            link.thread.join()
