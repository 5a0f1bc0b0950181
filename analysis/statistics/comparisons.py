"""What follows an ANOVA: pairs of levels, and the checks of its assumptions."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..model import Array
from ..signals import sci
from .anova import NOISE
from .design import Design


@dataclass(frozen=True)
class Comparison:
    """`first` minus `second`, with an unadjusted 95 % interval. `d` is the difference over the subjects' SD."""

    factor: str
    at: str
    first: str
    second: str
    difference: float
    low: float
    high: float
    t: float
    df: int
    p: float
    p_bonferroni: float
    p_tukey: float
    d: float


@dataclass(frozen=True)
class Check:
    test: str
    of: str
    statistic: float
    p: float


def compare_levels(design: Design, factor: str, at_each: str = "") -> list[Comparison]:
    """Every pair of a factor's levels, averaged over the other factors or taken at each level of one of them.

    Each pair has its own error term, so none assumes sphericity. All pairs together are one family.
    """
    factors = {**design.between, **design.within}
    places = list(enumerate(factors[at_each])) if at_each else [(0, "")]
    pairs = list(combinations(enumerate(factors[factor]), 2))
    cells, df = design.values.reshape(len(design.subjects), -1), design.error_df
    comparisons = []
    for place, at in places:
        for (i, first), (j, second) in pairs:
            weights = {name: np.full(len(levels), 1 / len(levels)) for name, levels in factors.items()}
            weights[factor] = np.subtract(*np.eye(len(factors[factor]))[[i, j]])
            if at_each:
                weights[at_each] = np.eye(len(factors[at_each]))[place]
            over_groups, over_cells = (_joined([weights[f] for f in own]) for own in (design.between, design.within))
            scores = cells @ over_cells
            difference = float(over_groups @ design.group_means(scores))
            squares = np.sum(design.residuals(scores) ** 2)
            sd = math.sqrt(squares / df) if squares > NOISE * np.sum(cells**2) else math.nan
            se = sd * math.sqrt(np.sum(over_groups**2 / np.bincount(design.group_of)))
            t, margin = difference / se, se * float(sci.stats.t.ppf(0.975, df))
            p = float(2 * sci.stats.t.sf(abs(t), df))
            comparison = Comparison(
                factor=factor, at=f"{at_each} {at}".strip(), first=first, second=second,
                difference=difference, low=difference - margin, high=difference + margin,
                t=t, df=df, p=p, d=difference / sd,
                p_bonferroni=float(np.minimum(p * len(pairs) * len(places), 1)),
                p_tukey=_tukey(t, len(factors[factor]) * len(places), df, p),
            )  # fmt: skip
            comparisons.append(comparison)
    return comparisons


def _joined(weights: list[Array]) -> Array:
    return np.kron(weights[0], _joined(weights[1:])) if weights else np.ones(1)


def _tukey(t: float, means: int, df: int, p: float) -> float:
    """It lies between the pair's own p and Bonferroni's, which stands in where scipy's integral has no digits left."""
    most = p * means * (means - 1) / 2
    if means == 2 or not most > 1e-9:
        return most
    return float(np.clip(sci.stats.studentized_range.sf(abs(t) * math.sqrt(2), means, df), p, most))


def check_assumptions(design: Design) -> list[Check]:
    """Shapiro-Wilk on each cell's residuals and Levene's test across the groups, each for its worst cell.

    The p is multiplied by the number of cells, so that many cells do not raise a false alarm.
    """
    cells = design.values.reshape(len(design.subjects), -1)
    residuals, groups = design.residuals(cells), design.group_of
    varied = np.flatnonzero(np.sum(residuals**2, axis=0) > NOISE * np.sum(cells**2)).tolist()
    found: dict[str, list[tuple[float, float, int]]] = {"Shapiro-Wilk": [], "Levene": []}
    for cell in varied:
        column = residuals[:, cell] / residuals[:, cell].std()
        if design.error_df >= 2 and len(column) <= 5000:
            result = sci.stats.shapiro(column)
            found["Shapiro-Wilk"].append((result.pvalue, result.statistic, cell))
        if design.between and np.bincount(groups).min() >= 3:
            with np.errstate(all="ignore"):
                result = sci.stats.levene(*(column[groups == group] for group in np.unique(groups)), center="mean")
            if np.isfinite(result.statistic):
                found["Levene"].append((result.pvalue, result.statistic, cell))
    checks = []
    for test, results in found.items():
        if results:
            p, statistic, cell = min(results)
            places = np.unravel_index(cell, design.values.shape[1:]) if design.within else ()
            name = ", ".join(levels[k] for levels, k in zip(design.within.values(), places, strict=True))
            of = f"{name}, the worst of {len(results)} cells" if name else "all values"
            checks.append(Check(test, of, float(statistic), min(float(p) * len(results), 1.0)))
    return checks
