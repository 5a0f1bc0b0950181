"""C3D: analog channels at one rate, as floats, and events."""

import math
import os
from pathlib import Path

import numpy as np

from ...analysis.model import Array, InputError
from ..importers.c3d_process import save_c3d
from ..store.storage import replacing
from .export import Export, ascii_text, named, on_grid, span_s, time_shift_note

BLOCK_BYTES = 512
MOST_ENTRIES = 255
MOST_FRAMES = 32_767


def write(export: Export, out: Path) -> list[str]:
    trial = export.trial
    series = [signal.even_raw() for signal in trial.signals]
    rate_hz = float(np.float32(max(each.rate_hz for each in series)))
    count = math.ceil(span_s(series) * rate_hz - 1e-2)
    # A power of two divides the rate exactly, and readers take the number of samples a frame from that ratio.
    per_frame = 2 ** max(math.ceil(math.log2(count / MOST_FRAMES)), 0)
    if len(series) > MOST_ENTRIES or per_frame * len(series) > 65_535:
        raise InputError(f"C3D cannot hold {len(series)} channels of {count:,} samples. Choose BDF or MAT.")
    frames = math.ceil(count / per_frame)
    analogs, exact = zip(*(on_grid(s, trial.start_s, rate_hz, frames * per_frame) for s in trial.signals), strict=True)
    about = {key.upper(): ascii_text(str(value), 255) for key, value in export.about().items() if key != "measurements"}
    groups = {
        "POINT": {"RATE": rate_hz / per_frame},
        "ANALOG": {
            "RATE": rate_hz,
            "LABELS": [ascii_text(channel.name, 100) for channel in trial.channels],
            "UNITS": [ascii_text(channel.value_unit, 20) or " " for channel in trial.channels],
        },
        "ERGOMYO": about,
    }
    events = [(marker.time_s - trial.start_s, ascii_text(marker.text, 100) or "marker") for marker in trial.markers]
    samples = np.array(analogs)
    with replacing(out, ".c3d") as scratch:
        save_c3d(scratch, groups, samples, frames, events[:MOST_ENTRIES])
        _check_written(scratch, samples)
    resampled = [channel.name for channel, is_exact in zip(trial.channels, exact, strict=True) if not is_exact]
    notes = named(f"C3D has one rate, so these were resampled to {rate_hz:.7g} Hz", resampled)
    if len(events) > MOST_ENTRIES:
        notes.append(f"C3D holds only the first {MOST_ENTRIES} of {len(events)} markers.")
    return notes + time_shift_note(trial.start_s)


def _check_written(path: Path, samples: Array) -> None:
    """The library takes no notice of a write that fails. Its files end with the samples, padded to whole blocks."""
    with path.open("r+b") as file:
        first_block = int.from_bytes(file.read(BLOCK_BYTES)[16:18], "little")
        size = file.seek(0, os.SEEK_END)
        if first_block < 2 or size % BLOCK_BYTES or size < BLOCK_BYTES * (first_block - 1) + 4 * samples.size:
            # Writing on brings out the system's own reason, if it still holds.
            file.write(bytes(100 * BLOCK_BYTES))
            file.flush()
            raise OSError("only part of it reached the disk, which may be full")
