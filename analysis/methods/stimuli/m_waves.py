"""The M-wave after each stimulus: the muscle's direct response, which shrinks and slows as it tires."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Series
from ...signals import sci
from ...signals.stimulation.responses import Responses, mean_of_known, range_of_known
from ...signals.stimulation.spikes import windows
from .settings import MWaveSettings

NONE_STANDS_OUT = "no M-wave stands out of the noise"
NEIGHBOURS = 4
LEAST_OVER_SCATTER, LEAST_OVER_BACKGROUND = 8, 3
EARLIEST_REFLEX_S, LATEST_M_WAVE_S, CALM_S = 0.015, 0.018, 0.003
ONSET_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class MWaves:
    """One value a stimulus, NaN where it has no M-wave. `window_ms` is where they were measured.

    `doubts` say why there are none, or why their values may be wrong.
    """

    amplitude: Array
    latency_ms: Array
    peak_latency_ms: Array
    clipped: Array
    window_ms: tuple[float, float] | None = None
    doubts: tuple[str, ...] = ()


def no_m_waves(count: int, why: str) -> MWaves:
    unknown = np.full(count, np.nan)
    return MWaves(unknown, unknown, unknown, np.zeros(count, bool), doubts=(why,))


def measure_m_waves(responses: Responses, settings: MWaveSettings) -> MWaves:
    count, sample_ms = len(responses.at), 1000 / responses.series.rate_hz
    first = max(responses.column(settings.m_wave_from_ms / 1000), responses.artefact_end)
    stop = _end_of_first_wave(responses, first)
    if stop - first < max(responses.column(0.003), 4):
        return no_m_waves(count, "there is no room for an M-wave between the artefact and the end of the window")
    sweeps = responses.sweeps(np.arange(count))[:, first:stop]
    stands_out = _stands_out(sweeps, responses.noise_range)
    fewest = max(0.1 * count, 1)
    if stands_out.sum() < fewest:
        return no_m_waves(count, NONE_STANDS_OUT)

    usual = mean_of_known(sweeps[stands_out])
    usual = usual[: np.count_nonzero(np.isfinite(usual))]
    height, peak = np.ptp(usual), _first_peak(usual)
    if abs(usual[0]) > 0.6 * height:
        return no_m_waves(count, "no M-wave stands out of the artefact or the response before it")
    # A sweep that the next stimulus or a gap cuts short of the last peak would give too small an amplitude.
    stands_out &= np.isfinite(sweeps[:, : max(usual.argmin(), usual.argmax()) + 1]).all(axis=1)
    is_cut = stop <= responses.column(responses.length_s)
    cause = "the next stimulus comes" if is_cut else "the window (m_wave_to_ms) ends"
    if stands_out.sum() < fewest:
        return no_m_waves(count, f"{cause} before the M-wave's last peak")
    late = first + np.array(_latencies(sweeps[stands_out], usual, peak))
    late_ms = np.full((2, count), np.nan)
    late_ms[:, stands_out] = (late + (np.rint(responses.at) - responses.at)[stands_out]) * sample_ms
    usual_ms = (first + _latencies(usual[None], usual, peak)[0][0]) * sample_ms
    if usual_ms > max(1000 * LATEST_M_WAVE_S, 2 * settings.m_wave_from_ms):
        return no_m_waves(count, f"the only response begins at {usual_ms:.0f} ms, as a reflex does")
    if max(usual.argmin(), usual.argmax()) == len(usual) - 1 and abs(usual[-1]) > 0.15 * height:
        return no_m_waves(count, f"{cause} before the M-wave's last peak")

    clipped = stands_out & _is_clipped(responses.series, windows(responses.series.values, responses.at, first, stop))
    doubts = [f"{clipped.sum()} M-waves are clipped, so too small; lower the gain"] if clipped.any() else []
    if abs(usual[0]) > 0.15 * height:
        doubts.append("the M-wave overlaps the artefact or the response before it, which can bias its values")
    if abs(usual[-1]) > 0.25 * height:
        doubts.append(f"{cause} before the M-wave is over, so its amplitude may be too small")
    amplitude = np.where(stands_out, range_of_known(sweeps), np.nan)
    window_ms = (first * sample_ms, (stop - 1) * sample_ms)
    return MWaves(amplitude, late_ms[0], late_ms[1], clipped, window_ms, tuple(doubts))


def _end_of_first_wave(responses: Responses, first: int) -> int:
    """The column after it. What comes after a calm is a reflex, however long the window is."""
    mean, size = responses.mean, max(responses.column(CALM_S), 2)
    for start in range(max(first + 1, responses.column(EARLIEST_REFLEX_S) - size), len(mean) - size):
        height, calm = np.ptp(mean[first : start + 1]), mean[start : start + size + 1]
        is_wave = height > LEAST_OVER_BACKGROUND * responses.noise_range
        if is_wave and np.ptp(calm) < 0.1 * height and abs(calm[0]) < 0.2 * height:
            return start + size + 1
    return len(mean)


def _stands_out(sweeps: Array, noise_range: float) -> Array:
    """Whether each sweep has the shape of its neighbours' mean, well above what it does not share with them."""
    known = np.isfinite(sweeps)
    own = np.where(known, sweeps - mean_of_known(sweeps, axis=1)[:, None], 0)
    shape = own
    if len(sweeps) > 1:
        weights = np.ones(2 * NEIGHBOURS + 1)
        weights[NEIGHBOURS] = 0
        shape = sci.ndimage.convolve1d(own, weights, axis=0, mode="constant") * known
    gain = np.sum(own * shape, axis=1) / np.maximum(np.sum(shape**2, axis=1), 1e-300)
    scatter = np.sqrt(np.sum((own - gain[:, None] * shape) ** 2, axis=1) / np.maximum(known.sum(axis=1), 1))
    height = gain * np.ptp(shape, axis=1)
    least = np.maximum(LEAST_OVER_SCATTER * scatter, LEAST_OVER_BACKGROUND * noise_range)
    # Among plain M-waves a lesser one counts too, or only the largest would be measured.
    is_usual = sci.ndimage.uniform_filter1d(1.0 * (height > least), 2 * NEIGHBOURS + 1) > 0.5
    return height > least * np.where(is_usual, 0.5, 1)


