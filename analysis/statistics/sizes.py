"""95 % intervals of effect sizes, from the noncentral distributions."""

import math
from collections.abc import Callable

from ..signals import sci

TAILS = (0.975, 0.025)


def eta_squared_interval(f: float, df1: float, df2: float) -> tuple[float, float]:
    if not math.isfinite(f):
        return math.nan, math.nan
    low, high = (
        _solve(lambda shift: sci.special.ncfdtr(df1, df2, shift, f), tail, 0, 20 * df1 * f + 200) for tail in TAILS
    )
    return low / (low + df1 + df2 + 1), high / (high + df1 + df2 + 1)


def d_interval(t: float, n: int) -> tuple[float, float]:
    """Of Cohen's d for one sample of `n`."""
    if not math.isfinite(t):
        return math.nan, math.nan
    reach = 2 * abs(t) + 6
    low, high = (
        _solve(lambda shift: sci.special.nctdtr(n - 1, shift, t), tail, t - reach, t + reach) for tail in TAILS
    )
    return low / math.sqrt(n), high / math.sqrt(n)


def _solve(share_below: Callable[[float], float], wanted: float, least: float, most: float) -> float:
    """Where a falling function takes the `wanted` value; `least` if it starts below, and NaN if it cannot be found."""

    def excess(shift: float) -> float:
        # Far out in a tail scipy gives NaN for what is 0 or 1.
        share = share_below(shift)
        return (share if math.isfinite(share) else float(shift < (least + most) / 2 and least < 0)) - wanted

    if most > 1e9:
        return math.nan
    if excess(least) <= 0:
        return least
    return float(sci.optimize.brentq(excess, least, most)) if excess(most) < 0 else math.nan
