"""Find heartbeats in EMG, and subtract them or flag the channel.

Each channel is searched on its own. Those that show a heart, and any ECG lead, then guide the search in the others.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...model import Array, Kind, Progress, Series, Settings, Signal, Trial
from ...model.progress import each, on_all_cores
from ...model.series import LONG_SAMPLES
from ..flags import ARTEFACT, ECG, Cleaned, Problem
from . import qrs, signs
from .rhythm import SHORTEST_BEAT_S, Rhythm, usual_intervals
from .size import leftovers, sizes
from .template import heart_part, odd_beats

SLOWEST_HZ, SHORTEST_S = 150, 2.0
EXCERPT_S, MOST_SCREENED, MOST_TRIED, MOST_MEASURED, MOST_GUIDES = 30, 24, 4, 6, 3
LEAST_SCORE, SCORE_A_SECOND = 1.2, 0.03
"""What the screening asks. Chance finds more alike peaks in a longer excerpt."""
LEAST_SIZE, LEAST_SIZE_IN_REST = 0.05, 0.2
"""Heartbeats under both of these shares of the RMS change no result."""
LEAST_IMPACT = 0.25
"""The share of the RMS from which a pulse lowers the median frequency by about 3 Hz."""
MOST_LEFT, MOST_LEFT_IN_REST = 0.04, 0.6
"""Shares of the power. 4 % lowers the median frequency by about 2 Hz, and 60 % raises the RMS by a quarter."""
SAME_BEAT_S = 0.02
_LEAD = re.compile(r"(?<![a-z])e[ck]g(?![a-z])", re.IGNORECASE)
_RECORD = "A lead recorded as a channel named ECG would show every beat. "
Outcome = TypeVar("Outcome")


@dataclass(frozen=True, eq=False)
class Heartbeats:
    """`unseen_s` are the times at which further beats are due but hidden. `size` is their RMS against the EMG's.

    `in_step` pulses keep time with the muscles' bursts, so they may be impacts as well as heartbeats.
    """

    times_s: Array
    unseen_s: Array
    size: float = 0.0
    size_in_rest: float = 0.0
    in_step: bool = False

    @property
    def rate_per_min(self) -> float:
        return 60 / float(np.median(usual_intervals(np.diff(self.times_s))))


@dataclass(frozen=True, eq=False)
class _Sighting:
    """Beats that one channel shows by itself, best between the times `span_s`."""

    rhythm: Rhythm
    span_s: tuple[float, float]
    most_in_step: float
    in_step: bool


def find_heartbeats(
    trial: Trial, read: Callable[[Signal], Series], settings: Settings, progress: Progress
) -> dict[str, Heartbeats]:
    """By the name of each EMG channel that has any."""
    usable = [s for s in trial.signals if s.rate_hz >= SLOWEST_HZ and s.end_s - s.start_s >= SHORTEST_S]
    emg = [signal for signal in usable if signal.channel.kind is Kind.EMG]
    if not emg:
        return {}
    leads = [s for s in usable if s.channel.kind is Kind.OTHER and _LEAD.search(f"{s.channel.name} {s.channel.label}")]

    def for_each(work: Callable[[Signal], Outcome], signals: Sequence[Signal]) -> list[Outcome]:
        if any(len(signal.samples) > LONG_SAMPLES // 4 for signal in signals):
            return on_all_cores(work, signals, progress, "Looking for heartbeats")
        return [work(signal) for signal in each(signals, progress, "Looking for heartbeats")]

    seen = dict(zip(leads + emg, for_each(lambda signal: _search(read(signal)), leads + emg), strict=True))
    if not any(seen.values()):
        return {}
    _mark_impacts(seen, emg, read)
    sure = [replace(own, in_step=False) for lead in leads if (own := seen[lead])]
    others = [own for signal in emg if (own := seen[signal]) and not own.in_step]
    guides = [*sure, *sorted(others, key=lambda own: -np.count_nonzero(own.rhythm.is_clear))][:MOST_GUIDES]
    wanted = [signal for signal in emg if guides or seen[signal]]
    found = for_each(lambda signal: _measured(read(signal), seen[signal], guides, settings), wanted)
    return {signal.channel.name: own for signal, own in zip(wanted, found, strict=True) if own}


def _excerpts(series: Series, most: int) -> list[Series]:
    """All of a short trial, and evenly spread parts of a long one."""
    count = max(round(len(series.values) / series.rate_hz / EXCERPT_S), 1)
    size = len(series.values) // count
    starts = [size * (part * (count - 1) // max(min(count, most) - 1, 1)) for part in range(min(count, most))]
    return [Series(series.values[k : k + size], series.rate_hz, series.start_s + k / series.rate_hz) for k in starts]


def _search(series: Series) -> _Sighting | None:
    excerpts, screened = _excerpts(series, MOST_SCREENED), []
    for excerpt in excerpts:
        white = qrs.whitened(qrs.thinned(excerpt))
        least = LEAST_SCORE + SCORE_A_SECOND * (excerpt.end_s - excerpt.start_s)
        screened += [(score, excerpt, white, centres) for centres, score in qrs.likely_beats(white) if score >= least]
    impacts = None
    for _, excerpt, white, centres in sorted(screened, key=lambda own: -own[0])[:MOST_TRIED]:
        learnt = qrs.learn(white, centres)
        if learnt is None or not signs.beats_like_a_heart(excerpt, *learnt):
            continue
        white, rhythm = learnt
        limit = signs.most_in_step(white, rhythm)
        in_step = signs.in_step(white, rhythm.times_s) > limit
        if in_step and impacts:
            continue
        if len(excerpts) > 1:
            white = qrs.whitened(qrs.thinned(series))
            _, rhythm = qrs.learn(white, white.samples(rhythm.times_s)) or learnt
        sighting = _Sighting(rhythm, (excerpt.start_s, excerpt.end_s), limit, in_step)
        if not in_step:
            return sighting
        impacts = sighting
    return impacts


def _mark_impacts(seen: dict[Signal, _Sighting | None], emg: list[Signal], read: Callable[[Signal], Series]) -> None:
    """An impact also shakes a muscle that is at rest. The bursts of two other muscles then give it away."""
    doubted = [(signal, own) for signal in emg if (own := seen[signal]) and not own.in_step]
    if len(doubted) > len(emg) / 2 or len(emg) < 3:
        return
    votes = np.zeros(len(doubted))
    for series in (read(signal) for signal in emg if doubted):
        for index, (_, own) in enumerate(doubted):
            if len((excerpt := series.between(*own.span_s)).values) >= SHORTEST_S * series.rate_hz:
                share = signs.in_step(qrs.whitened(qrs.thinned(excerpt)), own.rhythm.times_s)
                votes[index] += share > max(own.most_in_step, 0.4)
    seen |= {signal: replace(own, in_step=True) for (signal, own), n in zip(doubted, votes, strict=True) if n >= 2}


def _measured(series: Series, own: _Sighting | None, guides: list[_Sighting], settings: Settings) -> Heartbeats | None:
    """A channel's beats with those that the guides add, unless they are too small to matter."""
    found = Heartbeats(own.rhythm.times_s, own.rhythm.unseen_s, in_step=own.in_step) if own else None
    for guide in guides:
        if guide is not own:
            found = _joined(found, guide.rhythm) if found else None
            if found is None or found.in_step:
                found = _guided(series, guide) or found
    if found is None:
        return None
    times_s, unseen_s = (t[(t >= series.start_s) & (t <= series.end_s)] for t in (found.times_s, found.unseen_s))
    if len(times_s) < qrs.FEWEST_BEATS:
        return None
    # Impacts are common in clean walking and pedalling, and a few of them tell their size.
    middle_s = float(np.median(times_s))
    parts = [series.between(middle_s - 4, middle_s + 4)] if found.in_step else _excerpts(series, MOST_MEASURED)
    size, in_rest = sizes(parts, times_s, settings)
    matters = size >= LEAST_IMPACT if found.in_step else size >= LEAST_SIZE or in_rest >= LEAST_SIZE_IN_REST
    return Heartbeats(times_s, unseen_s, size, in_rest, found.in_step) if matters else None