def _first_peak(wave: Array) -> int:
    """That of the first phase that reaches a quarter of the whole wave's height."""
    size = np.abs(wave)
    is_peak = np.append(False, size[1:] > size[:-1]) & np.append(size[:-1] >= size[1:], True)
    peaks = np.flatnonzero(is_peak & (np.abs(wave - wave[0]) >= 0.25 * np.ptp(wave)))
    return int(peaks[0]) if peaks.size else int(size.argmax())


def _latencies(sweeps: Array, usual: Array, peak: int) -> tuple[Array, Array]:
    """In columns: where each sweep's first phase passes a tenth of its peak, and that peak. NaN if it starts higher."""
    sign, columns, rows = np.sign(usual[peak]), np.arange(sweeps.shape[1]), np.arange(len(sweeps))
    # The first phase is over at the latest where the usual wave has its peak of the other sign.
    last = peak + int(np.argmin(sign * usual[peak:]))
    upright = np.nan_to_num(sign * sweeps)
    peaks = np.argmax(upright[:, : last + 1], axis=1)
    level = ONSET_SHARE * upright[rows, peaks]
    below = np.where((upright <= level[:, None]) & (columns < peaks[:, None]), columns, -1).max(axis=1)
    low, high = upright[rows, below], upright[rows, below + 1]
    return below + (level - low) / np.where((below >= 0) & (high > low), high - low, np.nan), peaks


def _is_clipped(series: Series, sweeps: Array) -> Array:
    """A free peak is round. A clipped one is flat, at the limit of the whole channel."""
    low, high = np.nanmin(series.values), np.nanmax(series.values)
    least = max(round(0.001 * series.rate_hz), 2)
    margin = 0.0005 * (high - low)
    held = np.maximum(np.sum(sweeps <= low + margin, axis=1), np.sum(sweeps >= high - margin, axis=1))
    # One or two peaks in a trial may happen to be level.
    return (held >= least) & (np.count_nonzero(held > least) >= min(3, len(sweeps)))
