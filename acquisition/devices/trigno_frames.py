"""The Trigno's EMG port: sixteen little-endian floats a sample, with no counter and nothing to realign on."""

from collections.abc import Sequence

import numpy as np

from ...analysis.model import Array, InputError
from ..store import Block

SLOTS = 16
MOST_VALUE = 1e5
"""No sensor's range reaches this in any unit, so a value beyond it is damage."""
DROPOUT_SAMPLES = 15
"""The shortest frame. No amplifier's noise is exactly zero for this long."""


class EmgDecoder:
    """Bytes in any pieces to blocks. A column of None is a sensor that sends nothing.

    `emg` says which channels are EMG; by default all. One that falls to exact zeros has dropped out, and is missing.
    `zeros` counts the zeros that each of them has ended on.
    """

    def __init__(self, columns: Sequence[int | None], emg: Sequence[bool] | None = None) -> None:
        self._columns = [column or 0 for column in columns]
        self._absent = np.array([column is None for column in columns])
        self._emg = np.array([True] * len(columns) if emg is None else emg)
        self._heard = np.zeros(len(columns), bool)
        self.zeros = np.zeros(len(columns), int)
        self._buffer = b""
        self._count = 0
        self._damaged = 0

    def feed(self, data: bytes, arrival_s: float) -> list[Block]:
        if self._damaged > 200:
            # Nothing marks where a sample begins, so only a new connection can restore the alignment.
            raise InputError("Its EMG port sends values that are not volts. Check the port's number.")
        self._buffer += data
        count = len(self._buffer) // (4 * SLOTS)
        if not (data and count):
            return []
        frames = np.frombuffer(self._buffer, "<f4", count * SLOTS).reshape(count, SLOTS)[:, self._columns]
        # Compared as bits, because comparing a signalling NaN is an error.
        plausible = frames.view("<u4") & 0x7FFFFFFF <= np.float32(MOST_VALUE).view(np.uint32)
        samples = self._without_dropouts(np.where(plausible & ~self._absent, frames, np.float32("nan")))
        if not (count := len(samples)):
            return []
        self._buffer = self._buffer[4 * SLOTS * count :]
        spoilt = count - int((plausible | self._absent)[:count].all(axis=1).sum())
        self._damaged = max(self._damaged + 10 * spoilt - count, 0) if spoilt < count else self._damaged + count
        self._count += count
        return [Block(0, self._count - count, samples, arrival_s)]

    def _without_dropouts(self, samples: Array) -> Array:
        """Leaves out the last rows while their zeros are too few to judge."""
        count, rows = len(samples), np.arange(len(samples))[:, None]
        heard = self._heard | np.logical_or.accumulate(samples != 0)
        is_zero = (samples == 0) & heard & self._emg
        zeros_so_far = rows - np.maximum.accumulate(np.where(is_zero, -1 - self.zeros, rows))
        zeros_to_come = np.minimum.accumulate(np.where(is_zero, count, rows)[::-1])[::-1] - rows
        samples[zeros_so_far + zeros_to_come > DROPOUT_SAMPLES] = np.nan
        ready = max(count - zeros_so_far[-1].max(initial=0, where=zeros_so_far[-1] < DROPOUT_SAMPLES), 0)
        if ready:
            self._heard, self.zeros = heard[ready - 1], zeros_so_far[ready - 1]
        return samples[:ready]
