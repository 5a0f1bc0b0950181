"""Reasons to distrust an estimated knee angle."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...cycles import CycleSet, Profile
from ...model import Array, Channel, Series, counted
from ...model.measurements import MACHINE_KEYS, MODEL_KEYS, defaults_in, in_words
from .model import Leg
from .pose_fit import PosedLeg

HELD = "held at the limit"
INVERTED = "may be inverted"
BEYOND_POSES = "outside the knee poses"
LOOSE_POSES = "knee poses fit loosely"
RECALIBRATED = "calibrated after the knee poses"


@dataclass(frozen=True)
class Doubt:
    """`note` gives the cause and the remedy. `flag` goes with every number; it is "" where they are not affected."""

    flag: str
    note: str


def find_doubts(
    leg: Leg, seat_m: Series, seat: Channel, cycles: CycleSet, profile: Profile | None
) -> tuple[Doubt, ...]:
    """What happens outside the used strokes, such as getting on the machine, flags no number."""
    stretches = [seat_m.between(cycle.start_s, cycle.end_s).values for cycle in cycles.used]
    used_m = np.concatenate(stretches) if stretches else seat_m.values
    used_m = used_m[np.isfinite(used_m)]
    found = _out_of_reach(leg, seat_m.values, used_m)
    if profile is not None and profile.mean[0] > np.mean(profile.mean):
        found.append(Doubt(INVERTED, f"The knee is straighter than average at the catch: {seat.name} may be inverted."))
    if isinstance(leg, PosedLeg):
        found += _beyond_poses(leg, used_m, seat)
        found += [Doubt(LOOSE_POSES, leg.loose_note)] if leg.loose_note else []
        found += [Doubt("", leg.straight_note)] if leg.straight_note else []
    return tuple(found)


def recalibrated(seat: Channel) -> Doubt:
    return Doubt(
        RECALIBRATED,
        f"{seat.name} was calibrated anew after the knee poses were taken, so their seat positions may no longer hold. "
        "Correct them under Leg…, or with knee_poses.",
    )


def resting_on_defaults(measurements: Mapping[str, float]) -> list[str]:
    """Warnings for a knee angle that comes from the machine's geometry."""
    notes, machine = [], defaults_in(measurements, MACHINE_KEYS)
    if machine:
        notes.append(
            f"The knee angle rests on the example machine in {len(machine)} of its {len(MACHINE_KEYS)} values: "
            f"{in_words(machine)}. Measure or confirm each under Subject, or take knee poses."
        )
    if others := [key for key in defaults_in(measurements, MODEL_KEYS) if key not in machine]:
        notes.append(
            f"The knee angle rests on {counted(len(others), 'default')}: {in_words(others)}. "
            "Measure or confirm each under Subject, or take knee poses."
        )
    return notes


def defaults_in_brief(measurements: Mapping[str, float]) -> str:
    """The same in a few words, for the live angle."""
    machine, every = (len(defaults_in(measurements, keys)) for keys in (MACHINE_KEYS, MODEL_KEYS))
    return counted(machine, "machine default") if machine else counted(every, "default") if every else ""


def _out_of_reach(leg: Leg, all_m: Array, used_m: Array) -> list[Doubt]:
    if not (held := leg.knee_deg(all_m)[1]).any():
        return []
    remedy = "Take the knee poses again" if isinstance(leg, PosedLeg) else "Re-measure shank, thigh and the foot plate"
    note = (
        f"{held.sum()} knee samples ({100 * held.mean():.1f} %) are out of the leg's reach and held at "
        f"the limit: the seat goes to {1000 * np.nanmax(all_m):.0f} mm, but the leg is straight at "
        f"{1000 * float(leg.seat_m(np.array(180.0))):.0f} mm. {remedy}, and check the seat's zero."
    )
    return [Doubt(HELD if leg.knee_deg(used_m)[1].any() else "", note)]


def _beyond_poses(leg: PosedLeg, used_m: Array, seat: Channel) -> list[Doubt]:
    ends_m = np.percentile(used_m, (1, 99)).tolist() if used_m.size else []
    if not any(map(leg.is_beyond, ends_m)):
        return []
    moved, posed = (f"{1000 * first:.0f} to {1000 * last:.0f} mm" for first, last in (ends_m, leg.span_m))
    note = (
        f"{seat.name} moves from {moved}, far outside the knee poses at {posed}. Check that the poses have this "
        "channel's zero and direction, and take them over the whole slide."
    )
    return [Doubt(BEYOND_POSES, note)]
