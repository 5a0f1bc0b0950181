"""Choose each muscle's onset threshold from the best rest that a trial offers."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ...cycles import CycleSet, cut_cycles
from ...model import InputError, Trial
from ...signals.filters import Conditioned, condition
from .rest import SHORTEST_REST_S, RestLevel, contains_activity, quietest_level, rest_level
from .settings import TimingSettings

_NO_BASELINE = (
    "There is no rest baseline, so onset thresholds come from the quietest stretches of the trial. "
    "Record a baseline, or set a stretch of this trial as rest."
)
_UNUSABLE = "The rest holds no usable signal for {}; the quietest stretches of the trial stand in for it."
_ACTIVE = "The rest contains activity in {}, so the threshold is too high and onsets come late."


def check_rest_span(trial: Trial, settings: TimingSettings) -> None:
    start, end = settings.rest_start_s, settings.rest_end_s
    if start is None or end is None:
        return
    if min(end, trial.end_s) - max(start, trial.start_s) < SHORTEST_REST_S - 0.05 or end > trial.end_s + 0.5:
        raise InputError(
            f"The rest {start:g}-{end:g} s must last at least {SHORTEST_REST_S:g} s and lie within the trial, "
            f"{trial.start_s:.4g}-{trial.end_s:.4g} s."
        )


def find_thresholds(
    trial: Trial, muscles: Mapping[str, Conditioned], cycles: CycleSet, settings: TimingSettings
) -> tuple[dict[str, float], list[str]]:
    """Thresholds by channel name, in the channel's unit, and what the user should know about them."""
    thresholds = {}
    concerned = defaultdict(list)
    for name, emg in muscles.items():
        if settings.onset_rule == "percent_of_peak":
            rows = cut_cycles(emg.envelope, cycles.used, settings.cycle_points)
            if len(rows):
                thresholds[name] = settings.onset_peak_pct / 100 * float(np.median(rows.max(axis=1)))
            continue
        rest, quietest = _stated_rest(trial, name, emg, settings), quietest_level(emg.filtered, settings)
        if rest is None:
            concerned[_UNUSABLE if trial.baseline or settings.rest_end_s else _NO_BASELINE].append(name)
        elif contains_activity(rest, quietest, 2.0 if settings.onset_rule == "teager_kaiser" else 1.0):
            concerned[_ACTIVE].append(name)
        if level := rest or quietest:
            floor = 0.0 if settings.onset_rule == "sd_only" else level.mean
            thresholds[name] = floor + settings.onset_sd * level.sd
    return thresholds, [note.format(", ".join(names)) for note, names in concerned.items()]


def _stated_rest(trial: Trial, name: str, emg: Conditioned, settings: TimingSettings) -> RestLevel | None:
    if settings.rest_start_s is not None and settings.rest_end_s is not None:
        return rest_level(emg.filtered.between(settings.rest_start_s, settings.rest_end_s), settings)
    carried = next((signal for signal in trial.baseline if signal.channel.name == name), None)
    if carried is None or not np.nansum(np.abs(np.diff(carried.raw))):
        return None
    return rest_level(condition(carried.series(), settings).filtered, settings)
