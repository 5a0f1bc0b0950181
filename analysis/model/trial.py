"""A recording, whatever file it came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, Protocol

import numpy as np

from .channels import Array, Channel, ChannelEdits, Kind, edit_channels, find_channel
from .errors import InputError, unknown_name
from .extremes import Drawable
from .fitting_names import contradiction
from .naming import rename, split_unit
from .series import Series, rising_edges
from .stretches import Span, Stretch, used_as

LONGEST_JITTER = 4.0
"""Unevenly timed samples that lie more than this many periods apart have a gap between them."""
EVENT_RATE_HZ = 20.0
"""Events are drawn at this rate, each holding its value until the next."""


class Stored(Protocol):
    """Evenly timed samples that are too many to hold, and are read from their file when they are needed."""

    def __len__(self) -> int: ...

    def whole(self) -> Array: ...

    def blocks(self, step: int, first: int, stop: int) -> Array:
        """As for a `Drawable`."""


@dataclass(frozen=True, eq=False)
class Signal:
    """One channel's samples exactly as stored, NaN where one is missing.

    `times_s` is given only for unevenly timed samples; `rate_hz` is then their mean rate.
    Events are readings that come when there is something to report, such as one a stroke.
    `artefacts_s` are the spans that a reviewer has marked, which every analysis takes as gaps.
    """

    channel: Channel
    samples: Array | Stored
    rate_hz: float
    start_s: float = 0.0
    times_s: Array | None = None
    is_events: bool = False
    artefacts_s: tuple[Span, ...] = ()

    @property
    def raw(self) -> Array:
        return self.samples if isinstance(self.samples, np.ndarray) else self.samples.whole()

    @property
    def drawable(self) -> Drawable:
        """Of the calibrated values."""
        if isinstance(stored := self.samples, np.ndarray):
            return self.series().drawable

        def blocks(step: int, first: int, stop: int) -> Array:
            values = self.channel.calibrate(stored.blocks(step, first, stop))
            return values[::-1] if self.channel.gain < 0 else values

        return Drawable(blocks, len(stored), self.rate_hz, self.start_s)

    @property
    def end_s(self) -> float:
        if self.times_s is not None:
            return float(self.times_s[-1])
        return self.start_s + len(self.samples) / self.rate_hz

    def series(self) -> Series:
        """Calibrated values on an even time base."""
        even = self.even_raw()
        return even.with_values(self.channel.calibrate(even.values))

    def even_raw(self) -> Series:
        if self.times_s is None:
            return Series(self.raw, self.rate_hz, self.start_s)
        times = self.times_s
        if self.is_events:
            grid = times[0] + np.arange(np.ceil((times[-1] - times[0]) * EVENT_RATE_HZ) + 1) / EVENT_RATE_HZ
            return Series(self.raw[np.searchsorted(times, grid + 1e-9, "right") - 1], EVENT_RATE_HZ, float(times[0]))
        grid = times[0] + np.arange(int((times[-1] - times[0]) * self.rate_hz + 1e-6) + 1) / self.rate_hz
        after = np.clip(np.searchsorted(times, grid), 1, len(times) - 1)
        if self.channel.kind.is_muscle or self.channel.kind in (Kind.CRANK_ANGLE, Kind.TRIGGER):
            # Interpolation would shrink a muscle signal and invent angles across a crank's wrap.
            values = self.raw[np.where(grid - times[after - 1] < times[after] - grid, after - 1, after)]
        else:
            values = np.interp(grid, times, self.raw)
        in_gap = (times[after] - times[after - 1]) * self.rate_hz > LONGEST_JITTER
        return Series(np.where(in_gap, np.nan, values), self.rate_hz, float(times[0]))


def sampled_together(signals: Iterable[Signal]) -> list[list[Signal]]:
    """Neighbours that share their times, so that the order of the channels stays."""

    def timing(signal: Signal) -> tuple[object, ...]:
        stamps = None if signal.times_s is None else signal.times_s.tobytes()
        return signal.is_events, signal.rate_hz, signal.start_s, len(signal.samples), stamps

    return [list(group) for _, group in groupby(signals, timing)]


@dataclass(frozen=True)
class Marker:
    time_s: float
    text: str


@dataclass(frozen=True)
class DeviceClock:
    """How one device was put on the trial's clock: as the "reference", by "trigger", by "arrival" or as "events".

    `drift_ppm` is how fast it ran against the computer.
    """

    device: str
    method: str
    drift_ppm: float | None = None
    uncertainty_s: float | None = None
    pulses: int = 0
    restarts: int = 0


@dataclass(frozen=True, eq=False)
class Trial:
    """Signals on one clock, with all that is needed to interpret them.

    `baseline` is the rest recording that the trial carries. `measurements` are the knee model's inputs,
    possibly incomplete. `notes` say what the reader assumed or skipped. `tags` come from the protocol.
    `started` is the local time in ISO 8601, where it is known. `stretches` are the reviewer's, in order of time.
    """

    name: str
    signals: tuple[Signal, ...]
    markers: tuple[Marker, ...] = ()
    baseline: tuple[Signal, ...] = ()
    measurements: Mapping[str, float] = field(default_factory=dict)
    source: str = ""
    simulated: bool = False
    is_rest: bool = False
    notes: tuple[str, ...] = ()
    clocks: tuple[DeviceClock, ...] = ()
    tags: Mapping[str, Any] = field(default_factory=dict)
    started: str = ""
    stretches: tuple[Stretch, ...] = ()

    @property
    def channels(self) -> list[Channel]:
        return [signal.channel for signal in self.signals]

    @property
    def is_long(self) -> bool:
        """Whether its samples have been left in their file."""
        return any(not isinstance(signal.samples, np.ndarray) for signal in self.signals)

    @property
    def start_s(self) -> float:
        return min(signal.start_s for signal in self.signals)

    @property
    def end_s(self) -> float:
        return max(signal.end_s for signal in self.signals)

    @property
    def crop_s(self) -> Span | None:
        return next((stretch.span_s for stretch in used_as("crop", self.stretches)), None)

    def signal(self, name: str) -> Signal:
        wanted = find_channel(self.channels, name)
        return next(signal for signal in self.signals if signal.channel is wanted)

    def event_times_s(self, name: str) -> Array:
        """The times of the markers with this text, or of the rising edges of the channel with this name."""
        wanted = name.strip().casefold()
        marked = [marker.time_s for marker in self.markers if wanted and marker.text.strip().casefold() == wanted]
        pulses = next((s.series() for s in self.signals if s.channel.name.casefold() == wanted), None)
        if marked or pulses is None:
            return np.sort(marked)
        return pulses.start_s + rising_edges(pulses.values) / pulses.rate_hz

    def with_difference(self, name: str, plus: str, minus: str) -> "Trial":
        """Add the bipolar EMG `plus` - `minus`, to the baseline too."""
        first, second = self.signal(plus), self.signal(minus)
        if first is second or not name.strip() or any(name == channel.name for channel in self.channels):
            raise InputError(f"A bipolar channel needs two different channels and a new name; '{name}' is not that.")
        if len({(s.channel.value_unit, s.rate_hz, s.start_s, len(s.samples)) for s in (first, second)}) > 1:
            raise InputError(f"{plus} and {minus} differ in unit or sampling, so one cannot be taken from the other.")
        channel = rename(Channel(name="?", kind=Kind.EMG, unit=first.channel.value_unit), name)

        def added(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
            pair = [s for own in (first, second) for s in signals if s.channel.name == own.channel.name]
            if len(pair) < 2:
                return signals
            raw = pair[0].channel.calibrate(pair[0].raw) - pair[1].channel.calibrate(pair[1].raw)
            return (*signals, replace(pair[0], channel=channel, samples=raw))

        return replace(self, signals=added(self.signals), baseline=added(self.baseline))

    def with_stretches(self, stretches: Iterable[Stretch]) -> "Trial":
        ordered = tuple(sorted(stretches, key=lambda stretch: (stretch.span_s, stretch.use != "measured")))
        artefacts = used_as("artefact", ordered)
        signals = tuple(
            replace(signal, artefacts_s=tuple(own.span_s for own in artefacts if own.covers(signal.channel)))
            for signal in self.signals
        )
        return replace(self, signals=signals, stretches=ordered)

    def renamed(self, names: Mapping[str, str]) -> "Trial":
        """The same signals in the same order under other names, which the baseline shares.

        Where a name passes from one signal to another, the source's label for it goes along.
        """
        before = {channel.name: channel for channel in self.channels}
        if absent := [old for old in names if old not in before]:
            raise unknown_name("channel", absent[0], before)
        after = [names.get(name, name) for name in before]
        if twice := [name for name in names.values() if after.count(name) > 1]:
            raise InputError(f"Two channels cannot both be called {twice[0]}.")

        def called(signal: Signal) -> Signal:
            if (name := names.get(signal.channel.name)) is None:
                return signal
            label = before.get(name, signal.channel).label
            if contradiction(rename(Channel(name="?", kind=signal.channel.kind), name), split_unit(label)[0]):
                label = ""
            return replace(signal, channel=signal.channel.model_copy(update={"name": name, "label": label}))

        # The rest may have a channel that the trial lacks, and whose name is now another signal's.
        rest = (own for own in self.baseline if own.channel.name in before or own.channel.name not in after)
        return replace(self, signals=tuple(map(called, self.signals)), baseline=tuple(map(called, rest)))

    def in_places(self, first_names: Mapping[str, str]) -> "Trial":
        """With each signal in the place of the one that first had its name, as if it had been recorded under it."""
        if not first_names:
            return self
        places: dict[str, int] = {}
        for place, channel in enumerate(self.channels):
            places.setdefault(first_names.get(channel.name, channel.name), place)
        taken = {places[signal.channel.name]: signal for signal in self.signals if signal.channel.name in places}
        others = {place: signal for place, signal in enumerate(self.signals) if signal.channel.name not in places}
        displaced = iter([signal for place, signal in others.items() if place in taken])
        signals = (taken.get(place) or others.get(place) or next(displaced) for place in range(len(self.signals)))
        return replace(self, signals=tuple(signals))

    def edited(self, edits: ChannelEdits) -> "Trial":
        """The same samples under corrected channel descriptions, which the baseline shares."""
        channels = {channel.name: channel for channel in edit_channels(self.channels, edits)}

        def redescribed(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
            return tuple(replace(s, channel=channels.get(s.channel.name, s.channel)) for s in signals)

        return replace(self, signals=redescribed(self.signals), baseline=redescribed(self.baseline))
