"""Each panel's table. Every row about a channel carries that channel's flags."""

from collections.abc import Callable

import numpy as np

from .channels import Channel
from .knee import VARIABLES
from .quality import ADVICE
from .result import Result
from .table import Cell, Column, Table

_CHANNEL = Column("channel", "Channel")
_UNIT = Column("unit", "Unit")
_FLAGS = Column("quality", "Flags")


def _flags(result: Result, channel: Channel) -> str:
    return ", ".join(result.flags(channel))


def cycles(result: Result) -> Table:
    crank = result.cycles.is_crank
    start, turn, end = ("0°", "180°", "360°") if crank else ("Catch", "Finish", "Next catch")
    columns = (
        Column("cycle", "Cycle"),
        Column("used", "Used"),
        Column("start_s", f"{start} (s)", ".2f"),
        Column("turn_s", f"{turn} (s)", ".2f"),
        Column("end_s", f"{end} (s)", ".2f"),
        Column("rate_per_min", "Cadence (rpm)" if crank else "Rate (1/min)"),
        Column("reason", "Why not"),
    )
    rows = (
        (number, c.used, c.start_s, c.turn_s, c.end_s, 60 / c.duration_s, c.reason)
        for number, c in enumerate(result.cycles.cycles, 1)
    )
    return Table(columns, tuple(rows))


def profiles(result: Result) -> Table:
    columns = (
        _CHANNEL,
        Column("cycles", "Cycles"),
        Column("peak_pct", "Peak at (%)"),
        Column("peak", "Peak", ".4g"),
        _UNIT,
        Column("variance_ratio", "Variance ratio", ".2f"),
        _FLAGS,
    )
    rows: list[tuple[Cell, ...]] = []
    for channel in result.profiled:
        p, flags = result.profiles.get(channel.name), _flags(result, channel)
        if p is None:
            rows.append((channel.name, 0, None, None, channel.value_unit, None, flags))
        else:
            peak = float(p.mean.max())
            rows.append((channel.name, p.cycles, p.peak_pct, peak, channel.value_unit, p.variance_ratio, flags))
    return Table(columns, tuple(rows))


def profile_curves(result: Result) -> Table:
    columns = (_CHANNEL, Column("position_pct", ""), Column("mean", ""), Column("sd", ""), _UNIT, _FLAGS)
    rows = (
        (channel.name, float(at), float(mean), float(sd), channel.value_unit, _flags(result, channel))
        for channel in result.profiled
        if (profile := result.profiles.get(channel.name))
        for at, mean, sd in zip(profile.positions_pct, profile.mean, profile.sd, strict=True)
    )
    return Table(columns, tuple(rows))


def onsets(result: Result) -> Table:
    columns = (
        _CHANNEL,
        Column("onset_pct", "Onset (%)"),
        Column("onset_sd_pct", "SD (%)"),
        Column("offset_pct", "Offset (%)"),
        Column("offset_sd_pct", "SD (%)"),
        Column("duration_pct", "Duration (%)"),
        Column("cycles", "Cycles"),
        Column("moved", "Moved"),
        Column("threshold", "Threshold", ".3g"),
        _UNIT,
        Column("status", "Note"),
        _FLAGS,
    )
    rows = (
        (
            *(c.name, t.onset_pct, t.onset_sd_pct, t.offset_pct, t.offset_sd_pct, t.duration_pct),
            *(len(t.activations), sum(len(a.moved) for a in t.activations)),
            *(t.threshold, c.value_unit, t.status, _flags(result, c)),
        )
        for c in result.emg
        if (t := result.timings.get(c.name))
    )
    return Table(columns, tuple(rows))


def bilateral(result: Result) -> Table:
    columns = (
        Column("muscle", "Muscle"),
        Column("left", "Left"),
        Column("right", "Right"),
        Column("r", "r", ".3f"),
        Column("slope", "Slope", ".3f"),
        Column("intercept", "Intercept", ".3f"),
        Column("status", "Note"),
        _FLAGS,
    )
    rows = (
        (
            *(pair.muscle, pair.left.name, pair.right.name, pair.r, pair.slope, pair.intercept, pair.status),
            "; ".join(f"{c.name}: {_flags(result, c)}" for c in (pair.left, pair.right) if result.flags(c)),
        )
        for pair in result.pairs
    )
    return Table(columns, tuple(rows))


def knee(result: Result) -> Table:
    variables = (Column(key, title) for key, title in VARIABLES.items())
    columns = (Column("cycle", "Cycle"), *variables, Column("held_samples", "Samples at the limit"), _FLAGS)
    found = result.knee
    if found is None or not found.strokes:
        return Table(columns, ())
    flags = _flags(result, found.seat)
    means, sds = zip(*(found.mean_sd(key) for key in VARIABLES), strict=True)
    rows = (
        (stroke.cycle + 1, *(getattr(stroke, key) for key in VARIABLES), stroke.held_samples, flags)
        for stroke in found.strokes
    )
    return Table(columns, (("mean", *means, None, flags), ("SD", *sds, None, flags), *rows))


def wavelets(result: Result) -> Table:
    columns = (
        _CHANNEL,
        Column("centre_hz", "Band (Hz)", ".2f"),
        Column("rms", "RMS", ".4g"),
        Column("initial_rms", "First 4 s", ".4g"),
        Column("final_rms", "Last 4 s", ".4g"),
        _UNIT,
        _FLAGS,
    )
    rows = (
        (each.channel.name, centre, rms, initial, final, each.channel.value_unit, _flags(result, each.channel))
        for each in result.spectrograms
        for centre, rms, initial, final in np.c_[each.centres_hz, each.rms, each.initial_rms, each.final_rms].tolist()
    )
    return Table(columns, tuple(rows))


def quality(result: Result) -> Table:
    columns = (
        _CHANNEL,
        Column("used", "Used"),
        Column("kind", "Kind"),
        _FLAGS,
        Column("detail", "What was measured, and what to do"),
    )
    rows = []
    for channel in result.trial.channels:
        checked = result.quality[channel.name]
        detail = " ".join(f"{p.name.capitalize()}: {p.detail}. {ADVICE[p.name]}" for p in checked.problems)
        used = channel.name not in result.excluded
        rows.append((channel.name, used, channel.kind.value, ", ".join(checked.names), detail.strip()))
    return Table(columns, tuple(rows))


TABLES: dict[str, Callable[[Result], Table]] = {
    table.__name__: table for table in (cycles, profiles, profile_curves, onsets, bilateral, knee, wavelets, quality)
}
