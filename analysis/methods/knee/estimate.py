"""The estimated knee angle of a trial, and its four stroke variables (Vieira et al. 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...cycles import Cycle, CycleSet, Profile, circular_mean_sd, cut_cycles, profile_of
from ...model import METRES, Array, Channel, InputError, Series, shown_unit
from .doubts import Doubt, find_doubts
from .model import Leg
from .settings import KneeSettings

VARIABLES = {
    "catch_deg": "Angle at the catch (°)",
    "range_deg": "Range of motion (°)",
    "extension_end_pct": "End of extension (%)",
    "flexion_onset_pct": "Onset of flexion (%)",
}


@dataclass(frozen=True)
class KneeStroke:
    """`held_samples` were out of the leg's reach. An event that the stroke lacks is None."""

    cycle: int
    catch_deg: float
    range_deg: float
    extension_end_pct: float | None
    flexion_onset_pct: float | None
    held_samples: int


@dataclass(frozen=True, eq=False)
class Knee:
    """`held` marks samples at the model's limit; `profile_held` the points where any used stroke was."""

    seat: Channel
    leg: Leg
    angle: Series
    held: Array
    profile: Profile | None
    profile_error_deg: Array
    profile_held: Array
    strokes: tuple[KneeStroke, ...]
    doubts: tuple[Doubt, ...]


def mean_sd(strokes: Sequence[KneeStroke], variable: str) -> tuple[float | None, float | None]:
    values = [value for stroke in strokes if (value := getattr(stroke, variable)) is not None]
    if not values:
        return None, None
    if variable.endswith("_pct"):
        return circular_mean_sd(values)
    return float(np.mean(values)), float(np.std(values, ddof=1)) if len(values) > 1 else None


def metres_per_unit(seat: Channel) -> float:
    if seat.value_unit not in METRES:
        unit = f"the unit {shown_unit(seat.value_unit)}" if seat.value_unit else "no unit"
        raise InputError(
            f"The knee model needs the seat position as a length, but {seat.name} has {unit}. "
            "Calibrate the channel to metres from the seat's front stop."
        )
    return METRES[seat.value_unit]


def estimate_knee(position: Series, seat: Channel, leg: Leg, cycles: CycleSet, settings: KneeSettings) -> Knee:
    seat_m = position.values * metres_per_unit(seat)
    degrees, held = leg.knee_deg(seat_m)
    angle, held_series = position.with_values(degrees), position.with_values(held.astype(np.float32))
    profile = profile_of(angle, cycles.used, settings.cycle_points)
    strokes = knee_strokes(angle, held_series, cycles, settings)

    doubts = find_doubts(leg, position.with_values(seat_m), seat, cycles, profile)
    error = leg.error_deg(profile.mean, settings.knee_delta_m) if profile else np.empty(0)
    profile_held = cut_cycles(held_series, cycles.used, settings.cycle_points).sum(axis=0) > 0
    return Knee(
        seat,
        leg,
        angle,
        held=held,
        profile=profile,
        profile_error_deg=error,
        profile_held=profile_held,
        strokes=strokes,
        doubts=doubts,
    )


def knee_strokes(angle: Series, held: Series, cycles: CycleSet, settings: KneeSettings) -> tuple[KneeStroke, ...]:
    return tuple(
        _stroke(index, cycle, angle, held, settings.knee_event_pct)
        for index, cycle in enumerate(cycles.cycles)
        if cycle.used and angle.is_whole(cycle.start_s, cycle.end_s)
    )


def _stroke(index: int, cycle: Cycle, angle: Series, held: Series, event_pct: float) -> KneeStroke:
    degrees = angle.at(cycle.times_at(np.linspace(0, 1, 2001)))
    range_deg = float(np.nanmax(degrees) - np.nanmin(degrees))
    extended = np.flatnonzero(degrees >= np.nanmax(degrees) - event_pct / 100 * range_deg)
    return KneeStroke(
        cycle=index,
        catch_deg=float(degrees[0]),
        range_deg=range_deg,
        extension_end_pct=float(extended[0] / 20) if extended[0] > 0 else None,
        flexion_onset_pct=float(extended[-1] / 20) if extended[-1] < 2000 else None,
        held_samples=int(held.between(cycle.start_s, cycle.end_s).values.sum()),
    )
