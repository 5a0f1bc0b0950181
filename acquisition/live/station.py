"""A running rig: its devices' links, their channels under one set of names, and the trial being recorded."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.model import Array, Channel, InputError, Trial
from ...analysis.signals.rates import is_far
from ..devices.base import Clock, Context, Targets
from ..importers.reading import read_trial
from ..recording.recorder import Recorder
from ..store import journal_of
from ..store.streams import SURE_S, Block, Stream
from ..store.study import Session, trial_number
from ..store.trial.clock_reports import STORED_AT_WRONG_RATE
from ..store.trial.records import Header
from .drivers import DRIVERS
from .link import Attachment, Feed, Link
from .rig import Rig

REST_S = 5.0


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


class Station:
    """Devices connect in their own threads, so only `close` and `wait_for_rates` wait. For one owning thread.

    `streams` changes only in `refresh` and `remap`. `feeds` holds each stream's feed and its number there.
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
        self._stopping, self._go = threading.Event(), threading.Event()
        if not held:
            self._go.set()
        self.links: list[Link] = []
        for name, entry in zip(rig.names, rig.devices, strict=True):
            context = Context(measurements or {}, self._stopping, frozenset(entry.channels))
            device = DRIVERS[entry.driver](entry.settings, context)
            self.links.append(Link(name, device, self.clock, self._stopping, self._go))
        if speed != 1 and not all(link.device.stands_in for link in self.links):
            raise InputError("Only a simulator or a replay can run at another speed.")
        for link in self.links:
            link.thread.start()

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
        streams: list[Stream] = []
        taken: set[str] = set()
        for feed, number in self.feeds:
            device, channels = owners.get(feed, 0), []
            for own in feed.streams[number].channels:
                channel = rig.devices[device].describe(own)
                while channel.name in taken:
                    channel = channel.model_copy(update={"name": f"{channel.name} #{device + 1}"})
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
        if baseline.simulated != self.simulated:
            return f"{baseline.name} is {'simulated' if baseline.simulated else 'real'}, and this source is not"
        if any(STORED_AT_WRONG_RATE in note for note in baseline.notes):
            return f"{baseline.name} {STORED_AT_WRONG_RATE}"
        rates = {(s.channel.label, s.channel.name, s.channel.unit): s.rate_hz for s in baseline.signals}
        for stream in self.measured_streams():
            expected_hz = [stream.shown_rate_hz]
            if not stream.measured_rate_hz:
                # Until the device is measured, it may be as far off its stated rate as it was for the baseline.
                expected_hz += [stream.rate_hz * (1 + c.drift_ppm / 1e6) for c in baseline.clocks if c.drift_ppm]
            for channel in stream.channels:
                if not channel.kind.is_muscle:
                    continue
                if (rate_hz := rates.get((channel.label, channel.name, channel.unit))) is None:
                    return f"{baseline.name} was recorded without the channel {channel.name} as it is now"
                if all(is_far(rate_hz / each, 2 * max(stream.rate_tolerance, 0.01)) for each in expected_hz):
                    return f"{baseline.name} has {channel.name} at {rate_hz:.5g} Hz, not {stream.shown_rate_hz:.5g} Hz"
        return ""

    def baseline_in(self, session: Session) -> tuple[Trial | None, str]:
        """The latest rest, if it is whole and was recorded with the channels as they are now; else why not."""
        if not (rests := session.rests()):
            return None, "none recorded in this session"
        try:
            rest = read_trial(rests[-1])
        except InputError as error:
            return None, str(error).rstrip(".")
        is_short = rest.end_s - rest.start_s < 0.9 * REST_S
        problem = f"{rest.name} is shorter than {REST_S:g} s" if is_short else self.misfit(rest)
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
        for link in self.links:
            if link.feed is None or (link.feed.streams and link.feed not in listed):
                raise InputError(f"{link.name} is not connected yet. Wait for it, or remove it from the rig.")
        if not self.streams:
            raise InputError("The rig has no channels. Add a device that sends numbers.")
        if plan.baseline is not None and (misfit := self.misfit(plan.baseline)):
            raise InputError(f"The baseline does not fit: {misfit}. Record a new one.")
        baseline, opening = _baseline_blocks(plan.baseline, self.streams)
        header = Header(
            streams=tuple(self.measured_streams()),
            baseline=baseline,
            devices=tuple(link.name for link in self.links),
            measurements=dict(self.measurements if plan.measurements is None else plan.measurements),
            rig=[entry.as_table() for entry in self.rig.devices],
            source=self.source,
            simulated=self.simulated,
            is_rest=plan.is_rest,
            study=plan.study,
            subject=plan.subject,
            session=plan.session,
            tags=dict(plan.tags or {}),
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

    def stop_trial(self) -> None:
        if self.recorder is not None:
            self.recorder.stop(self.clock.now_s() if self.clock.speed == 1 else None)
        self.recorder = None
        for link in self.links:
            link.attachment = None

    def close(self, wait: bool = True) -> None:
        self._stopping.set()
        for link in self.links if wait else ():
            link.thread.join()


def _baseline_blocks(rest: Trial | None, live: list[Stream]) -> tuple[tuple[Stream, ...], list[Block]]:
    """A rest trial's sampled channels, as streams of one block each."""
    groups: dict[tuple[float, int], list[tuple[Channel, Array]]] = {}
    for signal in rest.signals if rest else ():
        if not signal.is_events:
            values = signal.even_raw().values
            groups.setdefault((signal.rate_hz, len(values)), []).append((signal.channel, values))
    stated = {channel.name: stream.rate_hz for stream in live for channel in stream.channels}
    streams, blocks = [], []
    for number, ((rate_hz, _), members) in enumerate(groups.items()):
        channels, columns = zip(*members, strict=True)
        name, stated_hz = rest.name if rest else "", stated.get(channels[0].name) or rate_hz
        streams.append(Stream(name=name, rate_hz=stated_hz, measured_rate_hz=rate_hz, channels=channels))
        blocks.append(Block(len(live) + number, 0, np.stack(columns, axis=1).astype(np.float32), 0.0))
    return tuple(streams), blocks
