"""Synergies of many trials at one rank and in one order, so that they can be averaged."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...cohorts import Cohort, Curve
from ...model import Array, InputError
from .factorisation import factorise, mean_weights
from .settings import SynergySettings


@dataclass(frozen=True, eq=False)
class Basis:
    """The mean (muscles, rank) weights of some trials, in the order of their peaks."""

    muscles: list[str]
    weights: Array

    @property
    def rank(self) -> int:
        return int(self.weights.shape[1])


def points_of(curve: Curve) -> int:
    return int(curve.entry.digest.settings["cycle_points"]) if curve.entry.digest else 0


def activity_of(curve: Curve, muscles: Sequence[str]) -> Array:
    return curve.values()[[curve.reading.rows.index(muscle) for muscle in muscles]]


def own_rank(curve: Curve) -> int:
    readings = curve.entry.digest.readings if curve.entry.digest else []
    return next(int(r.value or 0) for r in readings if r.measure == "rank" and r.levels == curve.reading.levels)


def basis_of(cohort: Cohort, curves: Sequence[Curve], rank: int | None = None) -> Basis:
    """Over the muscles that all have, and without `rank` at their most common one."""
    muscles = [muscle for muscle in curves[0].reading.rows if all(muscle in each.reading.rows for each in curves)]
    rank = rank or min(Counter(map(own_rank, curves)).most_common(), key=lambda item: (-item[1], item[0]))[0]
    if len(muscles) < max(rank, 2):
        raise InputError(f"The trials share only {len(muscles)} muscles. Give their channels the same muscle codes.")
    settings = cohort.usual_settings(SynergySettings)
    own = [factorise(activity_of(each, muscles), rank, settings, points_of(each)).weights for each in curves]
    return Basis(muscles, mean_weights(own))


def left_out_muscles(curves: Sequence[Curve], basis: Basis) -> list[str]:
    absent = dict.fromkeys(row for curve in curves for row in curve.reading.rows if row not in basis.muscles)
    return [f"Left out, because not every trial has them: {', '.join(absent)}."] if absent else []
