"""What all simulators share: people who differ, pacing, and the contamination of their EMG."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from ...analysis.model import Array, FormModel, Kind, guess_channel
from ..devices.base import Batch, Clock, Context, Cue, Device, Instruction, Targets
from ..store import Block, Mark, Stream
from .contamination import ContaminationSettings, Contaminator
from .contracting import contraction
from .straining import Straining

REST_NOISE_UV = 4.0
STRONGEST_UV = 600.0


class PersonSettings(FormModel):
    seed: int = Field(default=1, title="Seed", ge=0)
    person: int = Field(default=0, title="Person", ge=0, description="0 is typical; others have habits of their own")

    def habit(self, what: int, spread: float, shape: int | tuple[int, ...]) -> Array:
        """How this person differs from the typical one in the `what`-th respect, the same in every trial."""
        return np.random.default_rng((self.person, what, 7)).normal(0, spread if self.person else 0, shape)


class EmgSettings(ContaminationSettings, PersonSettings):
    """Those of a simulator that has EMG."""


def bump(phase: Array, centre: float | Array, width: float | Array) -> Array:
    """A bell of height 1 on a cycle of length 1."""
    return np.exp(-0.5 * (((phase - centre + 0.5) % 1 - 0.5) / width) ** 2)


@lru_cache(maxsize=16)
def _gains(seed: int, cycle: int, spread: float, count: int) -> Array:
    return np.random.default_rng((seed, cycle + 9)).lognormal(0, spread, count)


class Simulated(Device):
    """Delivers a tick of samples at a time, with no delay however busy the computer is."""

    stands_in = True
    simulated = True
    silence_s = None
    ticks_per_s: ClassVar[int]

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._ticks = 0
        self.targets: Targets | None = None
        self._counters: dict[int, int] = {}
        self._cue = Cue.WATCH
        self._instruction: Instruction | None = None
        self._straining: dict[int, Straining] = {}
        self._attempts = 0

    @property
    def is_still(self) -> bool:
        """For a baseline, and throughout maximal contractions."""
        return self._cue is Cue.REST or bool(self.targets and self.targets.maximal_for)

    def strongest_uv(self, stream: Stream) -> Array:
        """The RMS of each channel in a contraction that is truly maximal."""
        return np.full(len(stream.channels), STRONGEST_UV)

    @abstractmethod
    def make(self) -> list[Array]:
        """The next tick of each stream, as (samples, channels)."""

    def aim(self, targets: Targets | None) -> None:
        self.targets = targets

    def cue(self, cue: Cue) -> None:
        self._cue, self._straining = cue, {}
        if cue is Cue.TRIAL and self.targets and self.targets.maximal_for:
            self._attempts += 1
            seed = (self.settings.seed, self._attempts, 11)
            self._straining = {
                index: Straining(self.targets, stream.channels, stream.rate_hz, self.strongest_uv(stream), seed)
                for index, stream in enumerate(self.describe())
                if any(channel.kind is Kind.EMG for channel in stream.channels)
            }

    def instruct(self, instruction: Instruction | None) -> None:
        self._instruction = instruction
        self.cue(Cue.REST if instruction else Cue.WATCH)

    def start(self, clock: Clock) -> None:
        self._clock, self._streams, settings = clock, self.describe(), self.settings
        is_spoilt = isinstance(settings, EmgSettings) and any(
            getattr(settings, key) != own.default for key, own in ContaminationSettings.model_fields.items()
        )
        self._contaminators = {
            index: Contaminator(settings, stream.channels, stream.rate_hz, settings.seed)
            for index, stream in enumerate(self._streams)
            if is_spoilt and any(channel.kind is Kind.EMG for channel in stream.channels)
        }
        self.began_s = clock.now_s() - self._ticks / self.ticks_per_s

    def blocks(self) -> Iterator[Batch]:
        while True:
            wait_s = self.began_s + (self._ticks + 1) / self.ticks_per_s - self._clock.now_s()
            if wait_s > 0:
                self._clock.sleep(wait_s)
            yield self._tick()

    def take(self, seconds: float) -> Batch:
        """What it would deliver in that time, without the wait."""
        return [item for _ in range(round(seconds * self.ticks_per_s)) for item in self._tick()]

    def _tick(self) -> Batch:
        blocks = []
        for index, samples in enumerate(self.make()):
            first = self._counters.get(index, 0)
            self._counters[index] = first + len(samples)
            if self._instruction and (muscle := self._instruction.muscle):
                samples = samples + contraction(self._streams[index].channels, muscle, first, len(samples))
            if index in self._straining:
                samples = samples + self._straining[index].next(len(samples))
            if index in self._contaminators:
                samples = self._contaminators[index].spoilt(samples, first, resting=self._cue is Cue.REST)
            arrival_s = self.began_s + (first + len(samples) - 1) / self._streams[index].rate_hz
            blocks.append(Block(index, first, samples.astype(np.float32), arrival_s))
        self._ticks += 1
        return blocks


class Scripted(Simulated):
    """A subject who follows a script that begins anew with each trial, and rests for a baseline.

    `script` maps seconds into the trial to the marker set there, unless a protocol sets its own.
    """

    ticks_per_s = 20
    rate_hz: ClassVar[int] = 1000

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self.rng = np.random.default_rng(settings.seed)
        self.script: dict[float, str] = {}
        self.labels: list[str] = []
        self._cued_at = 0

    @abstractmethod
    def signals(self, times_s: Array, resting: bool) -> Array:
        """(samples, channels) at these times into the trial."""

    def describe(self) -> list[Stream]:
        return [Stream(name=self.title, rate_hz=self.rate_hz, channels=tuple(map(guess_channel, self.labels)))]

    def cue(self, cue: Cue) -> None:
        super().cue(cue)
        self._cued_at = self._ticks

    def make(self) -> list[Array]:
        count, resting = self.rate_hz // self.ticks_per_s, self.is_still
        times_s = ((self._ticks - self._cued_at) * count + np.arange(count)) / self.rate_hz
        return [self.signals(np.zeros(count) if resting else times_s, resting)]

    def per_cycle(self, cycles: Array, columns: int, spread: float) -> Array:
        """(samples, columns) gains near 1 that are drawn anew for each whole number in `cycles`."""
        numbers = np.floor(cycles).astype(int)
        first, last = int(numbers.min()), int(numbers.max())
        gains = np.array([_gains(self.settings.seed, k, spread, columns) for k in range(first, last + 1)])
        return gains[numbers - first]

    def _tick(self) -> Batch:
        since, now_s = self._ticks - self._cued_at, self.began_s + self._ticks / self.ticks_per_s
        due = [text for at_s, text in self.script.items() if round(at_s * self.ticks_per_s) == since]
        marks = [Mark(arrival_s=now_s, text=text) for text in due if self._cue is Cue.TRIAL and not self.targets]
        return [*super()._tick(), *marks]
