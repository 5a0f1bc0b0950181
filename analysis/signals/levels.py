"""Tell a muscle's bursts from what lies between them by their level, with no rest to compare with."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..model import Array, Series, runs
from . import sci

FRAME_S = 0.01
SMOOTHING_FRAMES = 5
BRIDGED_GAP_S = 0.3
LEAST_STEP_DB = 3.0
"""The split lies at least this far above the quiet level, which steady noise seldom leaves for long."""
EVIDENCE_DB_S, MOST_EVIDENCE_DB = 0.25, 6.0
"""A burst, or a pause, must lie this far and long beyond the split. No frame counts for more than the second."""
LEAST_CONTRAST_DB, NEAR_S = 4.5, 1.5
"""A burst differs by this much from what lies this near to one of its edges."""
PLAIN_SDS, MOMENT_S = 5.5, 0.1
"""A burst of a moment is plain at this many SDs of the level in the pauses, and a longer one at fewer."""
CLEAR_DB = 12.0
"""What lies this far above the quiet level is a burst, however weak beside the others and however slowly it rises."""
TWITCH_S = 0.25
SECTION_S, SECTION_DB, SECTION_BURSTS = 2.0, 9.0, 3
"""A stretch of this length is split by its own levels, if that gives so many bursts that stand so high."""


@dataclass(frozen=True, eq=False)
class Levels:
    """`power` is the mean square of short frames, NaN in a gap. `db` is its smoothed level, across short gaps too.

    `cores` are rows of first and stop frames of the bursts, still without their faint beginnings and ends.
    """

    power: Series
    db: Array
    cores: Array

    @property
    def is_active(self) -> Array:
        return np.searchsorted(self.cores.ravel(), np.arange(len(self.db)), "right") % 2 == 1

    @property
    def cores_s(self) -> Array:
        return self.power.start_s + (self.cores - 0.5) / self.power.rate_hz


def find_levels(filtered: Series) -> Levels:
    size = max(round(FRAME_S * filtered.rate_hz), 1)
    frames = filtered.values[: len(filtered.values) // size * size].reshape(-1, size)
    squares = np.einsum("ij,ij->i", frames, frames, dtype=np.float64) / size
    power = Series(squares, filtered.rate_hz / size, filtered.start_s + (size - 1) / 2 / filtered.rate_hz)
    db, rate_hz = _smoothed_db(power), power.rate_hz
    cores = _cores(db, rate_hz)
    found = [np.empty((0, 2), int)]
    # One split does not suit a trial whose rest is far quieter than its pauses, or whose bursts change in strength.
    for index, (first, stop) in enumerate(pairwise([0, *cores.ravel().tolist(), len(db)])):
        is_long = SECTION_S * rate_hz <= stop - first < len(db)
        inner = _cores(db[first:stop], rate_hz, SECTION_DB) if is_long else cores[:0]
        if len(inner) >= SECTION_BURSTS:
            found.append(first + inner)
        elif index % 2:
            found.append(np.array([(first, stop)]))
    return Levels(power, db, joined(np.vstack(found), 0))


def joined(spans: Array, apart: float) -> Array:
    """Rows of start and end, with neighbours that lie no further `apart` made one."""
    if not len(spans):
        return spans
    is_new = spans[1:, 0] - spans[:-1, 1] > apart
    return np.column_stack((spans[np.r_[True, is_new], 0], spans[np.r_[is_new, True], 1]))


def otsu_split(values: Array) -> float:
    """Halfway between the means of the two classes that lie furthest apart for their sizes (Otsu 1979)."""
    ordered = np.sort(values)
    below, sums = np.arange(1, len(ordered)), np.cumsum(ordered - ordered.mean())[:-1]
    count = int(np.argmax(sums**2 / (below * (len(ordered) - below)))) + 1
    return float((ordered[:count].mean() + ordered[count:].mean()) / 2)


def _smoothed_db(power: Series) -> Array:
    """Digital silence counts as 80 dB under the strongest frame."""
    known = np.isfinite(power.values)
    if not known.any():
        return power.values
    filled, ones = np.where(known, power.values, 0), np.ones(SMOOTHING_FRAMES)
    total, count = (sci.ndimage.convolve1d(own, ones, mode="constant") for own in (filled, known.astype(float)))
    db = 10 * np.log10(np.maximum(total / np.maximum(count, 1), max(1e-8 * filled.max(), 1e-300)))
    for first, stop in runs(~known):
        is_bridged = first > 0 and stop < len(db) and stop - first <= BRIDGED_GAP_S * power.rate_hz
        db[first:stop] = np.linspace(db[first - 1], db[stop], stop - first) if is_bridged else np.nan
    return db


def _cores(db: Array, rate_hz: float, least_apart_db: float = 0.0) -> Array:
    """None unless the two classes of levels lie `least_apart_db` apart."""
    known, none = db[np.isfinite(db)], np.empty((0, 2), int)
    if len(known) < 4 * SMOOTHING_FRAMES or np.ptp(known) < LEAST_STEP_DB:
        return none
    split_db = otsu_split(known)
    quiet_db = float(np.median(known[known <= split_db]))
    if np.median(known[known > split_db]) - quiet_db < least_apart_db:
        return none
    cores = _above(db, max(split_db, quiet_db + LEAST_STEP_DB), rate_hz)
    if len(cores) and split_db > quiet_db + CLEAR_DB:
        weak = _above(db, quiet_db + CLEAR_DB - LEAST_STEP_DB, rate_hz)
        is_alone = np.searchsorted(cores[:, 1], weak[:, 0], "right") == np.searchsorted(cores[:, 0], weak[:, 1])
        lasts = np.diff(weak).ravel() >= min(TWITCH_S * rate_hz, np.median(np.diff(cores)) / 2)
        clear = [own for own in weak[is_alone & lasts] if np.median(db[slice(*own)]) > quiet_db + CLEAR_DB]
        cores = np.sort(np.vstack((cores, *clear)), axis=0)
    # What is dropped becomes part of the surroundings, from which the others may then no longer stand out.
    while not (stands_out := _stand_out(db, cores, quiet_db, rate_hz)).all():
        cores = cores[stands_out]
    return cores


def _above(db: Array, split_db: float, rate_hz: float) -> Array:
    """The stretches above the split, where a change of state must be backed by enough evidence."""
    found = [np.empty((0, 2), int)]
    for first, stop in runs(np.isfinite(db)):
        evidence = np.clip(db[first:stop] - split_db, -MOST_EVIDENCE_DB, MOST_EVIDENCE_DB) / rate_hz
        found.append(first + _rises(np.cumsum(np.r_[0, evidence]), runs(evidence > 0)))
    return np.vstack(found)


def _rises(total: Array, candidates: Array) -> Array:
    """Rows of trough and peak of a running sum, wherever it rises by `EVIDENCE_DB_S` before it falls by as much."""
    rises: list[list[int]] = []
    trough, is_rising = 0, False
    for first, stop in candidates.tolist():
        if is_rising and total[rises[-1][1]] - total[first] >= EVIDENCE_DB_S:
            trough, is_rising = first, False
        if is_rising:
            rises[-1][1] = stop if total[stop] > total[rises[-1][1]] else rises[-1][1]
            continue
        trough = first if total[first] < total[trough] else trough
        if is_rising := bool(total[stop] - total[trough] >= EVIDENCE_DB_S):
            rises.append([trough, stop])
    return np.array(rises, int).reshape(-1, 2)


def _stand_out(db: Array, cores: Array, quiet_db: float, rate_hz: float) -> Array:
    """A steady contraction has an upper half too. It has no edges, or only such as its own unrest makes."""
    if not len(cores) or np.diff(cores).sum() == np.isfinite(db).sum():
        return np.zeros(len(cores), bool)
    bounds, near, contrasts = np.r_[0, cores.ravel(), len(db)], round(NEAR_S * rate_hz), []
    for index, (first, stop) in enumerate(cores.tolist()):
        inside = db[first:stop]
        if inside.mean() > quiet_db + CLEAR_DB:
            contrasts.append(np.inf)
            continue
        before, after = db[bounds[2 * index] : first][-near:], db[stop : bounds[2 * index + 3]][:near]
        sides = ((inside[:near], before[np.isfinite(before)]), (inside[-near:], after[np.isfinite(after)]))
        contrasts.append(max((np.median(own) - np.median(out) for own, out in sides if len(out)), default=0))
    pauses = np.concatenate([db[first:stop] for first, stop in bounds.reshape(-1, 2)])
    unrest_db = np.subtract(*np.percentile(pauses[np.isfinite(pauses)], (75, 25))) / 1.35
    moments = np.minimum(np.diff(cores).ravel() / rate_hz, NEAR_S) / MOMENT_S
    is_plain = np.array(contrasts) * np.sqrt(moments) > PLAIN_SDS * unrest_db
    # Among bursts that are mostly plain, a short or weak one is a burst too.
    return (np.array(contrasts) > LEAST_CONTRAST_DB) & (is_plain | (is_plain.mean() > 0.5))
