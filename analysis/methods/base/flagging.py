"""Flags for a study's readings that the trial's own channels do not give."""

from collections.abc import Iterator
from contextlib import contextmanager

from .notebook import Notebook


@contextmanager
def flagged(notebook: Notebook, flags: str) -> Iterator[None]:
    """What is written down meanwhile has these flags: those of a derived signal's sources, or of another trial."""
    first = len(notebook.readings)
    yield
    for reading in notebook.readings[first:]:
        reading.flags = flags
