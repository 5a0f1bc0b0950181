"""Choose the same burst as the main one in every cycle."""

from dataclasses import dataclass

import numpy as np

from ...cycles import CycleSet, times_in
from ...model import Array, Series, runs
from ...signals.activity import clipped_to, is_within
from .faint import Parted
from .onsets import Activation, Span

POINTS = 100
LONGEST_DIP = 8
"""Points. A shorter pause in what a muscle usually does belongs to its burst."""


@dataclass(frozen=True, eq=False)
class Habit:
    """Where in the cycle a muscle is usually on, in fractions of it. The main `zone` has its middle within 0-1.

    `territory` reaches halfway to the zones beside it. `rival_share` is that of the cycles in which another is larger.
    """

    zone: Span
    territory: Span
    is_alone: bool
    rival_share: float


def whole_cycles(envelope: Series, cycles: CycleSet) -> list[int]:
    return [i for i, c in enumerate(cycles.cycles) if c.used and envelope.is_whole(c.start_s, c.end_s)]


def find_habit(strong_s: Array, envelope: Series, cycles: CycleSet) -> Habit | str:
    """Or why the muscle has none."""
    whole = [cycles.cycles[index] for index in whole_cycles(envelope, cycles)]
    if not whole:
        return "no whole cycle"
    times_s = times_in(whole, (np.arange(POINTS) + 0.5) / POINTS)
    is_on = is_within(strong_s, times_s)
    if np.mean(~is_on.any(axis=1)) > 0.5:
        return "never on" if not is_on.any() else "off in most cycles"
    if np.mean(is_on.all(axis=1)) > 0.5:
        return "always on" if is_on.all() else "on throughout most cycles"
    zones = usual_zones(is_on.mean(axis=0))
    areas = np.nan_to_num(envelope.at(times_s)) * is_on
    sizes = np.array([areas.take(np.arange(*zone), axis=1, mode="wrap").sum(axis=1) for zone in zones])
    main = int(np.argmax(sizes.mean(axis=1)))
    ring = np.vstack((zones - POINTS, zones, zones + POINTS))
    before, own, after = (ring[len(zones) + main - 1 :][:3] - POINTS * (zones[main].mean() // POINTS)) / POINTS
    territory = ((before[1] + own[0]) / 2, (own[1] + after[0]) / 2)
    return Habit((own[0], own[1]), territory, len(zones) == 1, float(np.mean(sizes.max(axis=0) > sizes[main])))


def usual_zones(share_on: Array) -> Array:
    """Rows of first and stop points at which the muscle is more often on than not. They may run past the last."""
    quietest = int(np.argmin(share_on))
    zones = runs(np.roll(share_on > (share_on.max() + share_on.min()) / 2, -quietest)) + quietest
    if not len(zones):
        return np.array([(0, POINTS)])
    is_new = np.r_[True, zones[1:, 0] - zones[:-1, 1] >= LONGEST_DIP]
    return np.column_stack((zones[is_new, 0], zones[np.roll(is_new, -1), 1]))


def find_activations(parted: Parted, habit: Habit, envelope: Series, cycles: CycleSet) -> list[Activation]:
    """Those of the used cycles that have a whole main burst."""
    margin_s, activations = 1.5 / envelope.rate_hz, []
    opening = habit.territory[0]
    for index in whole_cycles(envelope, cycles):
        times_s = np.interp((habit.zone, habit.territory, (opening, opening + 1)), *cycles.extended_knots[index])
        zone_s, territory_s, window_s = times_s
        main_s = _main(parted.strong_s, zone_s, territory_s)
        if not habit.is_alone:
            # In the odd cycle, the main burst runs on into its neighbour.
            main_s = _cut_at_pause(main_s, zone_s, territory_s, envelope)
        if not len(main_s) or main_s[-1, 1] - main_s[0, 0] > 1.25 * cycles.cycles[index].duration_s:
            continue
        if envelope.is_whole(main_s[0, 0] - margin_s, main_s[-1, 1] + margin_s):
            others, faint = (_beside(own, main_s, window_s) for own in (parted.strong_s, parted.faint_s))
            activations.append(Activation(index, _spans(main_s), others_s=others, faint_s=faint))
    return activations


def _main(strong_s: Array, zone_s: Array, territory_s: Array) -> Array:
    """The bursts that touch the zone, or else the longest near it."""
    touching = strong_s[(strong_s[:, 1] > zone_s[0]) & (strong_s[:, 0] < zone_s[1])]
    near = strong_s[is_within(territory_s, strong_s.mean(axis=1))]
    return touching if len(touching) or not len(near) else near[[np.argmax(np.diff(near))]]


def _cut_at_pause(main_s: Array, zone_s: Array, territory_s: Array, envelope: Series) -> Array:
    """Where it reaches the next zone, it ends at the envelope's lowest point between the two."""
    if not len(main_s):
        return main_s
    limits_s, neighbours_s = [main_s[0, 0], main_s[-1, 1]], 2 * territory_s - zone_s
    for end, reaches in enumerate((limits_s[0] < neighbours_s[0], limits_s[1] > neighbours_s[1])):
        pause = envelope.between(*sorted((zone_s[end], neighbours_s[end])))
        if reaches and np.isfinite(pause.values).any():
            limits_s[end] = pause.times_s()[np.nanargmin(pause.values)]
    return clipped_to(main_s, *limits_s)


def _beside(bursts_s: Array, main_s: Array, window_s: Array) -> tuple[Span, ...]:
    own = bursts_s[is_within(window_s, bursts_s.mean(axis=1))]
    return _spans(np.vstack((clipped_to(own, -np.inf, main_s[0, 0]), clipped_to(own, main_s[-1, 1], np.inf))))


def _spans(rows: Array) -> tuple[Span, ...]:
    return tuple((start, end) for start, end in rows.tolist())
