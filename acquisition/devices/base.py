"""The one interface that every source of samples implements."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any, ClassVar

from ...analysis.settings import FormModel
from ..streams import Block, Clock, Stream


class Cue(Enum):
    """What the experimenter is doing. Hardware ignores it; a simulated subject or a replay follows it."""

    WATCH = auto()
    REST = auto()
    TRIAL = auto()


@dataclass(frozen=True)
class Context:
    """`folder` anchors relative paths in a rig; `measurements` describe the subject on the machine."""

    folder: Path = Path()
    measurements: Mapping[str, float] = field(default_factory=dict)


class Device(ABC):
    """Created, then `start`, `blocks` and `stop` in that order, never from the window's thread.

    Problems that the user can mend are raised as InputError.
    """

    title: ClassVar[str]
    Settings: ClassVar[type[FormModel]]
    simulated = False

    @abstractmethod
    def __init__(self, settings: Any, context: Context) -> None: ...

    @property
    @abstractmethod
    def source(self) -> str:
        """What a trial names as its origin."""

    @abstractmethod
    def describe(self) -> list[Stream]: ...

    @abstractmethod
    def start(self, clock: Clock) -> None: ...

    @abstractmethod
    def blocks(self) -> Iterator[list[Block]]:
        """What has arrived, at least every 0.1 s even if that is nothing. Ends when a cued replay has."""

    def cue(self, cue: Cue) -> None:  # noqa: B027
        """Called between two yields of `blocks`."""

    def stop(self) -> None:  # noqa: B027
        """Release whatever `start` took."""

    @property
    def measurements(self) -> Mapping[str, float]:
        """The body and machine that the device itself stands for, if any."""
        return {}
