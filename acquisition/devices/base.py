"""The one interface that every source of samples implements."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, ClassVar

from ...analysis.model import Cancelled, ChannelEdits, FormModel
from ...analysis.model.anatomy import Muscle
from ..store import Block, Mark, Stream

Batch = Sequence[Block | Mark]

MISSING_S = 0.25
"""How long a probe or sensor may send nothing before that is a `Device.fault`."""


def missing_parts(names: Sequence[str], remedy: str) -> str:
    """The `Device.fault` for probes or sensors that send nothing."""
    return f"Nothing comes from {', '.join(names)}, which is recorded as missing. {remedy}" if names else ""


class Clock:
    """The computer's time for a run of acquisition. It never jumps; `speed` hurries simulations along."""

    def __init__(self, speed: float = 1.0) -> None:
        self.speed = speed
        self._origin = time.perf_counter()

    def now_s(self) -> float:
        return (time.perf_counter() - self._origin) * self.speed

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds / self.speed, 0.001))


class Cue(Enum):
    """What the experimenter is doing. Hardware ignores it; a simulated subject or a replay follows it."""

    WATCH = auto()
    REST = auto()
    TRIAL = auto()


@dataclass(frozen=True)
class Targets:
    """What a protocol's step asks of the subject. Only a simulated one is told.

    With `maximal_for`, it is to keep still, and to contract those muscles on the cues of a trial of `seconds`.
    """

    rate_per_min: float | None = None
    power_w: float | None = None
    passive_s: float = 0.0
    to_failure: bool = False
    maximal_for: tuple[str, ...] = ()
    seconds: float | None = None


@dataclass(frozen=True)
class Instruction:
    """What a check of the leads asks of the subject: to keep still, and tense `muscle` if one is given."""

    muscle: Muscle | None = None


@dataclass(frozen=True)
class Context:
    """`measurements` describe the subject on the machine. `described` are the channels that the rig names."""

    measurements: Mapping[str, float] = field(default_factory=dict)
    stopping: threading.Event = field(default_factory=threading.Event)
    described: frozenset[str] = frozenset()

    def describes(self, channel: str) -> bool:
        return channel.casefold() in map(str.casefold, self.described)

    def check(self) -> None:
        """To be called during any long wait: abandons it once the rig is being closed."""
        if self.stopping.is_set():
            raise Cancelled


@dataclass(frozen=True)
class Found:
    """One result of a scan, and the settings that choose it."""

    caption: str
    settings: Mapping[str, Any]


class Device(ABC):
    """Creating one does nothing slow. Its own thread then calls `start`, `describe`, `blocks` and `stop`.

    After any error it calls `stop` and begins again, so `start` must leave nothing of the last connection.
    Problems that the user can mend are raised as InputError, with the remedy.
    """

    title: ClassVar[str]
    how: ClassVar[str]
    """How to connect it, for the user."""
    Settings: ClassVar[type[FormModel]]
    scans_for: ClassVar[str] = ""
    """What `scan` finds, if it finds anything."""
    stands_in: ClassVar[bool] = False
    """A simulator or replay, not hardware."""
    when_silent: ClassVar[str] = ""
    silence_s: float | None = 1.0
    """How long it may send nothing before that is an alarm; None if for ever."""
    fault = ""
    """An alarm about a part of it, such as a probe that is off, with the remedy."""
    notice = ""
    """What the user should know of this connection, although nothing is wrong."""
    is_heard = False
    """Whether samples came that the last batch of `blocks` still holds back."""
    simulated = False
    encoders: Sequence[str] = ()
    """Its channels that count from wherever they were when it was switched on."""

    def __init__(self, settings: Any, context: Context) -> None:
        self.settings, self.context = settings, context

    @classmethod
    def scan(cls, context: Context) -> list[Found]:
        return []

    @classmethod
    def upgrade(cls, settings: Mapping[str, Any], channels: ChannelEdits) -> ChannelEdits:
        """The channel map of a rig that an earlier release saved, as it must be now."""
        return channels

    @property
    def source(self) -> str:
        """What a trial names as its origin."""
        return self.title

    @property
    def measurements(self) -> Mapping[str, float]:
        """The body and machine that the device itself stands for, if any."""
        return {}

    @property
    def encoder_resets(self) -> int:
        """How often its `encoders` have been seen to begin again from 0."""
        return 0

    @abstractmethod
    def start(self, clock: Clock) -> None: ...

    @abstractmethod
    def describe(self) -> list[Stream]: ...

    @abstractmethod
    def blocks(self) -> Iterator[Batch]:
        """What has arrived, at least every 0.1 s even if that is nothing. Ends when a cued replay has."""

    def cue(self, cue: Cue) -> None:  # noqa: B027
        """Called between two yields of `blocks`."""

    def aim(self, targets: Targets | None) -> None:  # noqa: B027
        """Called between two yields of `blocks`; None outside a protocol."""

    def instruct(self, instruction: Instruction | None) -> None:  # noqa: B027
        """Called between two yields of `blocks`; None outside a check of the leads. Only a simulated subject hears."""

    def stop(self) -> None:  # noqa: B027
        """Release whatever `start` took, also if it failed halfway."""
