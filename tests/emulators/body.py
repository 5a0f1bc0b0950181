"""What the emulated sensors measure: the simulated rower, looped."""

from functools import cache

import numpy as np
from scipy.signal import find_peaks

from ergomyo.acquisition.simulators.rower_model import RowerModel
from ergomyo.analysis.model.measurements import EXAMPLE_SUBJECT

LOOP_S = 30


@cache
def _signals():
    model = RowerModel(1, 40, EXAMPLE_SUBJECT)
    return [np.vstack(part) for part in zip(*(model.tick() for _ in range(32 * LOOP_S)), strict=True)]


def _at(part, times_s):
    table = _signals()[part]
    return table[(np.asarray(times_s) * len(table) / LOOP_S + 1e-6).astype(int) % len(table)]


def emg_uv(times_s, channels):
    return _at(0, times_s)[:, np.arange(channels) % 16]


def mmg(times_s):
    return _at(1, times_s)


def handle_and_seat_m(times_s):
    return _at(2, times_s)


def strokes_s():
    """Rows of catch and finish."""
    handle = _signals()[2][:, 0]
    catches, finishes = (find_peaks(sign * handle, prominence=0.1)[0] / 2048 for sign in (-1, 1))
    return np.array(list(zip(catches, finishes[finishes > catches[0]], strict=False)))
