"""Trials and results as plain data, ready for JSON. These keys are public: add, never rename."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ..resources import VERSION
from . import tables
from .knee import VARIABLES
from .result import Result
from .trial import Signal, Trial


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
    source = result.cycles.source
    return plain(
        {
            **provenance(result),
            "cycle_source": source
            and {"channel": source.name, "kind": source.kind.value, "coarse": result.cycles.is_coarse},
            "cycles": tables.cycles(result).records(),
            "muscles": _muscles(result),
            "bilateral": [
                {key: cell for key, cell in record.items() if key != "quality"}
                for record in tables.bilateral(result).records()
            ],
            "knee": _knee(result),
            "wavelets": [
                {
                    "channel": each.channel.name,
                    "unit": each.channel.value_unit or None,
                    **{key: getattr(each, key) for key in ("centres_hz", "rms", "initial_rms", "final_rms")},
                }
                for each in result.spectrograms
            ],
            "channels": [
                {"channel": c.name, "kind": c.kind.value, "quality": result.flags(c)} for c in result.trial.channels
            ],
        }
    )


def _muscles(result: Result) -> list[dict[str, Any]]:
    timing_keys = ("onset_pct", "onset_sd_pct", "offset_pct", "offset_sd_pct", "duration_pct", "threshold")
    muscles = []
    for channel in result.emg:
        timing, profile = result.timings.get(channel.name), result.profiles.get(channel.name)
        muscles.append(
            {
                "channel": channel.name,
                "muscle": channel.muscle or None,
                "side": channel.side.value or None,
                "unit": channel.value_unit or None,
                "quality": result.flags(channel),
                "status": timing.status if timing else "no cycles",
                **{key: getattr(timing, key, None) for key in timing_keys},
                **{key: getattr(profile, key, None) for key in ("peak_pct", "variance_ratio")},
            }
        )
    return muscles


def _knee(result: Result) -> dict[str, Any] | None:
    knee = result.knee
    if knee is None:
        return None
    return {
        **{key: knee.mean_sd(key)[0] for key in VARIABLES},
        "sd": {key: knee.mean_sd(key)[1] for key in VARIABLES},
        "strokes": [record for record in tables.knee(result).records() if isinstance(record["cycle"], int)],
        "profile_deg": knee.profile.mean if knee.profile else None,
        "profile_sd_deg": knee.profile.sd if knee.profile else None,
        "error_deg": knee.profile_error_deg if knee.profile else None,
        "held_samples": knee.held.sum(),
        "measurements": dict(result.trial.measurements),
    }
