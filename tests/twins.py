"""Simulated trials with random contamination, each beside its clean twin."""

from dataclasses import replace

import numpy as np

from ergomyo.acquisition.protocols.simulation import Task, simulated_trial
from ergomyo.acquisition.simulators.contamination import ContaminationSettings, Contaminator
from ergomyo.analysis.methods import BILATERAL, BURSTS, PROFILES, TRENDS
from ergomyo.analysis.model import EXAMPLE_SUBJECT, ChangeSettings, Kind
from ergomyo.analysis.pipeline import Analyser
from ergomyo.analysis.reporting.summary import describe_result
from tests.signals import apart

MIXTURES_A_TWIN = 4
TOLERANCES = {
    "onset_pct": 3,
    "offset_pct": 3,
    "duration_pct": 6,
    "peak_pct": 5,
    "burst_rms": 0.15,
    "burst_median_hz": 5,
    "last_rms": 0.15,
    "last_median_hz": 5,
    "bilateral_r": 0.05,
}
"""In % of the cycle, in Hz, or for RMS as a share."""


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def mixture(rng, names):
    """One to three contaminations in one or two channels, from barely there to far stronger than the muscle."""
    stimuli = {"stimulus_uv": log_uniform(rng, 30, 20_000), "stimulus_hz": rng.uniform(15, 60)}
    stimuli |= {"stimulated_pct": rng.choice((40, 100)), "m_wave_uv": rng.choice((0, log_uniform(rng, 20, 3000)))}
    kinds = [
        {"ecg_uv": log_uniform(rng, 10, 1500), "heart_rate_bpm": rng.uniform(55, 170)},
        stimuli,
        {"crosstalk_pct": log_uniform(rng, 1, 50), "crosstalk_from": str(rng.choice(names))},
        {"tone_uv": log_uniform(rng, 2, 20)},
        {"noise_uv": log_uniform(rng, 2, 100)},
        {"zero_dropouts_per_min": log_uniform(rng, 2, 40)},
        {"rectified": True},
    ]
    chosen = rng.choice(len(kinds), rng.integers(1, 4), replace=False, p=np.array((4, 4, 4, 4, 2, 2, 1)) / 21)
    channels = ";".join(rng.choice(names, rng.integers(1, 3), replace=False))
    return {"contaminated": channels} | {key: value for index in chosen for key, value in kinds[index].items()}


def clean_trial(rng):
    """Eight strokes of two muscles on both legs, with or without a baseline."""
    per_min, seed = rng.uniform(18, 32), int(rng.integers(1, 2**31))
    task = Task(
        "", 9.5 * 60 / per_min, {"driver": "simulated-rower", "strokes_per_min": per_min, "seed": seed, "person": seed}
    )
    trial = simulated_trial(task, EXAMPLE_SUBJECT, simulated_trial(task, EXAMPLE_SUBJECT, None))
    muscles = rng.choice(sorted({own.muscle for own in trial.channels if own.kind is Kind.EMG}), 2, replace=False)

    def kept(signals):
        return tuple(
            s
            for s in signals
            if s.channel.name == "Handle" or (s.channel.kind is Kind.EMG and s.channel.muscle in muscles)
        )

    return replace(trial, signals=kept(trial.signals), baseline=kept(trial.baseline) if rng.random() < 0.7 else ())


def contaminated(trial, settings, seed):
    def spoilt(signals, resting):
        if not signals:
            return signals
        source = Contaminator(ContaminationSettings(**settings), [s.channel for s in signals], signals[0].rate_hz, seed)
        columns = source.spoilt(np.column_stack([s.raw for s in signals]), 0, resting).T
        return tuple(replace(s, samples=own.copy()) for s, own in zip(signals, columns, strict=True))

    return replace(trial, signals=spoilt(trial.signals, False), baseline=spoilt(trial.baseline, True))


def results(trial, preset, settings):
    """{(channel or muscle, measure): (value, flags)}, from the JSON that users get."""
    chosen = ChangeSettings(preset=preset, values=settings)
    found = describe_result(Analyser(trial).run([chosen], [PROFILES, BILATERAL, BURSTS, TRENDS]))
    values = {(pair["muscle"], "bilateral_r"): (pair["r"], pair["quality"]) for pair in found["bilateral"]}
    for own, trend in zip(found["muscles"], found["trends"], strict=True):
        main = [row for row in found["bursts"] if (row["channel"], row["role"]) == (own["channel"], "main")]
        bursts = {
            f"burst_{key}": np.median([row[key] or 0 for row in main]) if main else None for key in ("rms", "median_hz")
        }
        numbers = own | trend | bursts
        values |= {(own["channel"], key): (numbers[key], own["quality"]) for key in TOLERANCES if key in numbers}
    return values


def is_within(measure, value, clean):
    if measure.endswith("rms"):
        return abs(value / clean - 1) <= TOLERANCES[measure]
    is_position = measure in ("onset_pct", "offset_pct", "peak_pct")
    return (apart(value, clean) if is_position else abs(value - clean)) <= TOLERANCES[measure]


def compare_twins(seed):
    """The clean twin's flags by channel, and a row for each result of a contaminated channel in its mixtures.

    A row's `fate` is "right", "wrong", "flagged", or "withheld" where no number is given.
    """
    rng = np.random.default_rng((13, seed))
    trial, preset = clean_trial(rng), str(rng.choice(("rowing-timing", "general")))
    names, clean, rows = [own.name for own in trial.channels if own.kind is Kind.EMG], results(trial, preset, {}), []
    for number in range(MIXTURES_A_TWIN):
        dirt, treated = mixture(rng, names), {"ecg": "remove", "stimuli": "detect"} if rng.random() < 0.5 else {}
        for (name, measure), (value, flags) in results(contaminated(trial, dirt, number), preset, treated).items():
            if name in dirt["contaminated"] and (expected := clean[name, measure][0]) is not None:
                fate = "withheld" if value is None else "right" if is_within(measure, value, expected) else "wrong"
                row = {
                    "seed": seed,
                    "preset": preset,
                    "name": name,
                    "measure": measure,
                    "value": value,
                    "clean": expected,
                }
                rows.append(row | {"fate": "flagged" if flags else fate, "dirt": dirt, "treated": bool(treated)})
    return {name: clean[name, "onset_pct"][1] for name in names}, rows
