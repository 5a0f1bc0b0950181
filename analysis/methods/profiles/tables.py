"""Tables of the profiles."""

import numpy as np

from ...figures import CHANNEL, FLAGS, POSITION, UNIT, Column, Table
from ...figures.table import Cell
from ...model import Array, Channel, Kind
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
    """Every used cycle of every envelope, a column a muscle, in the channels' own units.

    Each is in its own leg's cycle, as in the profiles, and blank where that leg has none.
    """
    channels = [c for c in result.included(Kind.EMG) if c.name in result.envelopes] if profiles else []
    points, flags = result.settings.cycle_points, result.named_flags(*channels)
    fractions = np.linspace(0, 1, points, endpoint=False)

    def curve(channel: Channel, index: int) -> Array:
        cycle = result.cycles.for_channel(channel).cycles[index]
        values = result.envelopes[channel.name].at(cycle.times_at(fractions)) if cycle.used else np.full(points, np.nan)
        return np.roll(values, round(result.cycles.shift_pct(channel) / 100 * points))

    rows: list[tuple[Cell, ...]] = []
    for index, cycle in enumerate(result.cycles.cycles):
        if cycle.used and channels:
            table = np.column_stack([100 * fractions, *(curve(channel, index) for channel in channels)])
            rows += [(index + 1, *values, flags) for values in table.tolist()]
    headings = (f"{c.name} ({c.value_unit})" if c.value_unit else c.name for c in channels)
    muscles = (Column(heading, heading, ".4g") for heading in headings)
    return Table((Column("cycle", "Cycle"), POSITION, *muscles, FLAGS), tuple(rows))
