"""An experimental alarm for the shift of MMG energy from 11 Hz to 2-6 Hz (Krueger et al. 2018)."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ..model import Array, Series
from ..signals.wavelets import BANDS, energies

STEP_S = 0.5
WINDOW_S = 3.0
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

    def step(self, recent: Sequence[Series]) -> None:
        """Each channel's last `WINDOW_S` of band-passed signal."""
        column = np.full((len(recent), BANDS), np.nan)
        for row, series in enumerate(recent):
            bands = [band.means(series.end_s - np.array([1, 0]), whole=True)[0] for band in energies(series, 1.0)]
            column[row, : len(bands)] = bands
        self.columns.append(column)
        known = np.array([each[:, :3] for each in self.columns if np.isfinite(each[:, :3]).all()])
        if len(known) < _LAG + _LEAST_PAST:
            self.alarm = False
            return
        slow, eleven = known[..., :2].sum(axis=2), known[..., 2]
        usual = np.median(eleven[-60:-_LAG], axis=0)
        now = slice(-_HOLD, None)
        shifted = (slow[now] > eleven[now]) & (eleven[now] < 0.5 * usual) & (slow[now] > 0.02 * usual)
        self.alarm = bool(np.mean(shifted.mean(axis=0) > 0.8) > 0.5)
