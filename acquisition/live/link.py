"""One device's thread: it connects, reads, notices silence and reconnects, for as long as the rig runs."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...analysis.model import Array, Cancelled, InputError
from ..devices.base import Clock, Cue, Device, Instruction, Targets
from ..recording.recorder import Recorder
from ..store import Block, Mark, Stream
from ..store.storage import cause_of
from ..windows_runtime import missing_runtime
from .rate_watch import RateWatch
from .ring import Ring

RING_S = 5.0
FIRST_DATA_S = 3.0
"""How much longer a device may take over its first samples."""
GIVE_UP_S = 2.0
"""How much longer than its alarm a silence may last before the connection is made afresh."""

State = Literal["connecting", "streaming", "silent", "failed"]

_log = logging.getLogger(__name__)


class Numbering:
    """Continues each stream's sample numbers across reconnections and restarts of the device's own count.

    The gap that it leaves is judged from arrival times; the clock fit later places each segment exactly.
    """

    def __init__(self, streams: list[Stream]) -> None:
        self._streams = streams
        self._segments: dict[tuple[int, int], int] = {}
        self._shifts: dict[tuple[int, int], int] = {}
        self._last: dict[int, Block] = {}

    @property
    def restarts(self) -> int:
        return max(len(self._segments) - 1, 0)

    def place(self, block: Block, connection: int) -> Block:
        segment = self._segments.setdefault((connection, block.segment), len(self._segments))
        rate_hz, last = self._streams[block.stream].rate_hz, self._last.get(block.stream)
        end = last.counter + len(last.samples) if last else 0
        if not rate_hz:
            counter = end
        else:
            if last is not None and last.segment != segment:
                missed = round((block.latest_s - last.latest_s) * rate_hz) - len(block.samples)
                self._shifts[block.stream, segment] = end + max(missed, 1) - block.counter
            counter = block.counter + self._shifts.get((block.stream, segment), 0)
        placed = self._last[block.stream] = replace(block, counter=counter, segment=segment)
        return placed


@dataclass(frozen=True)
class Attachment:
    """The trial that a link feeds, and the number that its first stream has there."""

    recorder: Recorder
    feed: "Feed | None"
    first_stream: int

    def keep_time(self) -> None:
        if self.feed is not None:
            self.recorder.count_seconds_at(self.first_stream, self.feed.rates.likely_rates_hz)


class Feed:
    """The recent past of the streams that a device described."""

    def __init__(self, streams: list[Stream]) -> None:
        self.streams = streams
        self.numbering = Numbering(streams)
        self.rates = RateWatch(streams)
        self.heard_s = [0.0] * len(streams)
        self.unread_s = 0.0
        self._rings = [Ring(len(s.channels), max(round(RING_S * s.shown_rate_hz), 16)) for s in streams]
        self._restarts = [0] * len(streams)
        self._events: dict[int, Array] = {}
        self._lock = threading.Lock()

    def add(self, block: Block, now_s: float) -> None:
        stream = self.streams[block.stream]
        self.heard_s[block.stream] = now_s
        if not stream.rate_hz:
            self._events[block.stream] = block.samples[-1]
            return
        with self._lock:
            ring = self._rings[block.stream]
            if block.counter < ring.end:
                self._restarts[block.stream] += 1
                self.rates.forget()
            ring.put(block.counter, block.samples.T)
            if block.stream == 0:
                self.unread_s += len(block.samples) / stream.rate_hz
        self.rates.add(block)

    def hold_events(self, now_s: float, alive: bool) -> None:
        """Events are drawn as their latest value, for as long as the device is heard from."""
        for index, row in self._events.items() if alive else ():
            ring, due = self._rings[index], int(now_s * self.streams[index].shown_rate_hz)
            self.heard_s[index] = now_s
            if due > ring.end:
                count = min(due - ring.end, 4)
                with self._lock:
                    ring.put(due - count, np.repeat(row[:, None], count, axis=1))

    def new_samples(self, stream: int, since: tuple[int, int] | None) -> tuple[tuple[int, int], Array]:
        """A place to ask from next time, and a copy of the (channels, samples) that came after `since`."""
        with self._lock:
            ring, restarts = self._rings[stream], self._restarts[stream]
            self.unread_s = 0.0
            first = since[1] if since is not None and since[0] == restarts else 0
            return (restarts, ring.end), ring.latest(ring.end - first).copy()


class Link:
    """`feed` is None until the device has described itself. `advice` says why the last attempt failed."""

    def __init__(self, name: str, device: Device, clock: Clock, stopping: threading.Event, go: threading.Event) -> None:
        """Once connected, the device is not read until `go` is set."""
        self.name, self.device = name, device
        self.state: State = "connecting"
        self.advice = ""
        self.feed: Feed | None = None
        self.has_streamed = False
        self.attachment: Attachment | None = None
        self.waits_for_watcher = False
        """For a hurried simulator, which could otherwise outrun whatever is judging its signals."""
        self.targets: Targets | None = None
        self.instruction: Instruction | None = None
        self.finished: Attachment | None = None
        self._interruptions = 0
        self._clock, self._stopping, self._go = clock, stopping, go
        self.thread = threading.Thread(target=self._keep_connected, name=f"reader of {name}", daemon=True)

    @property
    def problem(self) -> str:
        silence = f"It is connected but sends nothing that can be read. {self.device.when_silent}".strip()
        return silence if self.state == "silent" else self.advice

    @property
    def restarts(self) -> int:
        """Grows whenever the device may have been switched off and on, and its encoders so have lost their zero."""
        return self._interruptions + self.device.encoder_resets + (self.feed.numbering.restarts if self.feed else 0)

    def stop(self) -> None:
        self._stopping.set()

    @property
    def fault(self) -> str:
        """What is wrong with a part of the device while the rest of it streams."""
        return self.device.fault if self.state == "streaming" else ""

    @property
    def rate_alarm(self) -> str:
        feed, attachment = self.feed, self.attachment
        if feed is None:
            return ""
        return feed.rates.suspicion if attachment and attachment.recorder.is_full else feed.rates.alarm

    def _keep_connected(self) -> None:
        connection = failures = 0
        while not self._stopping.is_set():
            connection += 1
            try:
                try:
                    self.device.start(self._clock)
                    self._read(self._adopt(self.device.describe()), connection)
                finally:
                    failures = 0 if self.state == "streaming" else failures + 1
                    self.state = "silent" if self.state == "streaming" else self.state
                    self.device.stop()
            except Cancelled:
                return
            except Exception as error:
                advice = str(error) if isinstance(error, InputError) else f"It stopped: {cause_of(error)}."
                advice = missing_runtime(error) or advice
                if advice != self.advice and not isinstance(error, InputError):
                    _log.exception("Device %s failed", self.name)
                self.advice, self.state = advice, "failed"
            self._stopping.wait(0.25 if self.attachment else min(0.25 * 2 ** min(failures, 4), 3))

    def _adopt(self, streams: list[Stream]) -> Feed:
        if self.feed is None or self.feed.streams != streams:
            if self.feed is not None and self.attachment is not None:
                raise InputError("It came back with other channels or rates, which this trial cannot take.")
            self._interruptions += self.feed.numbering.restarts + 1 if self.feed else 0
            self.feed = Feed(streams)
        self.feed.rates.forget()
        return self.feed

    def _read(self, feed: Feed, connection: int) -> None:
        while not (self._go.wait(0.01) or self._stopping.is_set()):
            pass
        device, attachment, targets, instruction = self.device, None, None, None
        batches = device.blocks()
        heard_s = self._clock.now_s() + FIRST_DATA_S
        while not self._stopping.is_set():
            # Cueing here, between two batches, makes a trial begin exactly with the cued samples.
            wanted = self.attachment
            if targets != self.targets:
                targets = self.targets
                device.aim(targets)
            if instruction != (asked := self.instruction if wanted is None else None):
                instruction = asked
                device.instruct(instruction)
            if attachment is not wanted:
                attachment = wanted
                is_rest = attachment is not None and attachment.recorder.header.is_rest
                device.cue(Cue.WATCH if attachment is None else Cue.REST if is_rest else Cue.TRIAL)
            if self.waits_for_watcher and feed.unread_s > 0.7:
                self._stopping.wait(0.001)
                continue
            batch = next(batches, None)
            now_s = self._clock.now_s()
            if batch is None:
                self.finished = attachment
                self._stopping.wait(0.02)
                batches = device.blocks()
                continue
            for item in batch:
                self._deliver(item, feed, connection, attachment, now_s)
            # A hurried clock says nothing about a rate.
            if self._clock.speed == 1 and feed.rates.judge(now_s) and attachment and attachment.feed is feed:
                attachment.keep_time()
            if batch or device.is_heard or device.silence_s is None:
                # Without a counter, nothing tells a pause from a restart.
                self._interruptions += self.state == "silent" and not all(own.shows_losses for own in feed.streams)
                heard_s, self.state, self.advice, self.has_streamed = now_s, "streaming", "", True
            elif now_s - heard_s > device.silence_s:
                self.state = "silent"
                if now_s - heard_s > device.silence_s + GIVE_UP_S:
                    raise InputError(self.problem)
            feed.hold_events(now_s, self.state == "streaming")

    def _deliver(self, item: Block | Mark, feed: Feed, connection: int, to: Attachment | None, now_s: float) -> None:
        if isinstance(item, Mark):
            if to is not None:
                to.recorder.mark(item.arrival_s, item.text)
            return
        block = feed.numbering.place(item, connection)
        if to is not None and to.feed is feed:
            to.recorder.add(replace(block, stream=to.first_stream + block.stream))
        feed.add(block, now_s)
