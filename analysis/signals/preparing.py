"""Filter and check each channel."""

from dataclasses import dataclass, replace

import numpy as np

from ..model import InputError, Kind, Series, Settings, Signal
from ..model.series import LONG_SAMPLES
from . import quality
from .cleaning import Contamination
from .filters import Conditioned, condition


@dataclass(frozen=True, eq=False)
class Prepared:
    """The slow work on one channel, which no cycle or onset correction changes."""

    trace: Series
    emg: Conditioned | None
    quality: quality.Quality
    notes: tuple[str, ...] = ()


def prepare(signal: Signal, contamination: Contamination, settings: Settings) -> Prepared:
    cleaned = contamination.cleaned(signal, settings)
    channel, series = signal.channel, cleaned.series
    if signal.is_events and not (channel.kind.is_muscle or channel.kind.is_sensor):
        return Prepared(series, None, quality.Quality())
    checked = quality.check_signal(series, channel, settings)
    checked = replace(checked, problems=(*cleaned.problems, *checked.problems))
    if channel.kind is not Kind.EMG or quality.is_dead(series):
        is_long = len(series.values) > LONG_SAMPLES
        return Prepared(series.with_values(series.values.astype(np.float32)) if is_long else series, None, checked)
    try:
        emg = condition(series, settings)
    except InputError as error:
        unusable = quality.Problem(quality.UNUSABLE, str(error).rstrip("."))
        return Prepared(series, None, replace(checked, problems=(*checked.problems, unusable)))
    checked = quality.after_filtering(checked, emg.filtered, settings)
    return Prepared(emg.filtered, emg, checked, (*cleaned.notes, emg.note))


def flag_notes(checks: dict[str, quality.Quality]) -> list[str]:
    """One note for all the channels that have the same problems."""
    groups: dict[str, list[str]] = {}
    for name, check in checks.items():
        if check.problems:
            groups.setdefault(", ".join(check.names), []).append(name)
    return [f"Flagged for {problems}: {', '.join(names)}." for problems, names in groups.items()]
