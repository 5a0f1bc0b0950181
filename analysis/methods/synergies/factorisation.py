"""Muscle synergies by non-negative matrix factorisation: E (muscles × points) ≈ W C."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ...model import Array, InputError
from ...signals import sci
from ...signals.similarity import correlation, cross_correlation
from .settings import SynergySettings

MOST_ITERATIONS = 1000
SEARCH_POINTS = 400
"""The fast solver compares its starts on this many points, then polishes the best on all."""
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Factors:
    """`weights` is (muscles, rank) with columns of unit norm, `activations` (rank, points).

    VAF is not centred; `r2` is, on the mean of the whole matrix.
    """

    weights: Array
    activations: Array
    vaf: float
    r2: float
    muscle_vaf: Array

    @classmethod
    def of(cls, data: Array, weights: Array, activations: Array) -> "Factors":
        errors = np.sum((data - weights @ activations) ** 2, axis=1)
        spread = np.sum((data - data.mean()) ** 2)
        r2 = float(1 - errors.sum() / spread) if spread else np.nan
        by_muscle = 1 - errors / np.maximum(np.sum(data**2, axis=1), 1e-300)
        return cls(weights, activations, float(1 - errors.sum() / np.sum(data**2)), r2, by_muscle)

    @property
    def rank(self) -> int:
        return int(self.weights.shape[1])

    def mean_activations(self, points: int) -> Array:
        """(rank, points), averaged over the cycles that lie end to end."""
        return self.activations.reshape(self.rank, -1, points).mean(axis=1)

    def reordered(self, order: Array) -> "Factors":
        return replace(self, weights=self.weights[:, order], activations=self.activations[order])


@dataclass(frozen=True, eq=False)
class SynergySet:
    """The factors at the chosen rank, and what that choice rested on. Curves hold the VAF of ranks 1, 2, …"""

    label: str
    muscles: tuple[str, ...]
    data: Array
    points: int
    factors: Factors
    curve: Array = field(default_factory=lambda: np.empty(0))
    shuffled_curve: Array = field(default_factory=lambda: np.empty(0))
    rank_by_vaf: int | None = None
    rank_by_slope: int | None = None

    @property
    def peaks_pct(self) -> Array:
        return 100 * np.argmax(self.factors.mean_activations(self.points), axis=1) / self.points


@dataclass(frozen=True, eq=False)
class Match:
    """`other` against `base`, at the base's rank and in its order. A positive lag means that `other` is later.

    `reconstruction_vaf` is how well the base's weights alone explain the other's data. `other_flags` are those of
    the other's channels, if it is another trial.
    """

    base: str
    other: str
    muscles: tuple[str, ...]
    factors: Factors
    weight_r: Array
    r_max: Array
    lag_pct: Array
    cos_angle: float
    reconstruction_vaf: float
    other_flags: str = ""


def factorise(data: Array, rank: int, settings: SynergySettings, points: int | None = None) -> Factors:
    """The best of `synergy_starts` seeded starts, with synergies in the order of their peak in the cycle."""
    muscles, count = data.shape
    if not 1 <= rank <= muscles:
        raise InputError(f"The rank is {rank}; with {muscles} muscles it must be 1-{muscles}.")
    size = float(np.sqrt(np.mean(data**2)))
    if not size > 0:
        raise InputError("There is no activity to factorise.")
    scaled, rng = data / size, np.random.default_rng((settings.seed, rank))
    plain = settings.synergy_solver == "multiplicative"
    sample = scaled if plain or count <= SEARCH_POINTS else scaled[:, rng.choice(count, SEARCH_POINTS, replace=False)]
    weights = rng.uniform(0.1, 1, (settings.synergy_starts, muscles, rank))
    activations = rng.uniform(0.1, 1, (settings.synergy_starts, rank, sample.shape[1])) / rank
    if rank == muscles:
        weights, activations = np.eye(muscles)[None], scaled[None]
    else:
        weights, activations = _best(sample, weights, activations, _multiplicative if plain else _by_rows)
    if activations.shape[2] < count:
        activations = np.maximum(np.linalg.lstsq(weights[0], scaled)[0], 0)[None]
        weights, activations = _best(scaled, weights, activations, _by_rows)
    norms = np.maximum(np.linalg.norm(weights[0], axis=0), _TINY)
    factors = Factors.of(data, weights[0] / norms, activations[0] * norms[:, None] * size)
    return factors.reordered(np.argsort(np.argmax(factors.mean_activations(points or count), axis=1), kind="stable"))


def _multiplicative(factor: Array, product: Array, gram: Array) -> None:
    """Lee and Seung's update of (starts, rank, n) in place."""
    factor *= product / (gram @ factor + _TINY)


def _by_rows(factor: Array, product: Array, gram: Array) -> None:
    """Hierarchical alternating least squares: the same objective in far fewer steps."""
    for k in range(factor.shape[1]):
        step = (product[:, k] - (gram[:, k : k + 1] @ factor)[:, 0]) / (gram[:, k, k, None] + _TINY)
        factor[:, k] = np.maximum(factor[:, k] + step, _TINY)


