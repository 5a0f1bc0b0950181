"""Sample numbers for an evenly sampled stream that has time stamps but no counter."""

from collections import deque

import numpy as np

from ...analysis.model import Array
from ...analysis.signals.rates import measure_rate

Run = tuple[int, float, Array]
"""The number of the first sample, the stamp of the last, and the samples."""

HOLD_S = 0.4
LONGEST_HOLD_S = 10.0
SETTLING_S = (1.0, 2.5)
"""How long no loss is judged, while a sender's jitter and true rate are learned: at least, and at most."""
MEASURE_EVERY_S = 0.25
JITTER_S = 5.0
"""How far back the jitter is judged."""
_PARTS = 4


class StampedSamples:
    """A jump in the stamps is a loss only if it lasts: a sender that was merely late catches up.

    So the samples after a jump are held back until the sender has caught up, or has gained nothing for `HOLD_S`.
    A jump must also exceed the sender's own jitter, which shows in stamps that come too early. A sender that is
    steadily slower than it states has lost nothing either.
    """

    def __init__(self, rate_hz: float, width: int) -> None:
        self._stated_s = self._period_s = 1 / rate_hz
        self._part = max(round(HOLD_S / _PARTS * rate_hz), 1)
        self._stamps, self._samples = np.empty(0), np.empty((0, width), np.float32)
        self._recent = np.empty(0)
        self._number = self._received = self._uneven = self._whole = 0
        self._early: deque[tuple[float, float]] = deque(maxlen=50)
        """The stamp, and how much too early it came."""
        self._pulls: deque[tuple[float, float]] = deque(maxlen=1000)
        """The time of each pull's last sample: by the count so far, and by its stamp."""
        self._was_early = self._knows_rate = False
        self._first_s = self._measured_s = 0.0

    def feed(self, stamps: Array, samples: Array) -> list[Run]:
        self._learn(stamps)
        self._stamps, self._samples = np.append(self._stamps, stamps), np.vstack((self._samples, samples))
        return self._release(may_wait=True)

    def flush(self) -> list[Run]:
        """What is held back, once nothing more will come."""
        return self._release(may_wait=False)

    def _learn(self, stamps: Array) -> None:
        if not self._received:
            self._first_s = self._measured_s = stamps[0]
        before_s = self._pulls[-1][1] if self._pulls else stamps[0] - self._stated_s
        early_s = self._stated_s - np.diff(stamps, prepend=before_s)
        # Catching up takes many early steps in a row, and counts once.
        uneven = np.flatnonzero(np.abs(early_s) > 0.1 * self._stated_s)
        is_early = np.append(self._was_early, early_s[uneven] > 0)
        self._early.extend((stamps[index], early_s[index]) for index in uneven[is_early[1:] & ~is_early[:-1]])
        self._was_early = bool(is_early[-1])

        self._received += len(stamps)
        self._pulls.append((self._received * self._stated_s, stamps[-1]))
        periods = early_s[uneven] / self._stated_s
        self._uneven += len(uneven)
        self._whole += int(np.sum(np.abs(periods - np.round(periods)) < 0.01))
        # Stamps from a clock at the stated rate jump now and then, by whole periods, and only for a loss.
        if 0.9 * self._uneven < self._whole < self._received / 2:
            self._period_s, self._knows_rate = self._stated_s, True
        elif stamps[-1] - self._measured_s > MEASURE_EVERY_S:
            self._measured_s = stamps[-1]
            self._measure()

    def _measure(self) -> None:
        """Unless losses clearly explain a shortfall, the sender is slow."""
        counted_s, stamped_s = np.array(self._pulls).T
        pulls = (np.zeros(len(counted_s)), counted_s, stamped_s)
        if ratio := measure_rate(*pulls, shows_losses=False) or measure_rate(*pulls, shows_losses=True):
            self._period_s, self._knows_rate = self._stated_s / ratio, True

    def _release(self, may_wait: bool) -> list[Run]:
        runs = []
        while len(self._stamps):
            before_s = self._recent[-1] if len(self._recent) else self._stamps[0]
            # Within a chunk, LSL spaces the stamps by the stated rate, whatever the true one is.
            excess_s = np.diff(self._stamps, prepend=before_s) - max(self._period_s, self._stated_s)
            least_s = self._least_loss_s()
            if excess_s[0] > least_s:
                if (lost := self._lost(least_s, may_wait)) is None:
                    break
                if lost:
                    self._number, self._recent = self._number + lost, np.empty(0)
            jumps = np.flatnonzero(excess_s[1:] > least_s)
            count = int(jumps[0]) + 1 if jumps.size else len(self._stamps)
            runs.append((self._number, float(self._stamps[count - 1]), self._samples[:count]))
            self._number += count
            self._recent = np.append(self._recent, self._stamps[:count])[-_PARTS * self._part :]
            self._stamps, self._samples = self._stamps[count:], self._samples[count:]
        return runs

    def _least_loss_s(self) -> float:
        early_s = [by_s for stamp, by_s in self._early if stamp > self._stamps[0] - JITTER_S]
        return 0.6 * self._period_s + (4 * float(np.median(early_s)) if len(early_s) > 3 else 0.0)

    def _lost(self, least_s: float, may_wait: bool) -> int | None:
        """How many samples are missing before the held ones; None if more must come to tell.

        Compares when the next sample was due, judged by the promptest stamps before the jump and after it.
        """
        due_s = np.min(self._recent + self._period_s * np.arange(len(self._recent), 0, -1))
        late_s = self._stamps - self._period_s * np.arange(len(self._stamps)) - due_s
        floors_s = late_s[: len(late_s) // self._part * self._part].reshape(-1, self._part).min(axis=1)
        level_until = None
        for stop in range(_PARTS, len(floors_s) + 1):
            last_s = floors_s[stop - _PARTS : stop]
            if (np.maximum.accumulate(last_s) - last_s).max() <= least_s:
                level_until = stop * self._part
                break
        lasting_s = late_s[:level_until].min()
        if lasting_s <= least_s:
            return 0
        settling_s = min(SETTLING_S) if self._knows_rate else max(SETTLING_S)
        is_sure = level_until is not None and self._stamps[-1] - self._first_s > settling_s
        if may_wait and not is_sure and len(late_s) * self._period_s < LONGEST_HOLD_S:
            return None
        return round(lasting_s / self._period_s)
