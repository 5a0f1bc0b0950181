"""A running rig: one reader thread a device, feeding the ring buffers and, during a trial, the recorder."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..analysis.channels import Array, Channel, edit_channels
from ..analysis.errors import InputError
from ..analysis.trial import Trial
from .devices import DRIVERS
from .devices.base import Context, Cue, Device
from .recording.recorder import Recorder
from .recording.records import Header
from .recording.recovery import NothingRecorded, Saved
from .rig import Rig
from .ring import Ring
from .storage import cause_of
from .streams import Block, Clock, Stream

REST_S = 5.0
RING_S = 5.0

_log = logging.getLogger(__name__)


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


class Station:
    """Readers never wait on the disk or the screen. Creating a station opens its devices, which may be slow."""

    def __init__(
        self,
        rig: Rig,
        measurements: Mapping[str, float] | None = None,
        speed: float = 1.0,
        first_trial: TrialPlan | None = None,
    ) -> None:
        """`first_trial` is recorded from the devices' very first samples."""
        self.clock = Clock(speed)
        context = Context(rig.folder, measurements or {})
        self.devices = [DRIVERS[entry.driver](entry.settings, context) for entry in rig.devices]
        self.remap(rig)
        self.alarm = ""
        self._rings = [Ring(len(s.channels), max(round(RING_S * s.rate_hz), 16)) for s in self.streams]
        self._restarts = [0] * len(self.streams)
        self._lock = threading.Lock()
        self.recorder: Recorder | None = None
        self._ended: set[int] = set()
        self._failed: set[int] = set()
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._read, args=(index,), name=f"reader {index}", daemon=True)
            for index in range(len(self.devices))
        ]
        if first_trial is not None:
            self.record(first_trial)
        for thread in self._threads:
            thread.start()

    @property
    def channels(self) -> list[Channel]:
        return [channel for stream in self.streams for channel in stream.channels]

    @property
    def simulated(self) -> bool:
        return any(device.simulated for device in self.devices)

    @property
    def source(self) -> str:
        return ", ".join(device.source for device in self.devices)

    @property
    def measurements(self) -> dict[str, float]:
        return {key: value for device in self.devices for key, value in device.measurements.items()}

    @property
    def trial_is_over(self) -> bool:
        """The trial has its length, or no device has anything more to give."""
        recorder = self.recorder
        return recorder is not None and (recorder.is_full or len(self._ended | self._failed) == len(self.devices))

    def remap(self, rig: Rig) -> None:
        """Describe the channels as `rig`, which has the same devices, says. Not during a trial."""
        streams = []
        for index, (device, entry) in enumerate(zip(self.devices, rig.devices, strict=True)):
            described = device.describe()
            edited = iter(edit_channels((c for stream in described for c in stream.channels), entry.channels))
            for stream in described:
                channels = tuple(next(edited) for _ in stream.channels)
                streams.append(stream.model_copy(update={"channels": channels, "device": index}))
        names = [channel.name for stream in streams for channel in stream.channels]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"Two devices have a channel called '{twice}'. Remove one of them from the rig.")
        self.rig, self.streams = rig, streams

    def new_samples(self, stream: int, since: tuple[int, int] | None) -> tuple[tuple[int, int], Array]:
        """A place to ask from next time, and a copy of the (channels, samples) that came after `since`."""
        with self._lock:
            ring, restarts = self._rings[stream], self._restarts[stream]
            first = since[1] if since is not None and since[0] == restarts else 0
            return (restarts, ring.end), ring.latest(ring.end - first).copy()

    def misfit(self, baseline: Trial) -> str:
        """Why `baseline` cannot serve this rig's trials, or "" if it can."""
        if baseline.simulated != self.simulated:
            return f"{baseline.name} is {'simulated' if baseline.simulated else 'real'}, and this source is not"
        rested = {(s.channel.name, s.channel.unit, s.rate_hz) for s in baseline.signals}
        for stream in self.streams:
            for channel in stream.channels:
                if channel.kind.is_muscle and (channel.name, channel.unit, stream.rate_hz) not in rested:
                    return f"{baseline.name} was recorded without the channel {channel.name} as it is now"
        return ""

    def record(self, plan: TrialPlan) -> Recorder:
        """Begin a trial. End it with `stop_trial`, then `Recorder.finish`."""
        if plan.baseline is not None and (misfit := self.misfit(plan.baseline)):
            raise InputError(f"The baseline does not fit: {misfit}. Record a new one.")
        baseline, opening = _baseline_blocks(plan.baseline, len(self.streams))
        header = Header(
            streams=tuple(self.streams),
            baseline=baseline,
            measurements=dict(self.measurements if plan.measurements is None else plan.measurements),
            rig=[entry.as_table() for entry in self.rig.devices],
            source=self.source,
            simulated=self.simulated,
            is_rest=plan.is_rest,
            study=plan.study,
            subject=plan.subject,
            session=plan.session,
        )
        self._ended.clear()
        self.recorder = Recorder(plan.path, header, plan.seconds, opening)
        return self.recorder

    def stop_trial(self) -> None:
        self.recorder = None

    def see_through(self, report: Callable[[str], None] = lambda line: None) -> Saved:
        """With no window: wait for the first trial to end, close the station and save. Ctrl-C ends it early.

        `report` is given a line starting "recording" once samples are on disk, and each alarm.
        """
        recorder = self.recorder
        assert recorder is not None
        reported, over = {""}, False
        with suppress(KeyboardInterrupt):
            while not over:
                time.sleep(0.02)
                over = self.trial_is_over or recorder.is_holding
                flowing = f"recording {self.source} to {recorder.path}" if recorder.seconds_on_disk else ""
                for line in (
                    flowing,
                    *(f"alarm: {alarm}" for alarm in (recorder.alarm, self.alarm) if alarm),
                ):
                    if line not in reported:
                        reported.add(line)
                        # A closed terminal is no reason to stop recording.
                        with suppress(OSError):
                            report(line)
        self.close()
        try:
            saved = recorder.finish()
        except NothingRecorded as error:
            raise InputError(f"{self.alarm} {error}".strip()) from error
        except InputError as error:
            raise InputError(f'{error} Free some space, then run: ergomyo recover "{recorder.path}"') from error
        finally:
            recorder.abandon()
        if self.alarm:
            raise InputError(f"{self.alarm} The first {saved.seconds:.1f} s are saved in {saved.path}.")
        return replace(saved, note=f"{recorder.gaps} gaps")

    def close(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join()

    def _read(self, index: int) -> None:
        device = self.devices[index]
        try:
            device.start(self.clock)
            try:
                self._pump(index, device)
            finally:
                device.stop()
        except Exception as error:
            _log.exception("Device %s failed", device.source)
            self.alarm = f"The source '{device.source}' has stopped: {cause_of(error)}"
            self._failed.add(index)

    def _pump(self, index: int, device: Device) -> None:
        first_stream = next(number for number, stream in enumerate(self.streams) if stream.device == index)
        recorder: Recorder | None = None
        batches = device.blocks()
        while not self._stopping.is_set():
            # Cueing here, between two batches, makes a trial begin exactly with the cued samples.
            if recorder is not self.recorder:
                recorder = self.recorder
                device.cue(Cue.WATCH if recorder is None else Cue.REST if recorder.header.is_rest else Cue.TRIAL)
            batch = next(batches, None)
            if batch is None:
                if recorder is self.recorder:
                    self._ended.add(index)
                self._stopping.wait(0.02)
                batches = device.blocks()
                continue
            for block in batch:
                self._deliver(replace(block, stream=first_stream + block.stream), recorder)

    def _deliver(self, block: Block, recorder: Recorder | None) -> None:
        if recorder is not None:
            recorder.add(block)
        with self._lock:
            ring = self._rings[block.stream]
            self._restarts[block.stream] += block.counter < ring.end
            ring.put(block.counter, block.samples.T)


def _baseline_blocks(rest: Trial | None, first_stream: int) -> tuple[tuple[Stream, ...], list[Block]]:
    """A rest trial as streams of one block each."""
    groups: dict[tuple[float, int], list[tuple[Channel, Array]]] = {}
    for signal in rest.signals if rest else ():
        values = signal.even_raw().values
        groups.setdefault((signal.rate_hz, len(values)), []).append((signal.channel, values))
    streams, blocks = [], []
    for number, ((rate_hz, _), members) in enumerate(groups.items()):
        channels, columns = zip(*members, strict=True)
        streams.append(Stream(name=rest.name if rest else "", rate_hz=rate_hz, channels=channels))
        blocks.append(Block(first_stream + number, 0, np.stack(columns, axis=1).astype(np.float32), 0.0))
    return tuple(streams), blocks
