"""How a signal changes from the start of a piece to its failure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...cycles import Cycle, cut_cycles
from ...model import Array, Channel, Series
from ...signals.filters import low_pass, zero_lag
from ...signals.similarity import cross_correlation
from .failure import Piece
from .settings import FatigueSettings


@dataclass(frozen=True, eq=False)
class Change:
    """One signal at the start and at the end; each pair is (start, end).

    For a muscle, `levels` are RMS and the profiles are divided by the start's mean. For a force or power,
    `levels` are the peaks of the profiles and there is no Fano factor. `flags` are the channel's own, in its own
    trial; for a derived signal, those of the channels that it rests on, by name.
    """

    channel: Channel
    levels: tuple[float, float]
    profiles: tuple[Array, Array]
    r_max: float
    lag_pct: float
    fano: tuple[float, float] = (np.nan, np.nan)
    flags: str = ""
    is_derived: bool = False

    @property
    def named_flags(self) -> str:
        return f"{self.channel.name}: {self.flags}" if self.flags and not self.is_derived else self.flags

    @property
    def change_pct(self) -> float:
        return 100 * (self.levels[1] / self.levels[0] - 1) if self.levels[0] else np.nan


@dataclass(frozen=True, eq=False)
class Fatigue:
    """`power_w` has one value for each of `strokes`, or none. `flags` are those of the channels behind `piece`."""

    strokes: tuple[Cycle, ...]
    power_w: Array
    piece: Piece
    windows: tuple[tuple[Cycle, ...], tuple[Cycle, ...]]
    flags: str = ""
    muscles: tuple[Change, ...] = ()
    mechanics: tuple[Change, ...] = ()

    @property
    def time_to_failure_s(self) -> float:
        return self.piece.end_s - self.piece.start_s


def handle_power(force_n: Series, handle_m: Series) -> Series:
    smooth = zero_lag(low_pass(10.0, 2, handle_m.rate_hz), handle_m, 0.5)
    speed = smooth.with_values(np.gradient(smooth.values) * smooth.rate_hz)
    return force_n.with_values(force_n.values * speed.at(force_n.times_s()))


def stretcher_forces(normal: Series, parallel: Series, plate_deg: float) -> tuple[Series, Series]:
    """Forward and downward force, from the force into the plate and that along it toward the toes."""
    sine, cosine, along = np.sin(np.radians(plate_deg)), np.cos(np.radians(plate_deg)), parallel.at(normal.times_s())
    forward, downward = normal.values * sine + along * cosine, normal.values * cosine - along * sine
    return normal.with_values(forward), normal.with_values(downward)


def compared_strokes(
    strokes: Sequence[Cycle], piece: Piece, settings: FatigueSettings
) -> tuple[tuple[Cycle, ...], tuple[Cycle, ...]]:
    """Those at the start of the piece, and as many at its end."""
    begin_s, end_s = piece.start_s, piece.end_s
    before = [stroke for stroke in strokes if begin_s < stroke.middle_s < end_s]
    count = min(settings.fatigue_strokes, len(before) // 2)

    def around(share_pct: float, lowest: int, highest: int) -> int:
        middle = np.searchsorted([stroke.end_s for stroke in before], begin_s + share_pct / 100 * (end_s - begin_s))
        return int(np.clip(middle - count // 2, lowest, highest))

    start = around(settings.fatigue_start_pct, 0, len(before) - 2 * count)
    end = around(settings.fatigue_end_pct, start + count, len(before) - count)
    return tuple(before[start : start + count]), tuple(before[end : end + count])


def muscle_change(channel: Channel, filtered: Series, envelope: Series, fatigue: Fatigue, points: int) -> Change | None:
    """The Fano factor is the variance between strokes over the mean, both averaged over the cycle."""
    start, end = (cut_cycles(envelope, window, points) for window in fatigue.windows)
    if min(len(start), len(end)) < 2 or not start.mean() > 0:
        return None
    start, end = start / start.mean(), end / start.mean()
    first, last = (_rms(filtered, window) for window in fatigue.windows)
    fano = [float(rows.var(axis=0, ddof=1).mean() / rows.mean()) if rows.mean() else np.nan for rows in (start, end)]
    profiles = (start.mean(axis=0), end.mean(axis=0))
    return Change(channel, (first, last), profiles, *cross_correlation(*profiles), (fano[0], fano[1]))


def mechanical_change(channel: Channel, series: Series, fatigue: Fatigue, points: int) -> Change | None:
    start, end = (cut_cycles(series, window, points) for window in fatigue.windows)
    if not len(start) or not len(end):
        return None
    profiles = (start.mean(axis=0), end.mean(axis=0))
    first, last = (float(profile[np.argmax(np.abs(profile))]) for profile in profiles)
    return Change(channel, (first, last), profiles, *cross_correlation(*profiles))


def _rms(series: Series, strokes: Sequence[Cycle]) -> float:
    whole = [series.between(s.start_s, s.end_s).values for s in strokes if series.is_whole(s.start_s, s.end_s)]
    return float(np.sqrt(np.mean(np.concatenate(whole).astype(np.float64) ** 2)))
