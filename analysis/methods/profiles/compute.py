"""Average every signal over the cycle."""

from collections.abc import Mapping

from ...cycles import Profile, profile_of
from ...model import Channel, Kind
from ..base import NO_CYCLES, NO_EMG, Lacking, Result, Work

Profiles = Mapping[str, Profile]
_SCALE_UNITS = {"peak": "% peak", "cycle_peak": "% peak", "maximal_contraction": "% MVC", "reference_trial": "% ref."}


def profiled(result: Result) -> list[Channel]:
    """The channels that can have a profile: EMG first, then positions, angles, forces and the handle's acceleration."""
    moving = [c for c in result.trial.channels if c.kind.is_sensor or c.kind is Kind.HANDLE_ACCELERATION]
    return result.emg + [channel for channel in moving if channel.kind is not Kind.CRANK_ANGLE]


def profile_unit(result: Result, channel: Channel) -> str:
    return _SCALE_UNITS[result.settings.normalise] if channel.name in result.scales else channel.value_unit


def find_profiles(result: Result, work: Work) -> Profiles:
    profiles = {}
    for channel in profiled(result):
        series = (result.envelopes if channel.kind is Kind.EMG else result.traces).get(channel.name)
        if series is not None and channel.name not in result.excluded:
            if channel.name in result.scales:
                series = series.with_values(100 * series.values / result.scales[channel.name])
            cycles, shift_pct = result.cycles.for_channel(channel), result.cycles.shift_pct(channel)
            profiles[channel.name] = profile_of(series, cycles.used, result.settings.cycle_points, shift_pct)
    if not any(profiles.values()):
        raise Lacking(NO_EMG if result.cycles.used else NO_CYCLES)
    return {name: profile for name, profile in profiles.items() if profile}
