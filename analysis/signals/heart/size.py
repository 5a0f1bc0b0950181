"""How large heartbeats are beside the EMG, and what a subtraction leaves of them, in the band that is analysed."""

import numpy as np

from ...model import Array, Series, Settings
from ..filters import HIGHEST_EDGE, band_pass, zero_lag
from .qrs import around
from .template import QRS_S, heart_part, without_hum

QUIET_PCT = 20
"""The quietest share of a trial stands for its rest."""


def _power(series: Series, settings: Settings) -> Series:
    low_hz = min(settings.band_low_hz, HIGHEST_EDGE * series.rate_hz / 2)
    sos = band_pass(low_hz, settings.band_high_hz, settings.band_order, series.rate_hz)
    return series.with_values(zero_lag(sos, series, 3 / low_hz, mirror=True).values ** 2)


def _means(power: Series, times_s: Array, reach_s: float) -> Array:
    """About each time. NaN at a gap."""
    reach = round(reach_s * power.rate_hz)
    centres = np.rint((times_s - power.start_s) * power.rate_hz).astype(int)
    return around(power.values, centres, np.arange(-reach, reach + 1)).mean(axis=1)


def sizes(excerpts: list[Series], times_s: Array, settings: Settings) -> tuple[float, float]:
    """The heart's RMS against that of the EMG, and against that of the EMG at its quietest. Hum is no EMG."""
    heart, muscle = [], []
    for series in map(without_hum, excerpts):
        part = heart_part(series, times_s[(times_s >= series.start_s) & (times_s <= series.end_s)])
        grid_s = np.arange(series.start_s + QRS_S, series.end_s, 2 * QRS_S)
        heart.append(_means(_power(series.with_values(part), settings), grid_s, QRS_S))
        muscle.append(_means(_power(series.with_values(series.values - part), settings), grid_s, QRS_S))
    known = np.isfinite(levels := np.concatenate(muscle))
    if not known.any() or not (power := np.concatenate(heart)[known].mean()):
        return 0.0, 0.0
    mean, quiet = np.maximum((levels[known].mean(), np.percentile(levels[known], QUIET_PCT)), 1e-6 * power)
    return float(np.sqrt(power / mean)), float(np.sqrt(power / quiet))


def leftovers(left: Series, part: Array, times_s: Array, unseen_s: Array, settings: Settings) -> tuple[float, ...]:
    """After `part` is subtracted, as shares of the power: of all, the missed beats and the misfit; of rest, the misfit.

    The misfit is the power at the beats above that just beside them.
    """
    power = _power(without_hum(left), settings)
    usual_s = float(np.median(np.diff(times_s)))
    at = _means(power, times_s, QRS_S)
    beside = (_means(power, times_s - 2 * QRS_S, QRS_S) + _means(power, times_s + 2 * QRS_S, QRS_S)) / 2
    known = np.isfinite(at + beside)
    if np.count_nonzero(known) < 2:
        return 0.0, 0.0, 0.0
    at, beside = at[known], beside[known]
    total = np.nansum(power.values) / left.rate_hz + 1e-300
    beat = np.sum(_power(left.with_values(part), settings).values) / left.rate_hz / len(times_s)
    # A beat that is due cannot have left more than is there.
    missed = np.nansum(np.minimum(_means(power, unseen_s, usual_s / 2) * usual_s, beat)) / total
    excess = 2 * QRS_S * (at - beside)
    misfit = (excess.sum() - 2 * np.sqrt(len(excess)) * excess.std()) / total
    quiet = beside <= np.sort(beside)[max(len(beside) * QUIET_PCT // 100, min(2, len(beside) - 1))]
    in_rest = (np.median(at[quiet] / (beside[quiet] + 1e-300)) - 1) * 2 * QRS_S / usual_s
    # A burst can begin at a beat by chance, but no fit leaves more than a fifth of the beat's power.
    in_rest = min(in_rest, 0.2 * beat / usual_s / (np.median(beside[quiet]) + 1e-300))
    return float(missed), max(float(misfit), 0), max(float(in_rest), 0)
