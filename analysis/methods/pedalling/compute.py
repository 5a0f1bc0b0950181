"""Each leg's pedal force, and its muscles under the weights of a reference."""

from dataclasses import replace

import numpy as np

from ...cycles import Cycle, cut_cycles, profile_of
from ...cycles.crank import PASSIVE
from ...model import Array, Channel, InputError, Kind, Series, Side, validated
from ...signals.filters import low_pass, zero_lag
from ...signals.similarity import area_symmetry, cosine
from ..base import Lacking, Result, Work
from ..synergies.compute import groups_of, matrix_of
from ..synergies.factorisation import reconstruct
from .forces import LegResult, Pedalling, Reference, effectiveness
from .settings import PedallingSettings


def find_pedalling(result: Result, work: Work) -> Pedalling:
    if not result.cycles.is_crank or not result.cycles.used:
        raise Lacking("This needs used turns of a crank. See the Cycles panel.")
    reference = _reference(result.settings.of(PedallingSettings), work)
    passive = _passive_turns(result)
    groups = groups_of(result)
    with_force = {channel.side for channel in result.included(Kind.TANGENTIAL_FORCE)}
    legs = []
    for side in Side:
        muscles = groups.get(side.value or "all", [])
        if side in with_force or (muscles and (reference or side)):
            leg = _forces(result, side, passive, work) if side in with_force or side else LegResult(side)
            legs.append(_against(leg, reference, result, muscles, work) if reference else leg)
    if not any(leg.force_n is not None or leg.rebuilt for leg in legs):
        raise Lacking("This needs a working tangential pedal force in N, or a reference to compare the muscles with.")
    if not passive and any(leg.force_n is not None for leg in legs):
        work.warn("There is no passive phase, so force and work include the leg's weight and any motor's help.")
    if len(result.cycles.used) < result.settings.most_turns:
        work.warn(f"Only {len(result.cycles.used)} of the {result.settings.most_turns} turns wanted are usable.")
    return Pedalling(tuple(legs), reference)


def _reference(settings: PedallingSettings, work: Work) -> Reference | None:
    if not (name := settings.reference_file):
        return None
    try:
        reference = validated(Reference, work.document(name), f"{name} entry")
        if (points := len(reference.activations[0])) != settings.cycle_points:
            raise InputError(f"It has {points} points a cycle, and this analysis {settings.cycle_points}.")
    except InputError as error:
        work.warn(f"The reference is not used. {error}")
        return None
    if reference.simulated:
        work.warn("The reference was built from SIMULATED controls.")
    return reference


def _passive_turns(result: Result) -> list[Cycle]:
    """The last undisturbed passive turns at the active cadence."""
    settings = result.settings.of(PedallingSettings)
    active_rpm = np.median([60 / cycle.duration_s for cycle in result.cycles.used])
    passive = [cycle for cycle in result.cycles.cycles if cycle.reason == PASSIVE]
    matched = [cycle for cycle in passive if abs(60 / cycle.duration_s - active_rpm) <= settings.cadence_tolerance_rpm]
    return matched[-settings.passive_turns :]


def _forces(result: Result, side: Side, passive: list[Cycle], work: Work) -> LegResult:
    settings, leg = result.settings.of(PedallingSettings), f"The {side.value} leg" if side else "The leg"

    def smoothed(kind: Kind) -> tuple[Channel, Series] | None:
        if (force := result.newtons(kind, side)) is None:
            return None
        return force[0], zero_lag(low_pass(settings.force_hz, settings.force_order, force[1].rate_hz), force[1], 0.5)

    def mean(force: tuple[Channel, Series], cycles: list[Cycle]) -> Array | None:
        profile = profile_of(force[1], cycles, settings.cycle_points, result.cycles.shift_pct(force[0]))
        return profile.mean if profile else None

    tangential, radial, turns = smoothed(Kind.TANGENTIAL_FORCE), smoothed(Kind.RADIAL_FORCE), result.cycles.used
    if tangential is None or (active := mean(tangential, turns)) is None:
        work.warn(f"{leg} has no working tangential force in N, so no work, effectiveness or share.")
        return LegResult(side, force_flags="no working force")
    share = _effectiveness(tangential[1], radial[1], turns, settings.cycle_points) if radial else np.nan
    if np.isnan(share):
        work.warn(f"{leg} has no working radial force in N, so no effectiveness.")
    resting = mean(tangential, passive)
    return LegResult(
        side,
        force_n=active if resting is None else active - resting,
        passive_turns=0 if resting is None else len(passive),
        effectiveness=share,
        force_flags=result.named_flags(tangential[0]),
        radial_flags=result.named_flags(radial[0]) if radial else "",
    )


def _effectiveness(tangential: Series, radial: Series, turns: list[Cycle], points: int) -> float:
    """Over the turns that are whole in both forces."""
    total = tangential.with_values(np.hypot(tangential.values, radial.at(tangential.times_s())))
    along = tangential.with_values(np.where(np.isnan(total.values), np.nan, tangential.values))
    return effectiveness(cut_cycles(along, turns, points), cut_cycles(total, turns, points))


def _against(leg: LegResult, reference: Reference, result: Result, muscles: list[Channel], work: Work) -> LegResult:
    name = f"the {leg.side.value} leg" if leg.side else "the leg"
    if leg.force_n is not None and reference.force_n:
        if bool(leg.passive_turns) != reference.passive_subtracted:
            work.warn("Only one of this trial and the reference has passive force taken off, so they are not compared.")
        else:
            leg = replace(leg, area_symmetry=area_symmetry(leg.force_n, np.array(reference.force_n)))
            if not 0 <= leg.area_symmetry <= 1:
                work.warn(f"The area symmetry of {name} lies outside 0-1, because its force is partly negative.")
    by_code = {channel.muscle or channel.name: channel for channel in muscles}
    if not muscles:
        return leg
    if absent := [code for code in reference.muscles if code not in by_code]:
        work.warn(f"For {name} the reference's weights are used without {', '.join(absent)}.")
    shared = [index for index, code in enumerate(reference.muscles) if code in by_code]
    try:
        if len(shared) <= len(reference.weights):
            raise InputError("It has too few of the reference's muscles.")
        data = matrix_of(result, [by_code[reference.muscles[index]] for index in shared])
    except InputError as error:
        work.warn(f"The muscles of {name} are not compared with the reference. {error}")
        return leg
    weights = np.array(reference.weights).T[shared]
    rebuilt = reconstruct(data, weights)
    # Leaving muscles out shortens the weights; undoing that keeps activations on the reference's scale.
    rebuilt = replace(
        rebuilt, activations=rebuilt.activations / np.maximum(np.linalg.norm(weights, axis=0), 1e-6)[:, None]
    )
    curves = zip(rebuilt.mean_activations(result.settings.cycle_points), np.array(reference.activations), strict=True)
    flags = result.named_flags(*(by_code[reference.muscles[index]] for index in shared))
    shapes = [cosine(own, usual) for own, usual in curves]
    return replace(leg, rebuilt=rebuilt, shape_symmetry=shapes, muscle_flags=flags)
