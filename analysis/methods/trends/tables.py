"""Tables of the trends."""

from collections.abc import Sequence

import numpy as np

from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ..base import Result
from .compute import QUANTITIES, Trend


def _column(quantity: str, end: str = "") -> Column:
    key, title = (f"{end}_{quantity}", f"{QUANTITIES[quantity]}, {end}") if end else (quantity, QUANTITIES[quantity])
    return Column(key, f"{title} (Hz)" if quantity.endswith("_hz") else title, ".4g")


def line_ends(result: Result, trends: Sequence[Trend]) -> Table:
    """The ends of each quantity's least-squares line."""
    return Table.keyed(
        {
            CHANNEL: own.channel.name,
            **{_column(key, end): own.line(key)[k] for key in QUANTITIES for k, end in enumerate(("first", "last"))},
            UNIT: own.channel.value_unit,
            Column("step", "Taken by"): own.step,
            FLAGS: result.flag_text(own.channel),
        }
        for own in trends
    )


def all_values(result: Result, trends: Sequence[Trend]) -> Table:
    rows = (
        (t.channel.name, *values, t.channel.value_unit, result.flag_text(t.channel))
        for t in trends
        for values in np.column_stack([t.times_s, *(getattr(t, key) for key in QUANTITIES)]).tolist()
    )
    return Table((CHANNEL, Column("time_s", "Time (s)", ".2f"), *map(_column, QUANTITIES), UNIT, FLAGS), tuple(rows))
