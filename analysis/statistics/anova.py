"""Mixed ANOVA for unequal groups: Type III sums of squares, with Greenhouse and Geisser's correction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from ..model import Array
from ..signals import sci
from .design import Design
from .sizes import eta_squared_interval

NOISE = 1e-24
"""A sum of squares below this share of the values' own is rounding error."""


@dataclass(frozen=True)
class Effect:
    """`df1` and `df2` are uncorrected; `p` uses both times `epsilon`. Without any spread, F and p are NaN.

    `eta2` is partial, with its 95 % interval. `sphericity_p` is Mauchly's.
    """

    term: str
    df1: int
    df2: int
    F: float
    p: float
    p_uncorrected: float
    epsilon: float
    sphericity_p: float
    eta2: float
    eta2_low: float
    eta2_high: float


def mixed_anova(design: Design) -> list[Effect]:
    """Each subject's cells are projected on orthonormal contrasts, and a sum-coded between model is fitted to those."""
    cells = design.values.reshape(len(design.subjects), -1)
    cells = cells - cells.mean()
    effects = []
    for within in _subsets(design.within):
        scores = cells @ _contrasts(design.within, within).T
        residuals, means = design.residuals(scores), design.group_means(scores)
        error = residuals.T @ residuals
        has_spread = np.trace(error) > NOISE * np.sum(design.values**2)
        epsilon = float(np.trace(error) ** 2 / (len(error) * np.sum(error**2))) if has_spread else np.nan
        sphericity_p = _mauchly(error, design.error_df) if has_spread else np.nan
        for between in _subsets(design.between):
            if not between and not within:
                continue
            # Contrasts of the groups' means weigh every group alike, which is what Type III comes to.
            rows = _contrasts(design.between, between)
            estimate = rows @ means
            covariance = rows / np.bincount(design.group_of) @ rows.T
            explained = float(np.sum(estimate * sci.linalg.solve(covariance, estimate)))
            df1, df2 = len(rows) * len(error), design.error_df * len(error)
            f = float(explained / df1 / (np.trace(error) / df2)) if has_spread else np.nan
            p, plain_p = (float(sci.stats.f.sf(f, df1 * each, df2 * each)) for each in (epsilon, 1))
            low, high = eta_squared_interval(f, df1 * epsilon, df2 * epsilon)
            effect = Effect(
                term=":".join(between + within), df1=df1, df2=df2, F=f, p=p, p_uncorrected=plain_p, epsilon=epsilon,
                sphericity_p=sphericity_p, eta2=f * df1 / (f * df1 + df2), eta2_low=low, eta2_high=high,
            )  # fmt: skip
            effects.append(effect)
    return effects


def _subsets(factors: Mapping[str, object]) -> Iterator[tuple[str, ...]]:
    return (subset for size in range(len(factors) + 1) for subset in combinations(factors, size))


def _contrasts(factors: Mapping[str, Sequence[str]], term: Sequence[str]) -> Array:
    """(contrasts, cells): differences between the levels of the term's factors, averaged over all others."""
    own = (sci.linalg.helmert(len(levels), full=True) for levels in factors.values())
    parts = (rows[1:] if factor in term else rows[:1] for factor, rows in zip(factors, own, strict=True))
    return reduce(np.kron, parts, np.ones((1, 1)))


def _mauchly(error: Array, df: int) -> float:
    """NaN where there is nothing to test, or fewer subjects than contrasts."""
    k = len(error)
    sign, log_w = np.linalg.slogdet(error / (np.trace(error) / k))
    if k < 2 or df < k or sign <= 0:
        return np.nan
    return float(sci.stats.chi2.sf(-(df - (2 * k * k + k + 2) / (6 * k)) * log_w, k * (k + 1) / 2 - 1))
