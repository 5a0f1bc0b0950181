"""Each muscle's bursts through the whole trial, by the chosen rule."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Series, each
from ...signals.preparing import Muscle
from ..base import Result, Work
from .crossings import above_spread, find_bursts
from .rest import detector_of
from .settings import TimingSettings
from .thresholds import find_thresholds

MEAN_OF_RMS = float(np.sqrt(2 / np.pi))
"""The envelope of noise whose RMS is 1."""
CLEAR_OF_NOISE = 1.4
"""About mean + 5 SD of a resting envelope, over its mean."""
ON_ABOVE_REST_DB = 6.0


@dataclass(frozen=True, eq=False)
class Detection:
    """`bursts_s` has rows of onset and offset. `detector` is what `threshold` applies to.

    The change-point rule has no threshold, and gives the level that the envelope keeps under between its bursts.
    """

    detector: Series
    threshold: float
    bursts_s: Array


def detect_bursts(result: Result, work: Work) -> dict[str, Detection]:
    settings = result.settings.of(TimingSettings)
    if settings.onset_rule == "change_point":
        return {name: by_change_points(muscle, settings) for name, muscle in work.muscles.items()}
    work.progress(0, "Setting thresholds")
    thresholds = list(find_thresholds(result, work).items())
    return {
        name: _by_threshold(work.muscles[name], threshold, settings)
        for name, threshold in each(thresholds, work.progress, "Finding bursts")
    }


def by_change_points(muscle: Muscle, settings: TimingSettings) -> Detection:
    activity, envelope = muscle.activity, muscle.envelope
    bursts_s, quiet_rms = activity.bursts_s, activity.between_rms
    if not len(bursts_s) and (activity.snr_db or 0) >= ON_ABOVE_REST_DB:
        bursts_s, quiet_rms = envelope.spans_s(np.isfinite(envelope.values)), activity.rest_rms
    bursts_s = bursts_s[np.diff(bursts_s).ravel() >= settings.shortest_burst_s]
    return Detection(envelope, CLEAR_OF_NOISE * MEAN_OF_RMS * float(np.nan_to_num(quiet_rms)), bursts_s)


def _by_threshold(muscle: Muscle, threshold: float, settings: TimingSettings) -> Detection:
    if settings.onset_rule == "teager_kaiser":
        detector, bridged_s = detector_of(muscle.filtered, settings), settings.teager_gap_s
        level = above_spread(detector, threshold, settings.teager_hz, order=2)
    else:
        detector, bridged_s = muscle.envelope, 0.0
        level = above_spread(detector, threshold, settings.envelope_hz, settings.envelope_order)
    is_literal = settings.onset_rule == "sd_only"
    bursts_s = find_bursts(detector, threshold if is_literal else level, settings.shortest_burst_s, bridged_s)
    return Detection(detector, threshold, bursts_s)
