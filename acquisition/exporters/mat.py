"""MATLAB version 5: a cell of structs, one a channel."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

from ...analysis.model import InputError
from ..store.storage import replacing
from .export import Export, described

MOST_SAMPLES = 250_000_000
"""One variable may hold 2 GB."""


def write(export: Export, out: Path) -> list[str]:
    trial = export.trial
    if (size := sum(len(signal.samples) for signal in trial.signals)) > MOST_SAMPLES:
        raise InputError(f"A MAT file holds {MOST_SAMPLES:,} samples, not {size:,}. MATLAB also reads the .h5 itself.")
    channels = np.empty(len(trial.signals), object)
    for place, signal in enumerate(trial.signals):
        uneven = {} if signal.times_s is None else {"time_s": signal.times_s}
        channels[place] = {**described(signal), "values": signal.channel.calibrate(signal.raw), **uneven}
    markers = {
        "time_s": np.array([marker.time_s for marker in trial.markers]),
        "text": np.array([marker.text for marker in trial.markers], object),
    }
    about = {key: value for key, value in export.about().items() if value != {}}
    with replacing(out) as scratch, scratch.open("wb") as file:
        savemat(file, {"channels": channels, "markers": markers, "about": about}, oned_as="column")
        # The library's own heading gives today's date.
        file.seek(0)
        file.write(b"MATLAB 5.0 MAT-file, written by ergomyo".ljust(116))
    return []
