"""Build the matrices to factorise, and compare the synergies that come out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...cycles import cut_cycles
from ...model import Array, Channel, InputError, Kind, Side, listed
from ..base import NO_CYCLES, Lacking, Result, Work
from ..base.normalising import cycle_peak
from ..rowing_fatigue import FATIGUE
from ..rowing_fatigue.changes import Fatigue
from .factorisation import Match, SynergySet, compare, extract, factorise, matching_order
from .settings import SynergySettings

_TOO_FEW = "Synergies need at least three usable EMG channels, on each side where the sides are taken apart."


@dataclass(frozen=True, eq=False)
class Synergies:
    sets: Sequence[SynergySet]
    matches: Sequence[Match] = ()


def groups_of(result: Result) -> dict[str, list[Channel]]:
    """The usable EMG channels that are factorised together.

    A synergy is muscles that work at one time, so legs that are each in their own cycle are taken apart. Only where
    neither has the three muscles for that do the strides of both share a matrix.
    """
    usable = [channel for channel in result.included(Kind.EMG) if channel.name in result.envelopes]
    by_side = {side.value or "all": own for side in Side if (own := [c for c in usable if c.side is side])}
    in_strides = _in_two_strides(result, usable) and any(len(own) >= 3 for own in by_side.values())
    return by_side if result.cycles.is_crank or in_strides else {"all": usable}


def _in_two_strides(result: Result, channels: list[Channel]) -> bool:
    return len({result.cycles.for_channel(channel).side for channel in channels}) > 1


def _grouping_notes(result: Result, groups: dict[str, list[Channel]]) -> list[str]:
    notes = []
    for own in groups.values():
        names = listed([channel.name for channel in own], joint=", ")
        if len(own) < 3:
            notes.append(f"Each side has its own synergies, which need three muscles, so they are without {names}.")
        elif _in_two_strides(result, own):
            notes.append(
                f"Neither leg has three muscles, so {names} share one set of synergies, each in its own leg's stride. "
                "Muscles of different legs in one synergy do not work at the same time."
            )
    return notes


def matrix_of(result: Result, channels: list[Channel]) -> Array:
    """(muscles, points): mean profiles over their maxima, or the cycles end to end over the normalising values."""
    points = result.settings.cycle_points
    own = {channel.name: result.cycles.for_channel(channel).cycles for channel in channels}
    whole = [
        k
        for k in range(len(result.cycles.cycles))
        if all(c[k].used and len(cut_cycles(result.envelopes[name], [c[k]], points)) for name, c in own.items())
    ]
    if not whole:
        raise InputError("No used cycle is whole in every muscle. Exclude the channel that has the gaps.")
    # The papers weigh muscles by their peaks in the task, which taking maximal contractions must not change.
    all_scaled = result.maxima is None and all(channel.name in result.scales for channel in channels)
    rows = []
    for channel in channels:
        cycles = cut_cycles(result.envelopes[channel.name], [own[channel.name][k] for k in whole], points)
        cycles = np.maximum(cycles.astype(np.float64), 0)
        cycles = np.roll(cycles, round(result.cycles.shift_pct(channel) / 100 * points), axis=1)
        if result.settings.of(SynergySettings).synergy_input == "mean_profile":
            rows.append(_over_maximum(cycles.mean(axis=0)))
        else:
            scale = result.scales[channel.name] if all_scaled else cycle_peak(result, channel.name)
            rows.append(cycles.ravel() / (scale or 1.0))
    return np.array(rows)


def _over_maximum(rows: Array) -> Array:
    return np.maximum(rows, 0) / np.maximum(rows.max(axis=-1, keepdims=True), 1e-300)


def _extract(result: Result, work: Work, label: str, names: list[str], data: Array) -> SynergySet:
    settings = result.settings.of(SynergySettings)

    def step(share: float) -> None:
        work.progress(share, f"Synergies, {label}")

    return extract(label, tuple(names), data, settings.cycle_points, settings, step)


def find_synergies(result: Result, work: Work) -> Synergies:
    if not result.cycles.used:
        raise Lacking(NO_CYCLES)
    try:
        if fatigue := FATIGUE.of(result):
            return _start_and_end(result, fatigue, work)
        groups = {label: own for label, own in groups_of(result).items() if len(own) >= 3}
        if not groups:
            raise Lacking(_TOO_FEW)
        work.warn(*_grouping_notes(result, groups_of(result)))
        sets = [
            _extract(result, work, label, [c.name for c in own], matrix_of(result, own))
            for label, own in groups.items()
        ]
    except InputError as error:
        work.warn(str(error))
        raise Lacking(str(error)) from error
    try:
        return Synergies(sets, _against_another(result, sets, work))
    except InputError as error:
        work.warn(f"The synergies are not compared. {error}")
        return Synergies(sets)


def _start_and_end(result: Result, fatigue: Fatigue, work: Work) -> Synergies:
    """Both cross-validations of Turpin et al. (2011): the two pooled, and the end rebuilt from the start's weights."""
    if len(fatigue.muscles) < 3:
        raise Lacking(_TOO_FEW)
    settings, names = result.settings.of(SynergySettings), [change.channel.name for change in fatigue.muscles]
    first, last = (_over_maximum(np.array([change.profiles[k] for change in fatigue.muscles])) for k in (0, 1))
    start, end = _extract(result, work, "start", names, first), _extract(result, work, "end", names, last)
    both = np.hstack((first, last))
    factors = factorise(both, start.factors.rank, settings, start.points)
    factors = factors.reordered(matching_order(start.factors.weights, factors.weights))
    pooled = SynergySet("pooled", start.muscles, both, points=start.points, factors=factors)
    pairs = ((start, "end", last), (pooled, "start", first), (pooled, "end", last))
    return Synergies((start, end, pooled), [compare(*pair, settings) for pair in pairs])


def _against_another(result: Result, sets: Sequence[SynergySet], work: Work) -> list[Match]:
    settings, matches = result.settings.of(SynergySettings), list[Match]()
    if not settings.compare_file:
        return matches
    other = work.companion(settings.compare_file, ())
    for base in sets:
        twins = [other.twin_of(channel) for channel in groups_of(result)[base.label]]
        if absent := [name for name, twin in zip(base.muscles, twins, strict=True) if twin is None]:
            raise InputError(f"{other.trial.name} lacks {', '.join(absent)}. Exclude them here to compare the rest.")
        theirs = list(filter(None, twins))
        match, flags = compare(base, other.trial.name, matrix_of(other, theirs), settings), other.named_flags(*theirs)
        matches.append(replace(match, other_flags=flags and f"in {other.trial.name}, {flags}"))
    return matches
