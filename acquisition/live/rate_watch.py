"""Holds a running device to the rate that it states."""

import threading
from collections import deque
from collections.abc import Sequence

import numpy as np

from ...analysis.model import Array
from ...analysis.signals.rates import is_far, measure_rate
from ..store.streams import SURE_S, Block, Stream

RECENT_BLOCKS = 3000


class RateWatch:
    """Fed and judged by the device's thread, and read by any.

    `ratio` is the rate as a multiple of the stated one, and None until that is known. It stands while the
    arrivals cannot tell. `suspicion` is the alarm as far as can be told yet, for a trial that ends before then.
    """

    def __init__(self, streams: Sequence[Stream]) -> None:
        self.ratio: float | None = None
        self.suspicion = ""
        self._streams = streams
        self._fastest = max(streams, key=lambda stream: stream.rate_hz, default=None)
        self._likely = self._announced = 1.0
        self._due_s = 0.0
        self._first_s: float | None = None
        self._timing: deque[tuple[int, float, float]] = deque(maxlen=RECENT_BLOCKS)
        self._lock = threading.Lock()

    @property
    def alarm(self) -> str:
        return "" if self.ratio is None else self.suspicion

    @property
    def likely_rates_hz(self) -> list[float]:
        """For counting a trial's seconds, which cannot wait until the rate is sure."""
        return [stream.rate_hz * self._likely for stream in self._streams]

    def add(self, block: Block) -> None:
        stream = self._streams[block.stream]
        device_s = stream.offset_s + (block.counter + len(block.samples) - 1) / stream.rate_hz
        with self._lock:
            self._timing.append((block.segment, device_s, block.latest_s))
        if self._first_s is None:
            self._first_s = block.latest_s

    def forget(self) -> None:
        """The device starts afresh, perhaps at another rate."""
        with self._lock:
            self._timing.clear()
        self._first_s = None

    def recent_timing(self) -> Array:
        """Rows of segment, device time and computer time."""
        with self._lock:
            return np.array(self._timing).reshape(-1, 3)

    def judge(self, now_s: float) -> bool:
        """To be called often. True if `likely_rates_hz` has changed."""
        if now_s < self._due_s or self._first_s is None or self._fastest is None:
            return False
        segments, device_s, host_s = self.recent_timing().T
        watched_s = host_s[-1] - self._first_s
        self._due_s = now_s + float(np.clip(watched_s / 20, 0.05, 1))
        ratio = measure_rate(segments, device_s, host_s, self._fastest.shows_losses)
        if ratio is None or (self.ratio is not None and watched_s < SURE_S):
            return False
        self._announce(ratio, self._fastest)
        self.ratio = ratio if watched_s >= SURE_S else None
        likely = ratio if self.suspicion else 1.0
        if not is_far(likely / self._likely, tolerance=0):
            return False
        self._likely = likely
        return True

    def _announce(self, ratio: float, stream: Stream) -> None:
        """New words sound the alarm again, so they change only if the rate does."""
        if not is_far(ratio, stream.rate_tolerance * (0.8 if self.alarm else 1)):
            self.suspicion = ""
        elif not self.alarm or is_far(ratio / self._announced, 0.02):
            self._announced = ratio
            losing = ", and check that its connection loses nothing" if ratio < 1 and not stream.shows_losses else ""
            self.suspicion = (
                f"It states {stream.rate_hz:.5g} Hz but sends about {stream.rate_hz * ratio:.4g} Hz. Trials are stored "
                f"at the measured rate. Correct the rate in its settings or its own software{losing}."
            )
