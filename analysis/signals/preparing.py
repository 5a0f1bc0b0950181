"""Filter and check each channel."""

from dataclasses import dataclass, replace

import numpy as np

from ..model import Channel, InputError, Kind, Series, Settings, Signal, Trial
from ..model.series import LONG_SAMPLES
from . import quality
from .blanking import blank, detect_stimuli
from .filters import Conditioned, condition


@dataclass(frozen=True, eq=False)
class Prepared:
    """The slow work on one channel, which no cycle or onset correction changes."""

    trace: Series
    emg: Conditioned | None
    quality: quality.Quality
    note: str = ""


def prepare(trial: Trial, signal: Signal, settings: Settings) -> Prepared:
    channel, series, note = signal.channel, signal.series(), ""
    if signal.is_events and not (channel.kind.is_muscle or channel.kind.is_sensor):
        return Prepared(series, None, quality.Quality())
    if channel.kind is Kind.EMG and settings.stimuli:
        series, note = _blanked(trial, channel, series, settings)
    checked = quality.check_signal(series, channel, settings)
    if channel.kind is not Kind.EMG or quality.is_dead(series):
        is_long = len(series.values) > LONG_SAMPLES
        return Prepared(series.with_values(series.values.astype(np.float32)) if is_long else series, None, checked)
    try:
        emg = condition(series, settings)
    except InputError as error:
        unusable = quality.Problem(quality.UNUSABLE, str(error).rstrip("."))
        return Prepared(series, None, replace(checked, problems=(*checked.problems, unusable)))
    checked = quality.after_filtering(checked, emg.filtered, settings)
    return Prepared(emg.filtered, emg, checked, f"{note} {emg.note}".strip())


def _blanked(trial: Trial, channel: Channel, series: Series, settings: Settings) -> tuple[Series, str]:
    detects = settings.stimuli.casefold() == "detect"
    stimuli_s = detect_stimuli(series) if detects else trial.event_times_s(settings.stimuli)
    where = f"found in {channel.name}" if detects else f"named '{settings.stimuli}'"
    note = f"{len(stimuli_s)} stimuli {where} are blanked for {settings.blank_ms:g} ms each."
    return blank(series, stimuli_s, settings.blank_ms / 1000), note


def flag_notes(checks: dict[str, quality.Quality]) -> list[str]:
    """One note for all the channels that have the same problems."""
    groups: dict[str, list[str]] = {}
    for name, check in checks.items():
        if check.problems:
            groups.setdefault(", ".join(check.names), []).append(name)
    return [f"Flagged for {problems}: {', '.join(names)}." for problems, names in groups.items()]
