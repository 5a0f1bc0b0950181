"""Pedal forces, and a group of controls to compare with (Ambrosini et al. 2016)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, ConfigDict, model_validator

from ...model import Array, InputError, Side
from ..synergies.factorisation import Factors, SynergySet, factorise, mean_weights, reconstruct
from ..synergies.settings import SynergySettings


@dataclass(frozen=True, eq=False)
class LegResult:
    """One leg, with left-side curves shifted by 180°. What its inputs do not allow is None or NaN.

    `force_n` is the tangential force, less that of passive pedalling if `passive_turns` is above 0.
    `rebuilt` holds the activations under the reference's weights. The flags are those of the channels behind the
    tangential force, the radial one and `rebuilt`.
    """

    side: Side
    force_n: Array | None = None
    passive_turns: int = 0
    effectiveness: float = np.nan
    area_symmetry: float = np.nan
    rebuilt: Factors | None = None
    shape_symmetry: Sequence[float] = ()
    force_flags: str = ""
    radial_flags: str = ""
    muscle_flags: str = ""

    @property
    def effectiveness_flags(self) -> str:
        return "; ".join(filter(None, (self.force_flags, self.radial_flags)))

    @property
    def flags(self) -> str:
        return "; ".join(filter(None, (self.effectiveness_flags, self.muscle_flags)))

    @property
    def work_n(self) -> float:
        return np.nan if self.force_n is None else float(self.force_n.mean())


class Reference(BaseModel):
    """Mean and SD over the legs of the controls. Weights and activations have one row a synergy."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    sources: list[str]
    legs: int
    simulated: bool
    muscles: list[str]
    weights: list[list[float]]
    activations: list[list[float]]
    activations_sd: list[list[float]]
    force_n: list[float] = []
    force_sd_n: list[float] = []
    passive_subtracted: bool = False
    settings: dict[str, object] = {}

    @model_validator(mode="after")
    def _shapes_agree(self) -> "Reference":
        rank, points = len(self.weights), len(self.activations[0]) if self.activations else 0
        shapes = [np.shape(table) for table in (self.weights, self.activations, self.activations_sd)]
        fits = shapes == [(rank, len(self.muscles)), (rank, points), (rank, points)] and points
        if not fits or len(self.force_n) not in (0, points) or len(self.force_sd_n) != len(self.force_n):
            raise ValueError("The reference's tables do not fit each other. Build it again.")
        return self


@dataclass(frozen=True, eq=False)
class Pedalling:
    legs: tuple[LegResult, ...]
    reference: Reference | None = None


def effectiveness(tangential: Array, total: Array) -> float:
    """Both are (turns, points) of the same turns. The total force is that of each sample (eqs. 4 and 8).

    That of the mean forces would be smaller wherever turns differ, and so flatter an uneven cyclist.
    """
    return float(tangential.sum() / total.sum()) if total.any() else np.nan


def peak_deg(curve: Array) -> float:
    return 360 * int(np.argmax(curve)) / len(curve)


def build_reference(
    sets: Sequence[SynergySet],
    legs: Sequence[LegResult],
    sources: list[str],
    simulated: bool,
    settings: SynergySettings,
) -> Reference:
    """`sets` has one entry a leg, named by muscle code. The rank is the setting, or else the controls' most common."""
    if len(sets) < 2:
        raise InputError("A reference needs at least two legs with EMG. Choose more controls.")
    muscles = [muscle for muscle in sets[0].muscles if all(muscle in each.muscles for each in sets)]
    rank = settings.synergy_rank or int(np.argmax(np.bincount([each.factors.rank for each in sets])))
    if len(muscles) < max(rank, 2):
        raise InputError(f"The controls share only {len(muscles)} muscles. Give their channels the same muscle codes.")
    points = sets[0].points
    tables = [each.data[[each.muscles.index(muscle) for muscle in muscles]] for each in sets]
    weights = mean_weights([factorise(data, rank, settings, points).weights for data in tables])
    activations = np.array([reconstruct(data, weights).mean_activations(points) for data in tables])
    order = np.argsort(np.argmax(activations.mean(axis=0), axis=1))

    subtracted = any(leg.passive_turns for leg in legs)
    forces = np.array(
        [leg.force_n for leg in legs if leg.force_n is not None and bool(leg.passive_turns) == subtracted]
    )
    return Reference(
        sources=sources,
        legs=len(sets),
        simulated=simulated,
        muscles=muscles,
        weights=weights.T[order].tolist(),
        activations=activations.mean(axis=0)[order].tolist(),
        activations_sd=activations.std(axis=0, ddof=1)[order].tolist(),
        force_n=forces.mean(axis=0).tolist() if len(forces) > 1 else [],
        force_sd_n=forces.std(axis=0, ddof=1).tolist() if len(forces) > 1 else [],
        passive_subtracted=subtracted,
        settings=settings.model_dump(mode="json"),
    )
