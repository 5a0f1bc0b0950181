"""What each envelope is divided by."""

import numpy as np

from ...cycles import cut_cycles
from ...model import Array, InputError, runs
from ...signals import sci
from .method import Work
from .result import Result

CONTRACTION_S = 0.5


def _cut(result: Result, name: str, points: int) -> Array:
    return cut_cycles(result.envelopes[name], result.cycles.for_channel(result.trial.signal(name).channel).used, points)


def cycle_peak(result: Result, name: str) -> float:
    rows = _cut(result, name, result.settings.cycle_points)
    return float(np.median(rows.max(axis=1))) if len(rows) else np.nan


def _highest(result: Result, name: str) -> float:
    rows = _cut(result, name, 10 * result.settings.cycle_points)
    return float(rows.max()) if len(rows) else np.nan


def _contraction(result: Result, name: str) -> float:
    """The highest mean of the envelope over half a second."""
    envelope = result.envelopes[name]
    size = round(CONTRACTION_S * envelope.rate_hz)
    stretches = [envelope.values[a:b] for a, b in runs(np.isfinite(envelope.values)) if b - a >= size]
    return max(
        (float(sci.ndimage.uniform_filter1d(each, size, mode="constant").max()) for each in stretches), default=np.nan
    )


def find_scales(result: Result, work: Work) -> dict[str, float]:
    """A channel that has no such value is left out, and keeps its own unit."""
    settings, source = result.settings, result
    if settings.normalise == "off":
        return {}
    if settings.normalise in ("maximal_contraction", "reference_trial"):
        if not settings.normalise_file:
            work.warn("The envelopes are not normalised: choose the file to normalise to under Settings.")
            return {}
        try:
            source = work.companion(settings.normalise_file, ())
        except InputError as error:
            work.warn(f"The envelopes are not normalised. {error}")
            return {}
    measure = {"peak": _highest, "maximal_contraction": _contraction}.get(settings.normalise, cycle_peak)
    scales, lacking = {}, []
    for channel in (channel for channel in result.emg if channel.name in work.muscles):
        twin = source.twin_of(channel)
        scale = measure(source, twin.name) if twin and twin.value_unit == channel.value_unit else np.nan
        if scale > 0:
            scales[channel.name] = scale
        elif result.cycles.used:
            lacking.append(channel.name)
    if lacking:
        work.warn(f"{source.trial.name} has nothing to normalise {', '.join(lacking)} to.")
    return scales
