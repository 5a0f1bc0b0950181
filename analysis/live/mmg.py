"""Each MMG band's change through a hold, and an experimental alarm for a shift to 2-6 Hz (Krueger et al. 2018)."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ..methods.mmg_hold.effort import FAST_HZ, force_effort, knee_effort, muscle_effort, muscle_level
from ..methods.mmg_hold.lifts import LEAST_HOLD_S, find_lifts, settled, time_s, worked
from ..methods.mmg_hold.settings import HoldSettings
from ..model import Array, Series
from ..signals.wavelets import BANDS, centres_hz, energies

STEP_S = 0.5
WINDOW_S = 3.0
REMEMBERED_S = 900
_HOLD, _LAG, _LEAST_PAST = 6, 10, 8
"""In steps: how long the shift must last, how old the comparison is, and how much of it is needed."""


class MmgWatch:
    """`columns` holds (channels, bands) intensity of the second before each step, the last 60 s of them.

    A channel has shifted when, for 3 s, 2-6 Hz outweighs 11 Hz and 11 Hz has fallen to half of what it was
    5-30 s before, while some activity remains. Movement adds slow energy but takes none from 11 Hz.
    The alarm is on while more than half of the channels have shifted.
    """

    def __init__(self) -> None:
        self.columns: deque[Array] = deque(maxlen=round(60 / STEP_S))
        self.alarm = False
        self._settings = HoldSettings()
        self._past: deque[tuple[Array, float, float]] = deque(maxlen=round(REMEMBERED_S / STEP_S))
        self._change_pct: Array | None = None

    def change_pct(self) -> Array:
        """Each band's RMS in the last `WINDOW_S` against that in the hold's initial segment, as the channels' median.

        NaN until that segment has passed. The hold is found as it is after recording, in what has been seen so far.
        """
        if self._change_pct is None:
            self._change_pct = np.full(BANDS, np.nan)
            past, count = np.array([each[0] for each in self._past]), round(self._settings.segment_s / STEP_S)
            start_s = self._hold_start_s(past) if len(past) > count else None
            # A column covers the second before its step.
            if start_s is not None and (first := int(np.ceil((start_s + 1) / STEP_S))) + count <= len(past):
                start, now = (np.ma.masked_invalid(own).mean(axis=0) for own in (past[first:][:count], past[-_HOLD:]))
                self._change_pct = np.ma.filled(100 * (np.ma.median(np.ma.sqrt(now / start), axis=0) - 1), np.nan)
        return self._change_pct

    def _hold_start_s(self, past: Array) -> float | None:
        """Of the latest hold if it followed rest, in seconds from the oldest step that is remembered."""
        flexion, force = (Series(np.array([each[k] for each in self._past]), 1 / STEP_S) for k in (1, 2))
        whole_rms, fast_rms = (
            [Series(rms, 1 / STEP_S, -0.5) for rms in np.sqrt(np.ma.masked_invalid(own).sum(axis=2).filled(np.nan)).T]
            for own in (past, past[..., centres_hz(1.0) > FAST_HZ])
        )
        level = muscle_level(whole_rms, fast_rms)
        effort = knee_effort(flexion, self._settings.knee_limit_deg) or force_effort(force, level)
        effort = effort or (muscle_effort(level) if level else None)
        if not effort:
            return None
        lifts = worked(find_lifts(effort, self._settings.knee_hold_s), effort, level)
        lifts = [lift for lift in lifts if lift.duration_s >= LEAST_HOLD_S or not lift.fell]
        sample = settled(effort, lifts[-1]) if lifts and lifts[-1].rose else None
        return None if sample is None else time_s(effort, sample)

    def step(self, recent: Sequence[Series], flexion_deg: float = np.nan, force: float = np.nan) -> None:
        """Each channel's last `WINDOW_S` of band-passed signal, and the knee and a force now if they are measured."""
        column = np.full((len(recent), BANDS), np.nan)
        for row, series in enumerate(recent):
            bands = [band.means(series.end_s - np.array([1, 0]), whole=True)[0] for band in energies(series, 1.0)]
            column[row, : len(bands)] = bands
        self.columns.append(column)
        self._past.append((column, flexion_deg, force))
        self._change_pct = None
        known = np.array([each[:, :3] for each in self.columns if np.isfinite(each[:, :3]).all()])
        if len(known) < _LAG + _LEAST_PAST:
            self.alarm = False
            return
        slow, eleven = known[..., :2].sum(axis=2), known[..., 2]
        usual = np.median(eleven[-60:-_LAG], axis=0)
        now = slice(-_HOLD, None)
        shifted = (slow[now] > eleven[now]) & (eleven[now] < 0.5 * usual) & (slow[now] > 0.02 * usual)
        self.alarm = bool(np.mean(shifted.mean(axis=0) > 0.8) > 0.5)
