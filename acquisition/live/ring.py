"""The latest samples of a stream, in memory."""

import numpy as np

from ...analysis.model import Array


class Ring:
    """Holds the last `capacity` samples of each row, addressed by their sample number.

    Every sample is stored twice, one capacity apart, so that any span is one contiguous view.
    """

    def __init__(self, rows: int, capacity: int) -> None:
        self.capacity = capacity
        self.end = 0
        self._data = np.full((rows, 2 * capacity), np.nan, dtype=np.float32)

    def put(self, first: int, samples: Array) -> None:
        """Store (rows, samples). Numbers that were skipped become NaN; going back starts afresh."""
        if first < self.end or first - self.end >= self.capacity:
            self._data[:] = np.nan
        elif first > self.end:
            self._write(self.end, np.full((len(self._data), first - self.end), np.nan))
        kept = samples[:, -self.capacity :]
        self.end = first + samples.shape[1]
        self._write(self.end - kept.shape[1], kept)

    def latest(self, count: int) -> Array:
        """A view of the last `count` samples, at most `capacity`."""
        stop = self.end % self.capacity + self.capacity
        return self._data[:, stop - min(count, self.capacity) : stop]

    def _write(self, first: int, samples: Array) -> None:
        start, count = first % self.capacity, samples.shape[1]
        self._data[:, start : start + count] = samples
        straight = min(count, self.capacity - start)
        self._data[:, start + self.capacity : start + self.capacity + straight] = samples[:, :straight]
        self._data[:, : count - straight] = samples[:, straight:]