def _best(
    data: Array, weights: Array, activations: Array, update: Callable[[Array, Array, Array], None]
) -> tuple[Array, Array]:
    """Improve all starts together until the best gains under 0.001 % of VAF in ten steps; return that one."""
    rows, total, before = np.ascontiguousarray(weights.mT), np.sum(data**2), np.inf
    for _ in range(MOST_ITERATIONS // 10):
        for _ in range(10):
            update(activations, rows @ data, rows @ rows.mT)
            update(rows, activations @ data.T, activations @ activations.mT)
        errors = np.sum((data - rows.mT @ activations) ** 2, axis=(1, 2))
        if before - errors.min() < 1e-5 * total:
            break
        before = errors.min()
    best = [int(np.argmin(errors))]
    return rows.mT[best], activations[best]


def reconstruct(data: Array, weights: Array) -> Factors:
    """The best non-negative activations for weights that are held fixed."""
    unit = weights / np.maximum(np.linalg.norm(weights, axis=0), _TINY)
    rank = unit.shape[1]
    if 2**rank > data.shape[1] / 20:
        return Factors.of(data, unit, np.array([sci.optimize.nnls(unit, column)[0] for column in data.T]).T)
    # With few synergies it is quicker, and as exact, to try every subset of them on all points at once.
    activations, least = np.zeros((rank, data.shape[1])), np.sum(data**2, axis=0)
    for active in (list(subset) for size in range(rank) for subset in combinations(range(rank), size + 1)):
        trial = np.zeros_like(activations)
        trial[active] = np.linalg.pinv(unit[:, active]) @ data
        errors = np.sum((data - unit @ trial) ** 2, axis=0)
        better = (trial >= 0).all(axis=0) & (errors < least)
        activations, least = np.where(better, trial, activations), np.where(better, errors, least)
    return Factors.of(data, unit, activations)


def extract(
    label: str,
    muscles: tuple[str, ...],
    data: Array,
    points: int,
    settings: SynergySettings,
    step: Callable[[float], None],
) -> SynergySet:
    """Every rank, both rank rules (Turpin et al. 2011), and the factors at the rank that the settings choose."""
    shuffled = np.random.default_rng(settings.seed).permutation(data.ravel()).reshape(data.shape)
    quicker = settings.model_copy(update={"synergy_starts": min(settings.synergy_starts, 2)})
    fits, chance = [], []
    for rank in range(1, len(data) + 1):
        step(((rank - 1) / len(data)) ** 2)
        fits.append(factorise(data, rank, settings, points))
        chance.append(factorise(shuffled[:, : 5 * SEARCH_POINTS], rank, quicker).vaf)
    curve = np.array([fit.vaf for fit in fits])
    by_vaf = min(int(np.argmax(np.append(curve, np.inf) > settings.synergy_vaf_pct / 100)) + 1, len(data))
    flat = np.diff(curve) < settings.synergy_slope_pct / 100 * np.diff(chance)
    by_slope = int(np.argmax(np.append(flat, True))) + 1
    rank = settings.synergy_rank or (by_vaf if settings.synergy_rule == "vaf" else by_slope)
    chosen = fits[rank - 1] if rank <= len(fits) else factorise(data, rank, settings)
    return SynergySet(
        label,
        muscles,
        data,
        points=points,
        factors=chosen,
        curve=curve,
        shuffled_curve=np.array(chance),
        rank_by_vaf=by_vaf,
        rank_by_slope=by_slope,
    )


def matching_order(base: Array, other: Array) -> Array:
    """The order of `other`'s columns that agrees best with `base`'s, by optimal assignment."""
    likeness = [[correlation(a, b) for b in other.T] for a in base.T]
    return sci.optimize.linear_sum_assignment(np.nan_to_num(likeness), maximize=True)[1]


def mean_weights(each: Sequence[Array]) -> Array:
    """The mean of many (muscles, rank) weights once they are matched, in the order of the first."""
    mean = each[0]
    for _ in range(2):
        mean = np.mean([own[:, matching_order(mean, own)] for own in each], axis=0)
    return mean / np.linalg.norm(mean, axis=0)


def compare(base: SynergySet, label: str, data: Array, settings: SynergySettings) -> Match:
    """`data` has the base's muscles in its rows."""
    weights, points = base.factors.weights, base.points
    factors = factorise(data, base.factors.rank, settings, points)
    factors = factors.reordered(matching_order(weights, factors.weights))
    curves = zip(base.factors.mean_activations(points), factors.mean_activations(points), strict=True)
    r_max, lag_pct = np.array([cross_correlation(a, b) for a, b in curves]).T
    weight_r = np.array([correlation(a, b) for a, b in zip(weights.T, factors.weights.T, strict=True)])
    cos_angle = float(np.cos(np.mean(sci.linalg.subspace_angles(weights, factors.weights))))
    rebuilt = reconstruct(data, weights).vaf
    return Match(
        base.label,
        label,
        base.muscles,
        factors=factors,
        weight_r=weight_r,
        r_max=r_max,
        lag_pct=lag_pct,
        cos_angle=cos_angle,
        reconstruction_vaf=rebuilt,
    )
