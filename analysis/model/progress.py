"""Telling how far slow work has come, and sharing it between threads."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Progress = Callable[[float, str], None]
"""Told the share done of the named step. It may raise `Cancelled`."""
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
MOST_THREADS = 2
"""Each holds several copies of a channel, so more would cost a long trial too much memory."""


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
