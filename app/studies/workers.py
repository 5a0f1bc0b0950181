"""Run many like tasks on all cores."""

import os
import sys
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
MOST_WORKERS = 8
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


def in_parallel(
    work: Callable[[Item], Outcome], items: Sequence[Item], jobs: int | None = None
) -> Generator[tuple[Item, Outcome | None]]:
    """Each item with its outcome, as they finish; None where its process died. Closing the iterator stops the rest."""
    import joblib
    from joblib.externals import loky

    count = min(jobs or min(joblib.cpu_count(), MOST_WORKERS), len(items))
    if count < 2:
        yield from ((item, work(item)) for item in items)
        return
    left, size = dict(enumerate(items)), len(items)
    try:
        while left:
            batch = list(left)[:size]
            run = joblib.Parallel(
                count, return_as="generator_unordered", batch_size=1, pre_dispatch="n_jobs", max_nbytes=None
            )
            outcomes = run(joblib.delayed(_politely)(work, index, left[index], os.getpid()) for index in batch)
            try:
                for index, outcome in outcomes:
                    yield left.pop(index), outcome
            except loky.BrokenProcessPool:
                # Which task killed its process shows only when each runs alone.
                if size == 1:
                    yield left.pop(batch[0]), None
                size = 1
            finally:
                with warnings.catch_warnings(action="ignore"):
                    outcomes.close()
    finally:
        loky.get_reusable_executor(reuse=True).shutdown(kill_workers=True)


def _politely(work: Callable[[Item], Outcome], index: int, item: Item, parent: int) -> tuple[int, Outcome]:
    """A recording in progress comes first."""
    if os.getpid() != parent:
        _lower_priority()
    return index, work(item)


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, 10)
