"""Tables of cycles, and of what muscles do within them."""

import numpy as np

from ...figures.table import Cell, Column, Table
from ..base.columns import CHANNEL, FLAGS, UNIT, flags_of
from ..base.result import Result


def cycles(result: Result) -> Table:
    crank = result.cycles.is_crank
    start, turn, end = ("0°", "180°", "360°") if crank else ("Start", "Turn", "End")
    if result.cycles.is_rowing:
        start, turn, end = "Catch", "Finish", "Next catch"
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
        CHANNEL,
        Column("cycles", "Cycles"),
        Column("peak_pct", "Peak at (%)"),
        Column("peak", "Peak", ".4g"),
        UNIT,
        Column("variance_ratio", "Variance ratio", ".2f"),
        FLAGS,
    )
    rows: list[tuple[Cell, ...]] = []
    for channel in result.profiled:
        p, flags = result.profiles.get(channel.name), flags_of(result, channel)
        if p is None:
            rows.append((channel.name, 0, None, None, result.profile_unit(channel), None, flags))
        else:
            peak = float(p.mean.max())
            rows.append(
                (channel.name, p.cycles, p.peak_pct, peak, result.profile_unit(channel), p.variance_ratio, flags)
            )
    return Table(columns, tuple(rows))


def profile_curves(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("position_pct", "Position (%)"),
        Column("mean", "Mean", ".4g"),
        Column("sd", "SD", ".4g"),
        UNIT,
        FLAGS,
    )
    rows = (
        (channel.name, float(at), float(mean), float(sd), result.profile_unit(channel), flags_of(result, channel))
        for channel in result.profiled
        if (profile := result.profiles.get(channel.name))
        for at, mean, sd in zip(profile.positions_pct, profile.mean, profile.sd, strict=True)
    )
    return Table(columns, tuple(rows))


def cycle_curves(result: Result) -> Table:
    """Every used cycle of every envelope, a column a muscle, in the channels' own units."""
    names = [name for name in result.envelopes if name not in result.excluded] if result.profiles else []
    fractions = np.linspace(0, 1, result.settings.cycle_points, endpoint=False)
    rows = (
        (number, *values)
        for number, cycle in enumerate(result.cycles.cycles, 1)
        if cycle.used and names
        for values in np.column_stack(
            [100 * fractions, *(result.envelopes[n].at(cycle.times_at(fractions)) for n in names)]
        ).tolist()
    )
    units = {channel.name: channel.value_unit for channel in result.trial.channels}
    headings = (f"{name} ({units[name]})" if units[name] else name for name in names)
    muscles = (Column(heading, heading, ".4g") for heading in headings)
    return Table((Column("cycle", "Cycle"), Column("position_pct", "Position (%)"), *muscles), tuple(rows))


def onsets(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("onset_pct", "Onset (%)"),
        Column("onset_sd_pct", "SD (%)"),
        Column("offset_pct", "Offset (%)"),
        Column("offset_sd_pct", "SD (%)"),
        Column("duration_pct", "Duration (%)"),
        Column("cycles", "Cycles"),
        Column("moved", "Moved"),
        Column("threshold", "Threshold", ".3g"),
        UNIT,
        Column("status", "Note"),
        FLAGS,
    )
    rows = (
        (
            *(c.name, t.onset_pct, t.onset_sd_pct, t.offset_pct, t.offset_sd_pct, t.duration_pct),
            *(len(t.activations), sum(len(a.moved) for a in t.activations)),
            *(t.threshold, c.value_unit, t.status, flags_of(result, c)),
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
        FLAGS,
    )
    rows = (
        (
            *(pair.muscle, pair.left.name, pair.right.name, pair.r, pair.slope, pair.intercept, pair.status),
            "; ".join(f"{c.name}: {flags_of(result, c)}" for c in (pair.left, pair.right) if result.flags(c)),
        )
        for pair in result.pairs
    )
    return Table(columns, tuple(rows))
