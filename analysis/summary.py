"""Trials and results as plain data, ready for JSON. These keys are public: add, never rename."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..resources import VERSION
from .methods.base.result import Result
from .methods.knee.estimate import VARIABLES, KneeStroke, mean_sd
from .methods.synergies.factorisation import Factors
from .methods.trends.compute import MEASURES
from .model.trial import Signal, Trial
from .tables import TABLES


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
    source, end_s = result.cycles.source, result.hold.end_s if result.hold else None
    return plain(
        {
            **provenance(result),
            "cycle_source": source
            and {"channel": source.name, "kind": source.kind.value, "coarse": result.cycles.is_coarse},
            "cycles": _records(result, "cycles"),
            "muscles": _muscles(result),
            "bilateral": [
                {key: cell for key, cell in record.items() if key != "quality"}
                for record in _records(result, "bilateral")
            ],
            "knee": _knee(result),
            "wavelets": [
                {
                    "channel": each.channel.name,
                    "unit": each.channel.value_unit or None,
                    **{key: getattr(each, key) for key in ("centres_hz", "rms", "initial_rms", "final_rms")},
                    "end_s": end_s,
                }
                for each in result.spectrograms
            ],
            "end_s": end_s,
            "hold": _hold(result),
            "trends": [
                {**ends, **{key: getattr(trend, key) for key in ("times_s", *MEASURES)}}
                for trend, ends in zip(result.trends, _records(result, "trends"), strict=True)
            ],
            "fatigue": _fatigue(result),
            "synergies": _synergies(result),
            "synergy_matches": _records(result, "synergy_matches"),
            "pedalling": _pedalling(result),
            "fes_plan": _records(result, "fes_plan"),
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


def _records(result: Result, table: str) -> list[dict[str, Any]]:
    return TABLES[table](result).records()


def _knee_variables(result: Result, strokes: Sequence[KneeStroke], table: str) -> dict[str, Any]:
    return {
        **{key: mean_sd(strokes, key)[0] for key in VARIABLES},
        "sd": {key: mean_sd(strokes, key)[1] for key in VARIABLES},
        "strokes": [record for record in _records(result, table) if isinstance(record["cycle"], int)],
    }


def _knee(result: Result) -> dict[str, Any] | None:
    knee, checked = result.knee, result.validation
    if knee is None:
        return None
    return {
        **_knee_variables(result, knee.strokes, "knee"),
        "profile_deg": knee.profile.mean if knee.profile else None,
        "profile_sd_deg": knee.profile.sd if knee.profile else None,
        "error_deg": knee.profile_error_deg if knee.profile else None,
        "held_samples": knee.held.sum(),
        "measurements": dict(knee.measurements),
        "measured": checked
        and {
            "channel": checked.channel.name,
            **_knee_variables(result, checked.strokes, "knee_measured"),
            "profile_deg": checked.profile.mean,
            **{key: getattr(checked, key) for key in ("rmse_deg", "bias_deg", "epoch_rmse_deg")},
        },
    }


def _hold(result: Result) -> dict[str, Any] | None:
    if result.hold is None:
        return None
    channels = [
        {**row, "epoch_rms": each.epoch_rms, "normalised_epoch_rms": each.normalised_epochs}
        for each, row in zip(result.spectrograms, _records(result, "hold"), strict=True)
    ]
    hold = result.hold
    return {"initial_s": hold.initial_s, "final_s": hold.final_s, "epochs_s": hold.epochs_s(), "channels": channels}


def _fatigue(result: Result) -> dict[str, Any] | None:
    fatigue = result.fatigue
    if fatigue is None:
        return None
    return {
        **_records(result, "failure")[0],
        "power_w": fatigue.power_w,
        "muscles": _records(result, "fatigue"),
        "mechanics": _records(result, "fatigue_forces"),
    }


def describe_factors(factors: Factors, muscles: Sequence[str], activations: Any) -> dict[str, Any]:
    """Weights and activations have one list a synergy."""
    fit = {key: getattr(factors, key) for key in ("rank", "vaf", "r2", "muscle_vaf")}
    return {**fit, "muscles": list(muscles), "weights": factors.weights.T, "activations": activations}


def _synergies(result: Result) -> list[dict[str, Any]]:
    return [
        {
            "set": each.label,
            **describe_factors(each.factors, each.muscles, each.factors.mean_activations(each.points)),
            "peak_pct": 100 * np.argmax(each.factors.mean_activations(each.points), axis=1) / each.points,
            "vaf_curve": each.curve,
            "shuffled_vaf_curve": each.shuffled_curve,
            "rank_by_vaf": each.rank_by_vaf,
            "rank_by_slope": each.rank_by_slope,
        }
        for each in result.synergies
    ]


def _pedalling(result: Result) -> list[dict[str, Any]]:
    legs, rebuilt = result.pedalling.legs if result.pedalling else (), _records(result, "pedalling_synergies")
    return [
        {**row, "force_n": leg.force_n, "synergies": [each for each in rebuilt if each["leg"] == row["leg"]]}
        for leg, row in zip(legs, _records(result, "pedalling"), strict=True)
    ]
