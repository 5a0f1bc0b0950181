"""Put several devices on one clock, from arrival times and from a trigger pulse that they share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..model import Array
from . import sci

SHORTEST_FOR_DRIFT_S = 3.0
MOST_PULSE_SKEW_S = 0.25
"""Pulses further apart than this on two devices are different pulses."""


@dataclass(frozen=True)
class ClockFit:
    """The computer's time is `offsets_s[segment] + slope * device time`.

    `measured_slope` is what the arrival times suggest, also where it was too uncertain or too far from 1
    to be used. `pulses` counts the trigger pulses that refined the fit.
    """

    offsets_s: Mapping[int, float]
    slope: float
    measured_slope: float
    uncertainty_s: float
    pulses: int = 0

    def host_s(self, segments: Array, device_s: Array) -> Array:
        return np.array([self.offsets_s[int(segment)] for segment in segments]) + self.slope * device_s


def fit_clock(segments: Array, device_s: Array, host_s: Array, tolerance: float) -> ClockFit:
    """Fit one offset a segment and one drift to blocks in order of arrival.

    Delay only ever adds to an arrival time, so the truth is the line that lies under all of them, as close
    as it can. What remains in it is the device's least delay, which arrival times cannot reveal.
    """
    names, segment = np.unique(segments, return_inverse=True)
    delay_s = host_s - device_s
    span_s = max(float(np.ptp(device_s[segment == index])) for index in range(len(names)))

    def under(drift: float) -> tuple[Array, float]:
        """The offsets for a drift, and how far the earliest arrival of any eighth stays above that line."""
        late_s = delay_s - drift * device_s
        offsets = np.array([late_s[segment == index].min() for index in range(len(names))])
        parts = np.array_split(late_s - offsets[segment], int(np.clip(len(late_s) // 2, 1, 8)))
        return offsets, max(float(part.min()) for part in parts)

    measured = 0.0
    for _ in range(2 if span_s > 0 else 0):
        measured += _lowest_slope(segment, device_s, delay_s - measured * device_s, max(span_s / 1000, 0.1))
    evident = span_s >= SHORTEST_FOR_DRIFT_S and abs(measured) * span_s > max(3 * under(measured)[1], 1e-5)
    drift = measured if evident and abs(measured) <= tolerance else 0.0
    offsets, spread_s = under(drift)
    by_name = {int(name): float(offset) for name, offset in zip(names, offsets, strict=True)}
    return ClockFit(by_name, 1 + drift, 1 + measured * evident, spread_s)


def _lowest_slope(segment: Array, device_s: Array, delay_s: Array, bin_s: float) -> float:
    """The linear programme, on the earliest arrival of each bin."""
    bins = np.floor((device_s - device_s.min()) / bin_s).astype(np.int64) * (segment.max() + 1) + segment
    order = np.lexsort((delay_s, bins))
    kept = order[np.unique(bins[order], return_index=True)[1]]
    design = np.column_stack((device_s[kept] - device_s.min(), np.eye(segment.max() + 1)[segment[kept]]))
    bounds = [(-0.9, 9.0)] + [(None, None)] * (design.shape[1] - 1)
    solution = sci.optimize.linprog(-design.sum(axis=0), design, delay_s[kept] - delay_s.min(), bounds=bounds)
    return float(solution.x[0]) if solution.success else 0.0


def refine(fit: ClockFit, own_s: Array, reference_s: Array, resolution_s: float, span_s: float) -> ClockFit:
    """Move `fit` so that its pulses, at the computer's times `own_s`, meet those of the reference device.

    `resolution_s` is the two devices' half sampling periods together. The correction is the difference in
    least delay, so it also holds for segments that saw no pulse. Eight pulses over half of the trial's
    `span_s` correct the drift too.
    """
    own_s, reference_s = _distinct(own_s), _distinct(reference_s)
    if not own_s.size or not reference_s.size:
        return fit
    after = np.clip(np.searchsorted(reference_s, own_s), 0, len(reference_s) - 1)
    skews = np.array([reference_s[after] - own_s, reference_s[np.maximum(after - 1, 0)] - own_s])
    skew_s = skews[np.argmin(np.abs(skews), axis=0), np.arange(len(own_s))]
    matched = np.abs(skew_s) < MOST_PULSE_SKEW_S
    if matched.any():
        matched &= np.abs(skew_s - np.median(skew_s[matched])) <= 2 * (resolution_s + fit.uncertainty_s) + 0.002
    if not matched.any():
        return fit
    own_s, skew_s = own_s[matched], skew_s[matched]
    spread_out = len(own_s) >= 8 and np.ptp(own_s) > span_s / 2
    tilt, shift_s = np.polyfit(own_s, skew_s, 1) if spread_out else (0.0, skew_s.mean())
    # Pulses that keep step with the sampling do not average out, so the resolution stays in the uncertainty.
    scatter_s = float(np.abs(skew_s - shift_s - tilt * own_s).max()) - 2 * resolution_s
    return replace(
        fit,
        offsets_s={segment: float(offset * (1 + tilt) + shift_s) for segment, offset in fit.offsets_s.items()},
        slope=float(fit.slope * (1 + tilt)),
        uncertainty_s=resolution_s + max(scatter_s, 0) + (0 if spread_out else fit.uncertainty_s),
        pulses=len(own_s),
    )


def _distinct(times_s: Array) -> Array:
    """Without pulses that follow another so closely that they could be mistaken for it."""
    return times_s[np.diff(times_s, prepend=-np.inf) > 2 * MOST_PULSE_SKEW_S]
