"""The peak of a muscle in a maximal contraction, and whether it can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Array, Channel, Series, runs
from ..model.stretches import Span
from . import sci
from .flags import ARTEFACT, CLIPPED, FLAT, GAPS, HUM, UNUSABLE, Problem
from .quality import Quality

CONTRACTION_S = 0.5
LEAST_OVER_REST = 3.0
HELD_S, HELD_SHARE = 1.0, 0.4
"""A contraction stays above this share of its peak for so long. A knock on a cable does not."""
BLOCK_S, MOST_OVER_MEDIAN = 0.025, 1.35
"""In a steady contraction the blocks of the highest half second are alike, so their mean is near their median."""
MOST_MISSING = 0.25
MEAN_OVER_RMS = float(np.sqrt(2 / np.pi))
"""Of rectified Gaussian noise."""

AT_REST, SPIKE, EXCLUDED = "no effort", "spike", "excluded"
_AGAIN = "repeat the attempt."
_SPOILING = {
    CLIPPED: f"Lower the amplifier's gain, and {_AGAIN}",
    FLAT: f"Check the cable and the sensor, and {_AGAIN}",
    UNUSABLE: "Record it at a higher rate.",
    ARTEFACT: f"Tape down its cable, and {_AGAIN}",
}


@dataclass(frozen=True)
class Effort:
    """One channel in one attempt. `peak` is in the channel's unit. With a `problem` it is not used."""

    channel: Channel
    peak: float = np.nan
    problem: Problem | None = None


def half_second_means(envelope: Series) -> Series:
    """Each at the middle of its half second; NaN where that reaches past an end or into a gap."""
    size, means = max(int(CONTRACTION_S * envelope.rate_hz), 1), np.full_like(envelope.values, np.nan)
    for first, stop in runs(np.isfinite(envelope.values)):
        if stop - first >= size:
            smooth = sci.ndimage.uniform_filter1d(envelope.values[first:stop], size, mode="constant")
            means[first + size // 2 : stop - (size - 1) // 2] = smooth[size // 2 : len(smooth) - (size - 1) // 2]
    return envelope.with_values(means)


def highest_mean(envelope: Series) -> float:
    """Over half a second."""
    return float(np.fmax.reduce(half_second_means(envelope).values, initial=np.nan))


def judge_effort(
    channel: Channel,
    filtered: Series | None,
    envelope: Series | None,
    quality: Quality,
    *,
    baseline_rms: float = np.nan,
    marked_s: Sequence[Span] = (),
) -> Effort:
    """The peak lies within `marked_s`, if any are given.

    Rest is the attempt's own quietest half second. `baseline_rms` is for an attempt that may have none.
    """
    spoilt = next((own for flag in _SPOILING for own in quality.problems if own.name == flag), None)
    spoilt = spoilt and Problem(spoilt.name, spoilt.detail, _SPOILING[spoilt.name])
    if filtered is None or envelope is None:
        return Effort(channel, problem=spoilt or Problem(FLAT, "it has no signal", _SPOILING[FLAT]))
    means = half_second_means(envelope)
    parts = [means.within((start + CONTRACTION_S / 2, end - CONTRACTION_S / 2 + 1e-3)) for start, end in marked_s]
    parts = [part for part in parts or [means] if np.isfinite(part.values).any()]
    if not parts or (GAPS in quality.names and np.isnan(envelope.values).mean() > MOST_MISSING):
        advice = f"Check the link to the device, and {_AGAIN}"
        return Effort(channel, problem=spoilt or Problem(GAPS, "too little of it was recorded", advice))
    best = max(parts, key=lambda part: np.nanmax(part.values))
    peak, at_s = float(np.nanmax(best.values)), best.start_s + int(np.nanargmax(best.values)) / best.rate_hz
    # Hum that has set in since the baseline would pass for a contraction.
    rest = np.fmin(np.nanmin(means.values), np.nan if HUM in quality.names else MEAN_OVER_RMS * baseline_rms)
    window = filtered.within((at_s - CONTRACTION_S / 2, at_s + CONTRACTION_S / 2))
    return Effort(channel, peak, spoilt or _at_rest(peak, float(rest)) or _spike(peak, at_s, window, envelope))


def _at_rest(peak: float, rest: float) -> Problem | None:
    if peak > LEAST_OVER_REST * rest:
        return None
    detail = f"its peak is only {peak / rest:.1f} times its rest" if rest > 0 else "it never rises"
    return Problem(AT_REST, detail, "Check that the lead is on this muscle and side.")


def _spike(peak: float, at_s: float, window: Series, envelope: Series) -> Problem | None:
    held_s = np.count_nonzero(envelope.values > HELD_SHARE * peak) / envelope.rate_hz
    blocks = _block_means(np.abs(window.values), max(round(BLOCK_S * window.rate_hz), 1))
    if held_s >= HELD_S and blocks.mean() <= MOST_OVER_MEDIAN * np.median(blocks):
        return None
    detail = f"its peak at {at_s:.1f} s is a brief jolt, not a held effort"
    return Problem(SPIKE, detail, f"Mark that as an artefact in Review, or {_AGAIN}")


def _block_means(values: Array, size: int) -> Array:
    known = values[np.isfinite(values)]
    return known[: len(known) // size * size].reshape(-1, size).mean(axis=1)
