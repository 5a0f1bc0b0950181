"""Trials and results as plain data, ready for JSON. These keys are public: add, never rename."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ...resources import VERSION
from ..figures import Table
from ..methods import METHODS
from ..methods.base import Result
from ..methods.base.listings import listed_table
from ..model import Channel, Signal, Trial


def plain(value: Any) -> Any:
    """Lists, dicts and Python scalars only, with None for every value that is not finite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def describe_trial(trial: Trial) -> dict[str, Any]:
    return plain(
        {
            "file": trial.name,
            "source": trial.source,
            "simulated": trial.simulated,
            "start_s": trial.start_s,
            "duration_s": trial.end_s - trial.start_s,
            "has_baseline": bool(trial.baseline),
            "channels": [_describe_signal(signal) for signal in trial.signals],
            "markers": [{"time_s": marker.time_s, "text": marker.text} for marker in trial.markers],
            "measurements": dict(trial.measurements),
            "tags": dict(trial.tags),
            "clocks": [asdict(clock) for clock in trial.clocks],
            "warnings": trial.notes,
        }
    )


def _describe_signal(signal: Signal) -> dict[str, Any]:
    channel = signal.channel
    values = channel.calibrate(signal.raw)
    known = values[np.isfinite(values)]
    return {
        "name": channel.label or channel.name,
        "channel": channel.name,
        "kind": channel.kind.value,
        "muscle": channel.muscle or None,
        "side": channel.side.value or None,
        "unit": channel.value_unit or None,
        "rate_hz": None if signal.is_events else signal.rate_hz,
        "samples": len(values),
        "missing": len(values) - len(known),
        "mean": known.mean() if known.size else None,
        "rms": np.sqrt(np.mean(known**2)) if known.size else None,
    }


def provenance(result: Result) -> dict[str, Any]:
    """All that is needed to get the same numbers again."""
    return {
        "version": VERSION,
        "file": result.trial.name,
        "simulated": result.trial.simulated,
        "preset": result.preset,
        "settings": result.settings.model_dump(mode="json"),
        "corrections": [correction.model_dump(mode="json") for correction in result.corrections],
        "warnings": list(result.warnings),
    }


def describe_result(result: Result) -> dict[str, Any]:
    keys = {key: value for method in METHODS for key, value in method.json(result, method.of(result)).items()}
    described = plain(keys)
    _add_muscle_and_side(described, {channel.name: channel for channel in result.trial.channels})
    return plain(provenance(result)) | described


def _add_muscle_and_side(part: Mapping[str, Any], channels: Mapping[str, Channel]) -> None:
    """To each row, at any depth, that names a channel."""
    for value in part.values():
        if isinstance(value, dict):
            _add_muscle_and_side(value, channels)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for row in (row for row in value if "channel" in row):
                own = channels.get(row["channel"])
                given = (own.muscle, own.side.value) if own else (row.get("muscle"), row.get("side"))
                row["muscle"], row["side"] = (cell or None for cell in given)


def tables_of(result: Result) -> dict[str, Table]:
    """Those that have rows, by name."""
    tables: dict[str, Table] = {}
    for method in METHODS:
        if (outcome := result.outcomes.get(method.name, method.blank)) is not None:
            tables |= {name: listed_table(listing, result, outcome) for name, listing in method.tables.items()}
    return {name: table for name, table in tables.items() if table.rows}
