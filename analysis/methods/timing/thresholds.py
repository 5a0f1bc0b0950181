"""Choose each muscle's onset threshold from the best rest that a trial offers."""

from collections import defaultdict

import numpy as np

from ...cycles import CycleSet, cut_cycles
from ...model import InputError, Series, Trial
from ...signals.flags import ACTIVE_REST, Problem
from ..base import Result, Work
from .rest import SHORTEST_REST_S, contains_activity, quietest_level, rest_level
from .settings import TimingSettings

_NO_BASELINE = (
    "There is no rest baseline, so onset thresholds come from the quietest stretches of the trial. "
    "Record a baseline, or set a stretch of this trial as rest."
)
_UNUSABLE = "The rest holds no usable signal for {}; the quietest stretches of the trial stand in for it."
_ACTIVE = Problem(ACTIVE_REST, "the rest contains activity, so the threshold is too high and onsets come late")


def check_rest_span(trial: Trial, settings: TimingSettings) -> None:
    start, end = settings.rest_start_s, settings.rest_end_s
    if start is None or end is None:
        return
    if min(end, trial.end_s) - max(start, trial.start_s) < SHORTEST_REST_S - 0.05 or end > trial.end_s + 0.5:
        raise InputError(
            f"The rest {start:g}-{end:g} s must last at least {SHORTEST_REST_S:g} s and lie within the trial, "
            f"{trial.start_s:.4g}-{trial.end_s:.4g} s."
        )


def find_thresholds(result: Result, work: Work) -> dict[str, float]:
    """By channel name, in the channel's unit."""
    settings, concerned = result.settings.of(TimingSettings), defaultdict(list)
    thresholds: dict[str, float] = {}
    has_rest = result.trial.baseline or settings.rest_end_s is not None
    for channel in (channel for channel in result.emg if channel.name in work.muscles):
        name, emg = channel.name, work.muscles[channel.name]
        if settings.onset_rule == "percent_of_peak":
            peak = _usual_peak(emg.envelope, result.cycles.for_channel(channel), settings.cycle_points)
            thresholds |= {name: settings.onset_peak_pct / 100 * peak} if peak > 0 else {}
            continue
        rest = rest_level(emg.rest, settings) if emg.rest else None
        quietest = quietest_level(emg.filtered, settings)
        if rest is None:
            concerned[_UNUSABLE if has_rest else _NO_BASELINE].append(name)
        elif contains_activity(rest, quietest, 2.0 if settings.onset_rule == "teager_kaiser" else 1.0):
            work.flag(name, _ACTIVE)
        if level := rest or quietest:
            floor = 0.0 if settings.onset_rule == "sd_only" else level.mean
            thresholds[name] = floor + settings.onset_sd * level.sd
    work.warn(*(note.format(", ".join(names)) for note, names in concerned.items()))
    return thresholds


def _usual_peak(envelope: Series, cycles: CycleSet, points: int) -> float:
    """The median cycle peak, or without cycles the level that 1 % of the envelope exceeds."""
    if cycles.used:
        rows = cut_cycles(envelope, cycles.used, points)
        return float(np.median(rows.max(axis=1))) if len(rows) else np.nan
    known = envelope.values[np.isfinite(envelope.values)]
    return float(np.percentile(known, 99)) if known.size else np.nan
