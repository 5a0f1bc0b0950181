"""Wrong numbers that a trial file of format version 1 can hold without saying so."""

import json
from typing import Any

import h5py
import numpy as np

from ....analysis.signals.rates import trial_rate

SHORT_S = 10.0


def remeasure_short_streams(reports: list[dict[str, Any]], streams: list[h5py.Group]) -> None:
    """Add to the clocks' `reports` the rates of trials that were too short for version 1 to measure."""
    for group in streams:
        stated_hz = group.attrs["stated_rate_hz"]
        if "blocks" not in group or not 0 < len(group["samples"]) < SHORT_S * stated_hz:
            continue
        counters, counts, arrivals_s, segments, stamps_s, corrections_s = group["blocks"][:].T
        host_s = np.where(np.isnan(stamps_s), arrivals_s, stamps_s + corrections_s)
        ratio = trial_rate(segments, (counters + counts - 1) / stated_hz, host_s, shows_losses=False)
        report = reports[group.attrs["device"]]
        if ratio and not report.get("measured_drift_ppm"):
            report["measured_drift_ppm"] = 1e6 * (ratio - 1)


def load_cell_notes(file: h5py.File) -> list[str]:
    """Also for a trial that has been rebuilt from a journal of version 1. Slots came with the right scale."""
    rig = json.loads(file.attrs.get("rig", "[]"))
    if not any(device.get("driver") == "otb-syncstation" and "due_plus_slots" not in device for device in rig):
        return []
    for group in file["streams"].values():
        if ("Load cell", 1) in zip(group.attrs["channel_label"], group.attrs["channel_scale"], strict=True):
            return ["The SyncStation's load cell is stored 410 times too large. To use it, give it the scale 0.002439."]
    return []