def _guided(series: Series, guide: _Sighting) -> Heartbeats | None:
    excerpt, times_s = series.between(guide.span_s[0] - EXCERPT_S, guide.span_s[1] + EXCERPT_S), guide.rhythm.times_s
    times_s = times_s[(times_s > excerpt.start_s) & (times_s < excerpt.end_s)]
    if len(excerpt.values) < SHORTEST_S * series.rate_hz:
        return None
    white = qrs.whitened(qrs.thinned(excerpt))
    all_s = guide.rhythm.times_s.copy()
    if signs.repeats_at(excerpt, white, times_s):
        delay_s = qrs.off_centre(white, white.samples(times_s)) / white.thin.rate_hz
        return Heartbeats(all_s + delay_s, guide.rhythm.unseen_s + delay_s)
    if (peaks_s := signs.peaks_near(excerpt, white, times_s)) is None:
        return None
    delay_s = float(np.median(peaks_s - times_s))
    all_s[np.isin(all_s, times_s)] = peaks_s - delay_s
    return Heartbeats(all_s + delay_s, guide.rhythm.unseen_s + delay_s)


def _to_nearest(times_s: Array, others_s: Array) -> Array:
    """The time from each to the nearest of the sorted others."""
    after = np.clip(np.searchsorted(others_s, times_s), 1, len(others_s) - 1)
    earlier, later = others_s[after - 1] - times_s, others_s[after] - times_s
    return np.where(-earlier < later, earlier, later)


