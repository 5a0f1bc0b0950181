"""Reads the HDF5 trial file that docs/files.md describes."""

from pathlib import Path

import h5py
import numpy as np

from ...analysis.channels import Channel
from ...analysis.errors import InputError
from ...analysis.trial import Marker, Signal, Trial
from ..recording.trial_writer import CHUNK_SAMPLES, FORMAT, TRIAL_VERSION
from ..storage import check_version

MOST_SAMPLES = 2_000_000_000


def read_trial_file(path: Path) -> Trial:
    try:
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("format") != FORMAT:
                raise InputError(f"{path.name} is an HDF5 file of another program. Export it as CSV.")
            check_version(int(file.attrs["format_version"]), TRIAL_VERSION, path.name)
            return _read(file, path)
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError) as error:
        raise InputError(
            f"{path.name} is cut short or damaged, and has no journal beside it to rebuild it from. "
            "Copy it again from where it was recorded."
        ) from error


def _read(file: h5py.File, path: Path) -> Trial:
    if not file.attrs["complete"]:
        raise KeyError("complete")
    size = sum(group["samples"].size for name in ("streams", "baseline") for group in file[name].values())
    if size > MOST_SAMPLES:
        raise InputError(f"{path.name} holds {size:,} samples; the limit is {MOST_SAMPLES:,}.")
    markers = zip(file["markers/time_s"][:].tolist(), file["markers/text"].asstr()[:], strict=True)
    notes = ["This recording was interrupted and recovered; it ends where its journal did."]
    return Trial(
        path.name,
        _signals(file["streams"]),
        tuple(Marker(time_s, text) for time_s, text in markers),
        _signals(file["baseline"]),
        {key: float(value) for key, value in file["measurements"].attrs.items()},
        str(file.attrs["source"]),
        bool(file.attrs["simulated"]),
        bool(file.attrs["is_rest"]),
        tuple(notes if file.attrs["recovered"] else ()),
    )


def _signals(parent: h5py.Group) -> tuple[Signal, ...]:
    signals = []
    for index in range(len(parent)):
        group = parent[str(index)]
        dataset = group["samples"]
        rows = np.full((dataset.shape[1], max(len(dataset), 1)), np.nan, np.float32)
        # In pieces, because h5py's one lock would otherwise hold up a recording in progress.
        for start in range(0, len(dataset), 8 * CHUNK_SAMPLES):
            rows[:, start : start + 8 * CHUNK_SAMPLES] = dataset[start : start + 8 * CHUNK_SAMPLES].T
        fields = {key: group.attrs[f"channel_{key}"].tolist() for key in Channel.model_fields}
        for column, raw in enumerate(rows):
            channel = Channel.model_validate({key: values[column] for key, values in fields.items()})
            signals.append(Signal(channel, raw, float(group.attrs["rate_hz"]), float(group.attrs["start_s"])))
    return tuple(signals)
