"""Tests on one value, or one pair of values, a subject. What too few or constant values do not allow is NaN."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model import Array
from ..signals import sci
from .sizes import d_interval

NAN = math.nan


@dataclass(frozen=True)
class TTest:
    """`low` and `high` are the mean's 95 % interval, and `d` is Cohen's."""

    n: int
    mean: float
    sd: float = NAN
    low: float = NAN
    high: float = NAN
    t: float = NAN
    p: float = NAN
    d: float = NAN
    d_low: float = NAN
    d_high: float = NAN


@dataclass(frozen=True)
class SignedRank:
    """`shift` is the Hodges-Lehmann estimate with its 95 % interval, and `r` the rank-biserial correlation."""

    n: int
    shift: float
    low: float = NAN
    high: float = NAN
    w: float = NAN
    p: float = NAN
    r: float = NAN
    d: float = NAN


@dataclass(frozen=True)
class Correlation:
    n: int
    r: float = NAN
    low: float = NAN
    high: float = NAN
    p: float = NAN


def _varies(values: Array) -> bool:
    return len(values) > 1 and bool(np.ptp(values) > 1e-11 * np.abs(values).max())


def t_test(values: Array, expected: float = 0.0) -> TTest:
    """One sample against `expected`. For pairs, give their differences."""
    n, mean = len(values), float(np.mean(values))
    if not _varies(values):
        return TTest(n, mean, 0.0 if n > 1 else NAN)
    result = sci.stats.ttest_1samp(values, expected)
    sd, t, p = float(np.std(values, ddof=1)), float(result.statistic), float(result.pvalue)
    (low, high), (d_low, d_high) = map(float, result.confidence_interval()), d_interval(t, n)
    return TTest(n, mean, sd, low=low, high=high, t=t, p=p, d=t / math.sqrt(n), d_low=d_low, d_high=d_high)


def signed_rank(differences: Array) -> SignedRank:
    """Wilcoxon's test. Under six subjects no 95 % interval exists, and p cannot fall below 0.05."""
    n, moved = len(differences), differences[differences != 0]
    walsh = np.sort(np.add.outer(differences, differences)[np.triu_indices(n)]) / 2
    if n < 2 or not len(moved):
        return SignedRank(n, float(np.median(walsh)))
    result, ranks = sci.stats.wilcoxon(moved) if len(moved) > 1 else None, sci.stats.rankdata(np.abs(moved))
    chance = np.ones(1)
    for rank in range(1, n + 1):
        chance = (np.r_[chance, np.zeros(rank)] + np.r_[np.zeros(rank), chance]) / 2
    cut = int(np.searchsorted(np.cumsum(chance), 0.025, "right"))
    low, high = (float(walsh[cut - 1]), float(walsh[-cut])) if cut else (NAN, NAN)
    w, p = (float(result.statistic), float(result.pvalue)) if result else (0.0, 1.0)
    r = float(ranks @ np.sign(moved) / ranks.sum())
    d = float(differences.mean() / differences.std(ddof=1)) if _varies(differences) else NAN
    return SignedRank(n, shift=float(np.median(walsh)), low=low, high=high, w=w, p=p, r=r, d=d)


def correlate(x: Array, y: Array, method: Literal["Pearson", "Spearman"]) -> Correlation:
    """Spearman's interval has the standard error of Bonett and Wright; up to 8 subjects its p is by permutation."""
    n = len(x)
    if n < 3 or not _varies(x) or not _varies(y):
        return Correlation(n)
    if method == "Spearman":
        x, y = sci.stats.rankdata(x), sci.stats.rankdata(y)
    exact = sci.stats.PermutationMethod(math.factorial(n)) if method == "Spearman" and n <= 8 else None
    r, p = map(float, sci.stats.pearsonr(x, y, method=exact))
    if n == 3 or abs(r) > 1 - 1e-12:
        return Correlation(n, r, p=p)
    margin = float(sci.stats.norm.ppf(0.975)) * math.sqrt((1 + r * r / 2 if method == "Spearman" else 1) / (n - 3))
    return Correlation(n, r, math.tanh(math.atanh(r) - margin), math.tanh(math.atanh(r) + margin), p)
