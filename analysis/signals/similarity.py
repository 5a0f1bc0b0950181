"""How alike two curves over the cycle are. Each measure is NaN where a curve is constant."""

import numpy as np

from ..model import Array


def cosine(a: Array, b: Array) -> float:
    """Also the shape symmetry of Ambrosini et al. (2016)."""
    size = np.linalg.norm(a) * np.linalg.norm(b)
    return float(a @ b / size) if size > 0 else np.nan


def correlation(a: Array, b: Array) -> float:
    return cosine(a - a.mean(), b - b.mean())


def cross_correlation(a: Array, b: Array) -> tuple[float, float]:
    """r_max, and its lag in % of the cycle: positive if `b` is later. The curves wrap round, as a cycle does."""
    a, b = a - a.mean(), b - b.mean()
    size = np.linalg.norm(a) * np.linalg.norm(b)
    if not size > 0:
        return np.nan, np.nan
    r = np.fft.irfft(np.conj(np.fft.rfft(a)) * np.fft.rfft(b), len(a)) / size
    return float(r.max()), (100 * int(np.argmax(r)) / len(a) + 50) % 100 - 50


def area_symmetry(force: Array, reference: Array) -> float:
    """1 for equal curves. With negative forces it can leave 0-1 (Ambrosini et al. 2016)."""
    area = force.sum() + reference.sum()
    return float(1 - np.abs(force - reference).sum() / area) if area else np.nan


def variance_ratio(cycles: Array) -> float | None:
    """How little the (cycles, points) rows resemble each other: 0 if identical, about 1 if unrelated."""
    n, k = cycles.shape
    if n < 2 or np.ptp(cycles) == 0:
        return None
    within = np.sum((cycles - cycles.mean(axis=0)) ** 2) / (k * (n - 1))
    total = np.sum((cycles - cycles.mean()) ** 2) / (k * n - 1)
    return float(within / total)
