"""Stores a trial that came from another program in the HDF5 file that docs/files.md describes."""

import io
import json
import os
import uuid
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np

from ....analysis.model import InputError, Signal, Trial, runs, sampled_together
from ....resources import VERSION
from ..journals import journal_of
from ..storage import beside, write_atomically
from .opening import FORMAT, TRIAL_VERSION
from .sample_sets import SampleWriter
from .seal import close_and_seal, reserve_pointer
from .writer import describe_channels


def store_trial(trial: Trial, out: Path) -> None:
    """Built in memory, because the HDF5 library does not survive a write error."""
    if any(map(os.path.lexists, (out, journal_of(out), beside(out, ".review.json")))):
        raise InputError(f"{out} exists already, or has left its journal or corrections. Choose another name.")
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v108", "v108")) as file:
        reserve_pointer(file)
        file.attrs.update(format=FORMAT, format_version=TRIAL_VERSION, program_version=VERSION, rig="[]")
        file.attrs.update(recording_id=uuid.uuid4().hex, started=trial.started, source=_storable(trial.source))
        file.attrs.update(simulated=trial.simulated, is_rest=trial.is_rest, complete=True, recovered=False)
        file.attrs.update(tags=json.dumps(dict(trial.tags)), import_notes=json.dumps(trial.notes))
        file.create_group("measurements").attrs.update(trial.measurements)
        file.create_group("clocks")
        for name, signals in (("streams", trial.signals), ("baseline", trial.baseline)):
            parent = file.create_group(name)
            for number, together in enumerate(sampled_together(signals)):
                _store_stream(parent.create_group(str(number)), together)
        file["markers/time_s"] = np.array([marker.time_s for marker in trial.markers], "<f8")
        file["markers/text"] = np.array([_storable(marker.text) for marker in trial.markers], h5py.string_dtype())
        close_and_seal(file, image)
    write_atomically(out, image.getvalue())


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _store_stream(group: h5py.Group, signals: Sequence[Signal]) -> None:
    first = signals[0]
    rate_hz = 0.0 if first.is_events else first.rate_hz
    group.attrs.update(name=f"{rate_hz:.6g} Hz", rate_hz=rate_hz, stated_rate_hz=rate_hz, start_s=first.start_s)
    describe_channels(group, [signal.channel for signal in signals])
    samples = np.stack([signal.raw for signal in signals], axis=1)
    with np.errstate(over="ignore"):
        narrow = samples.astype("<f4")
    is_narrow = np.array_equal(narrow, samples, equal_nan=True)
    writer = SampleWriter(group, len(signals), rate_hz, "<f4" if is_narrow else "<f8")
    writer.add(samples)
    writer.finish()
    gaps = runs(np.isnan(samples).all(axis=1))
    group["gaps"] = np.column_stack((gaps[:, 0], gaps[:, 1] - gaps[:, 0]))
    if first.times_s is not None:
        group["times_s"] = first.times_s
