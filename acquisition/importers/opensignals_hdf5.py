"""OpenSignals (PLUX, BITalino) HDF5: a group a device, with raw counts."""

import re
from pathlib import Path

import h5py

from ...analysis.model import InputError, Kind
from ..store import ReadOptions
from ..store.trial.hdf5_links import check_self_contained
from .collector import Collector, check_size
from .text.opensignals import counted, sensor_kind


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    with h5py.File(path, "r", locking=False) as file:
        check_self_contained(file)
        devices = [group for group in file.values() if "sampling rate" in group.attrs and "raw" in group]
        if not devices:
            raise InputError("it is an HDF5 file of another program than ergomyo or OpenSignals. Export it as CSV.")
        sizes = [dataset.size for device in devices for dataset in device["raw"].values()]
        # One dataset of each device is its counter.
        check_size(len(sizes) - len(devices), sum(sizes))
        for device in devices:
            base = counted(device["raw/nSeq"][:].ravel(), float(device.attrs["sampling rate"]), found)
            for name, dataset in device["raw"].items():
                if name != "nSeq":
                    label, sensor = (_text(dataset.attrs.get(key, "")) for key in ("label", "sensor"))
                    label = name if re.fullmatch(r"(CH\d+)?", label) else label
                    found.add(label, "counts", dataset[:].ravel(), base, sensor_kind(sensor))
            for name, dataset in device.get("digital", {}).items():
                found.add(name, "", dataset[:].ravel(), base, Kind.OTHER)


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
