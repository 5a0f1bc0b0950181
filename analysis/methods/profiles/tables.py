"""Tables of the profiles."""

import numpy as np

from ...figures import CHANNEL, FLAGS, POSITION, UNIT, Column, Table
from ...figures.table import Cell
from ..base import Result
from .compute import Profiles, profile_unit, profiled


def summary(result: Result, profiles: Profiles) -> Table:
    return Table.keyed(
        {
            CHANNEL: channel.name,
            Column("cycles", "Cycles"): own.cycles if (own := profiles.get(channel.name)) else 0,
            Column("peak_pct", "Peak at (%)"): own.peak_pct if own else None,
            Column("peak", "Peak", ".4g"): float(own.mean.max()) if own else None,
            UNIT: profile_unit(result, channel),
            Column("variance_ratio", "Variance ratio", ".2f"): own.variance_ratio if own else None,
            FLAGS: result.flag_text(channel),
        }
        for channel in profiled(result)
    )


def profile_curves(result: Result, profiles: Profiles) -> Table:
    columns = (CHANNEL, POSITION, Column("mean", "Mean", ".4g"), Column("sd", "SD", ".4g"), UNIT, FLAGS)
    rows = (
        (channel.name, float(at), float(mean), float(sd), profile_unit(result, channel), result.flag_text(channel))
        for channel in profiled(result)
        if (profile := profiles.get(channel.name))
        for at, mean, sd in zip(profile.positions_pct, profile.mean, profile.sd, strict=True)
    )
    return Table(columns, tuple(rows))


def cycle_curves(result: Result, profiles: Profiles) -> Table:
    """Every used cycle of every envelope, a column a muscle, in the channels' own units."""
    names = [name for name in result.envelopes if name not in result.excluded] if profiles else []
    fractions = np.linspace(0, 1, result.settings.cycle_points, endpoint=False)
    rows: list[tuple[Cell, ...]] = []
    for number, cycle in enumerate(result.cycles.cycles, 1):
        if cycle.used and names:
            curves = (result.envelopes[name].at(cycle.times_at(fractions)) for name in names)
            rows += [(number, *values) for values in np.column_stack([100 * fractions, *curves]).tolist()]
    units = {channel.name: channel.value_unit for channel in result.trial.channels}
    headings = (f"{name} ({units[name]})" if units[name] else name for name in names)
    muscles = (Column(heading, heading, ".4g") for heading in headings)
    return Table((Column("cycle", "Cycle"), POSITION, *muscles), tuple(rows))