def _joined(own: Heartbeats, guide: Rhythm) -> Heartbeats:
    """With the guide's beats where its own are hidden, if both show the same heart. A file can hold two people."""
    delays_s = _to_nearest(own.times_s, guide.times_s)
    delay_s = np.median(delays_s)
    if np.mean(np.abs(delays_s - delay_s) < SAME_BEAT_S) < 0.5:
        return own
    shown_s = guide.times_s - delay_s
    # A beat of its own that falls between two neighbouring beats of the guide is noise.
    after = np.clip(np.searchsorted(shown_s, own.times_s), 1, len(shown_s) - 1)
    is_whole = np.diff(shown_s) < 1.4 * usual_intervals(np.diff(shown_s))
    inside = (own.times_s > shown_s[0]) & (own.times_s < shown_s[-1]) & is_whole[after - 1]
    kept_s = own.times_s[~inside | (np.abs(_to_nearest(own.times_s, shown_s)) < SAME_BEAT_S / 4)]
    if len(kept_s) < 2:
        return own
    times_s = np.union1d(kept_s, shown_s[np.abs(_to_nearest(shown_s, kept_s)) > 0.8 * SHORTEST_BEAT_S])
    usual_s = np.median(np.diff(times_s))
    unseen_s = own.unseen_s[np.abs(_to_nearest(own.unseen_s, times_s)) > 0.6 * usual_s]
    return Heartbeats(times_s, unseen_s)


def treat_heartbeats(series: Series, found: Heartbeats, settings: Settings) -> Cleaned:
    rate = f"{found.rate_per_min:.0f} a minute"
    size = f"{100 * found.size:.0f} % of the EMG's RMS"
    if found.in_step:
        detail = f"a pulse with {size} comes {rate}, in step with the bursts; it is an impact, or else the heart"
        advice = "Fix the electrode and tape down its cable. Near the heart, record an ECG lead as a channel named ECG."
        return Cleaned(series, (Problem(ARTEFACT, detail, advice),))
    if settings.ecg == "keep":
        also = f", and {found.size_in_rest:.1f} times its RMS at rest" if found.size < 1 < found.size_in_rest else ""
        return Cleaned(series, (Problem(ECG, f"heartbeats at {rate} have {size}{also}"),))

    part = heart_part(series, found.times_s)
    odd, unseen_s = odd_beats(series.with_values(series.values - part), found.times_s, found.unseen_s)
    part += odd
    left = series.with_values(series.values - part)
    missed, misfit, in_rest = leftovers(left, part, found.times_s, unseen_s, settings)
    note = f"Heartbeats at {rate} are subtracted from the EMG that has them."
    if missed + misfit > MOST_LEFT:
        cause = f"about {len(unseen_s)} beats could not be found" if missed > misfit else "the beats vary in shape"
        detail = f"{cause}, so about {100 * (missed + misfit):.0f} % of the power is still the heart's"
        advice = f"{_RECORD if missed > misfit else ''}Raise band_low_hz to 30, or move the electrodes from the heart."
        return Cleaned(left, (Problem(ECG, detail, advice),), (note,))
    if in_rest > MOST_LEFT_IN_REST:
        detail = f"what subtraction leaves of the beats raises the RMS at rest {np.sqrt(1 + in_rest):.1f} times"
        return Cleaned(left, (Problem(ECG, detail, "Check the onsets, or raise band_low_hz to 30."),), (note,))
    return Cleaned(left, notes=(note,))
