"""Sample numbers for an evenly sampled stream that has time stamps but no counter."""

from collections import deque

import numpy as np

from ...analysis.channels import Array

HOLD_S = 0.2


class StampedSamples:
    """A jump in the stamps is a loss only if it lasts: a sender that was merely late catches up.

    So the samples after a jump are held back for `HOLD_S`. A jump must also exceed the sender's own jitter,
    which shows in stamps that come too early.
    """

    def __init__(self, rate_hz: float, width: int) -> None:
        self._period_s = 1 / rate_hz
        self._hold = max(round(HOLD_S * rate_hz), 2)
        self._stamps, self._samples = np.empty(0), np.empty((0, width), np.float32)
        self._recent = np.empty(0)
        self._number = 0
        self._early_s: deque[float] = deque(maxlen=50)

    def feed(self, stamps: Array, samples: Array) -> list[tuple[int, float, Array]]:
        """Runs of (number of the first sample, stamp of the last, samples)."""
        self._stamps, self._samples = np.append(self._stamps, stamps), np.vstack((self._samples, samples))
        runs = []
        while len(self._stamps):
            before = self._recent[-1] if len(self._recent) else self._stamps[0] - self._period_s
            excess_s = np.diff(self._stamps, prepend=before) - self._period_s
            if excess_s[0] > 0.6 * self._period_s:
                if len(self._stamps) < self._hold:
                    break
                self._judge_jump(excess_s)
            jumps = np.flatnonzero(excess_s[1:] > 0.6 * self._period_s)
            count = int(jumps[0]) + 1 if jumps.size else len(self._stamps)
            self._early_s.extend(self._early(excess_s[:count]))
            runs.append((self._number, float(self._stamps[count - 1]), self._samples[:count]))
            self._number += count
            self._recent = np.append(self._recent, self._stamps[:count])[-self._hold :]
            self._stamps, self._samples = self._stamps[count:], self._samples[count:]
        return runs

    def _judge_jump(self, excess_s: Array) -> None:
        """Compare when the next sample was due, judged by the promptest stamps before the jump and after it."""
        due_s = np.min(self._recent + self._period_s * np.arange(len(self._recent), 0, -1))
        seen_s = np.min(self._stamps[: self._hold] - self._period_s * np.arange(self._hold))
        early_s = [*self._early_s, *self._early(excess_s[: self._hold])]
        jitter_s = np.median(early_s) if len(early_s) > 1 else 0.0
        if seen_s - due_s > 0.6 * self._period_s + 4 * jitter_s:
            self._number += round((seen_s - due_s) / self._period_s)
            self._recent = np.empty(0)

    def _early(self, excess_s: Array) -> Array:
        return -excess_s[excess_s < -0.1 * self._period_s]
