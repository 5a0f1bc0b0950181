"""The resting level of an EMG envelope, from which onset thresholds are set."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Series, runs
from ...signals.filters import SHORTEST_RUN, decimated, envelope_of, low_pass, zero_lag
from .settings import TimingSettings

SHORTEST_REST_S = 1.0
WINDOW_S = 0.2
QUIET_FACTOR = 1.3
"""Windows up to this many times the quietest tenth count as quiet: about 3 SD of resting noise."""


@dataclass(frozen=True)
class RestLevel:
    """Statistics of a resting envelope, in the channel's unit."""

    mean: float
    sd: float
    peak: float


def detector_of(filtered: Series, settings: TimingSettings) -> Series:
    """What onsets are sought in: the envelope, or the root of the smoothed Teager-Kaiser energy."""
    if settings.onset_rule != "teager_kaiser" or len(filtered.values) < SHORTEST_RUN:
        return envelope_of(filtered, settings)
    x = filtered.values.astype(np.float64)
    energy = filtered.with_values(np.pad(np.abs(x[1:-1] ** 2 - x[:-2] * x[2:]), 1, "edge"))
    smooth = zero_lag(low_pass(settings.teager_hz, 2, filtered.rate_hz), energy, 3 / settings.teager_hz, mirror=True)
    return decimated(smooth.with_values(np.sqrt(np.maximum(smooth.values, 0))), settings.teager_hz)


def rest_level(filtered: Series, settings: TimingSettings) -> RestLevel | None:
    """From band-passed resting EMG, leaving out the filter's edges. None if too little of it is usable."""
    detector = detector_of(filtered, settings)
    envelope, edge = detector.values, round(min(1 / settings.envelope_hz, 0.25) * detector.rate_hz)
    stretches = [envelope[a + edge : b - edge] for a, b in runs(np.isfinite(envelope)) if b - a > 2 * edge]
    kept = np.concatenate([np.empty(0), *stretches])
    if len(kept) < 0.4 * SHORTEST_REST_S * detector.rate_hz or np.ptp(kept) == 0:
        return None
    return RestLevel(float(kept.mean()), float(kept.std(ddof=1)), float(kept.max()))


def quietest_level(filtered: Series, settings: TimingSettings) -> RestLevel | None:
    """The rest level of a trial's quietest stretches, joined end to end.

    They are chosen before smoothing, because the envelope undershoots beside every strong burst.
    """
    size = max(round(WINDOW_S * filtered.rate_hz), 2)
    windows: Array = filtered.values[: len(filtered.values) // size * size].reshape(-1, size)
    levels = np.abs(windows).mean(axis=1)
    if not np.isfinite(levels).any():
        return None
    alive = levels > 1e-5 * np.nanmax(levels)
    if not alive.any():
        return None
    ranked = np.sort(levels[alive])
    enough = ranked[min(round(SHORTEST_REST_S / WINDOW_S), len(ranked)) - 1]
    quiet = alive & (levels <= max(QUIET_FACTOR * ranked[len(ranked) // 10], enough))
    return rest_level(filtered.with_values(windows[quiet].ravel()), settings)


def contains_activity(rest: RestLevel, quietest: RestLevel | None, roughness: float) -> bool:
    """A burst within the rest, or a steady level well above the quietest part of the trial.

    `roughness` is how much more than an envelope the detector swings on plain noise.
    """
    bursts = rest.peak > 2.5 * roughness * rest.mean or rest.sd > 0.4 * roughness * rest.mean
    return bursts or (quietest is not None and rest.mean > 2 * quietest.mean)
