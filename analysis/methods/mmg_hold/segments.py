"""A stimulated knee extension held to fatigue (Krueger et al. 2018). Flexion is 0° with the leg straight."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Series, runs
from ...signals.filters import low_pass, zero_lag
from .settings import HoldSettings

SETTLED_DEG = 2.0
MAP_S = 10


@dataclass(frozen=True, eq=False)
class Hold:
    """`end_s` is None if the knee never gave way. Segments are (start, end) in seconds."""

    flexion: Series | None
    end_s: float | None
    initial_s: tuple[float, float]
    final_s: tuple[float, float]
    notes: tuple[str, ...]

    def epochs_s(self) -> Array:
        """Rows of start and end: ten seconds from the initial segment's start, and ten up to the final one's end."""
        starts = np.r_[self.initial_s[0] + np.arange(MAP_S), self.final_s[1] - MAP_S + np.arange(MAP_S)]
        return np.column_stack((starts, starts + 1))


def find_hold(flexion: Series | None, start_s: float, stop_s: float, settings: HoldSettings) -> Hold:
    """`start_s` and `stop_s` bound the recording, and stand in for what the knee does not tell."""
    settled_s, end_s, notes = None, None, []
    if flexion is None:
        notes.append(
            "No channel is a knee angle or flexion in degrees, so the segments count from the recording's ends."
        )
    else:
        settled_s, end_s = _knee_events(flexion, settings)
        limit = f"{settings.knee_limit_deg:g}°"
        if settled_s is None:
            notes.append(
                f"The knee never settles under {limit} of flexion. Check the channel's kind, or drag the segments."
            )
        elif end_s is None:
            hold = f"{settings.knee_hold_s:g} s"
            notes.append(
                f"Flexion never stays above {limit} for {hold}, so the final segment counts from the recording's end."
            )
    first, last, length_s = settings.initial_start_s, settings.final_start_s, settings.segment_s
    if first is None:
        first = start_s if settled_s is None else settled_s
    if last is None:
        last = (stop_s if end_s is None else end_s) - settings.final_margin_s - length_s
    if last < first + length_s:
        notes.append("The final segment overlaps or precedes the initial one: the test is too short to compare them.")
    return Hold(flexion, end_s, (first, first + length_s), (last, last + length_s), tuple(notes))


def _knee_events(flexion: Series, settings: HoldSettings) -> tuple[float | None, float | None]:
    """When the lifted knee first stays within 2° for a second, and when it then gives way for good."""
    smooth = zero_lag(low_pass(2.0, 2, flexion.rate_hz), flexion, 1.0)
    known = np.isfinite(smooth.values)
    if known.sum() < 2:
        return None, None
    times = np.arange(smooth.start_s, smooth.end_s, 0.01)
    degrees = np.interp(times, smooth.times_s()[known], smooth.values[known])
    if len(degrees) <= 100:
        return None, None
    seconds = np.lib.stride_tricks.sliding_window_view(degrees, 100)
    steady = (np.ptp(seconds, axis=1) <= SETTLED_DEG) & (seconds.max(axis=1) < settings.knee_limit_deg)
    if not steady.any():
        return None, None
    settled = int(np.argmax(steady))
    for first, stop in runs(degrees > settings.knee_limit_deg):
        if first > settled and (stop - first) / 100 >= settings.knee_hold_s:
            edge = slice(first - 1, first + 1)
            return float(times[settled]), float(np.interp(settings.knee_limit_deg, degrees[edge], times[edge]))
    return float(times[settled]), None
