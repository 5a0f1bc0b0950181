"""Normalise the envelopes, and average every signal over the cycle."""

from dataclasses import replace

import numpy as np

from ...cycles.profiles import cut_cycles, profile_of
from ...model.channels import Kind
from ...model.errors import InputError
from ...model.series import runs
from ...signals import sci
from ..base.result import Part, Result
from ..base.work import NO_CYCLES, NO_EMG, Work

CONTRACTION_S = 0.5


def cycle_peak(result: Result, name: str) -> float:
    rows = cut_cycles(result.envelopes[name], result.cycles.used, result.settings.cycle_points)
    return float(np.median(rows.max(axis=1))) if len(rows) else np.nan


def _highest(result: Result, name: str) -> float:
    rows = cut_cycles(result.envelopes[name], result.cycles.used, 10 * result.settings.cycle_points)
    return float(rows.max()) if len(rows) else np.nan


def _contraction(result: Result, name: str) -> float:
    """The highest mean of the envelope over half a second."""
    envelope = result.envelopes[name]
    size = round(CONTRACTION_S * envelope.rate_hz)
    stretches = [envelope.values[a:b] for a, b in runs(np.isfinite(envelope.values)) if b - a >= size]
    return max(
        (float(sci.ndimage.uniform_filter1d(each, size, mode="constant").max()) for each in stretches), default=np.nan
    )


def with_scales(result: Result, work: Work) -> Result:
    """What each envelope is divided by. A channel that has no such value keeps its own unit."""
    settings, source = result.settings, result
    if settings.normalise == "off":
        return result
    if settings.normalise in ("maximal_contraction", "reference_trial"):
        if not settings.normalise_file:
            return result.warning("The envelopes are not normalised: choose the file to normalise to under Settings.")
        try:
            source = work.companion(settings.normalise_file, Part.NONE)
        except InputError as error:
            return result.warning(f"The envelopes are not normalised. {error}")
    measure = {"peak": _highest, "maximal_contraction": _contraction}.get(settings.normalise, cycle_peak)
    scales, lacking = {}, []
    for channel in (channel for channel in result.emg if channel.name in work.muscles):
        twin = source.twin_of(channel)
        scale = measure(source, twin.name) if twin and twin.value_unit == channel.value_unit else np.nan
        if scale > 0:
            scales[channel.name] = scale
        elif result.cycles.used:
            lacking.append(channel.name)
    note = f"{source.trial.name} has nothing to normalise {', '.join(lacking)} to." if lacking else ""
    return replace(result, scales=scales).warning(note)


def with_profiles(result: Result, work: Work) -> Result:
    profiles = {}
    for channel in result.profiled:
        series = (result.envelopes if channel.kind is Kind.EMG else result.traces).get(channel.name)
        if series is not None and channel.name not in result.excluded:
            if channel.name in result.scales:
                series = series.with_values(100 * series.values / result.scales[channel.name])
            shift_pct = result.cycles.shift_pct(channel)
            profiles[channel.name] = profile_of(series, result.cycles.used, result.settings.cycle_points, shift_pct)
    result = replace(result, profiles={name: profile for name, profile in profiles.items() if profile})
    return result if result.profiles else result.lacks(Part.PROFILES, NO_EMG if result.cycles.used else NO_CYCLES)
