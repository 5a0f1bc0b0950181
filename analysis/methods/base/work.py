"""What the steps of one analysis share."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol, TypeVar

from ...model.channels import Array
from ...model.corrections import Correction, Decisions
from ...model.errors import InputError
from ...model.trial import Trial
from ...signals.filters import Conditioned
from ..pedalling.forces import Reference
from .result import Part, Result

Progress = Callable[[float, str], None]
"""Told the share done of the named step. It may raise `Cancelled`."""
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
MOST_THREADS = 2
"""Each holds several copies of a channel, so more would cost a long trial too much memory."""

NO_CYCLES = "This needs at least one used cycle. See the Cycles panel."
NO_EMG = "This needs an EMG channel. Set the channels' kinds under Channels."


class Files(Protocol):
    """Fetches the files that settings name. Each method raises InputError if it cannot."""

    def trial(self, name: str) -> tuple[Trial, Sequence[Correction]]: ...

    def reference(self, name: str) -> Reference: ...

    def events(self, name: str) -> Array:
        """(events, 1 or 2) times in seconds."""

    def beside(self, name: str) -> "Files":
        """The same service for the named trial's own settings."""


@dataclass(frozen=True)
class Work:
    """`muscles` are the usable EMG channels that are not excluded. `companion` analyses another trial alike."""

    decisions: Decisions
    muscles: Mapping[str, Conditioned]
    progress: Progress
    companion: Callable[[str, Part], Result]
    files: Files | None
    wavelet_channel: str | None

    def reference(self, name: str) -> Reference:
        if self.files is None:
            raise InputError(f"{name} cannot be opened from here.")
        return self.files.reference(name)


def quietly(share: float, step: str) -> None:
    """Progress that nobody is told of."""


def each(items: Sequence[Item], progress: Progress, step: str) -> Iterator[Item]:
    for index, item in enumerate(items):
        progress(index / len(items), step)
        yield item


def on_all_cores(
    work: Callable[[Item], Outcome], items: Iterable[Item], progress: Progress, step: str, threads: int = MOST_THREADS
) -> list[Outcome]:
    """For work on long arrays, during which numpy and scipy let other threads run."""
    pool = ThreadPoolExecutor(min(multiprocessing.cpu_count(), threads), "analysis")
    try:
        return [future.result() for future in each([pool.submit(work, item) for item in items], progress, step)]
    finally:
        pool.shutdown(cancel_futures=True)
