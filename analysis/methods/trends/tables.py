"""Tables of the trends."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ..base import Result
from .compute import QUANTITIES, Trend


def line_ends(result: Result, trends: Sequence[Trend]) -> Table:
    """The ends of each measure's least-squares line."""
    ends = (
        Column(f"{end}_{key}", f"{title}, {end}" + (" (Hz)" if key.endswith("_hz") else ""), ".4g")
        for key, title in QUANTITIES.items()
        for end in ("first", "last")
    )
    rows: Iterable[Any] = (
        (
            t.channel.name,
            *(value for key in QUANTITIES for value in t.line(key)),
            t.channel.value_unit,
            result.flag_text(t.channel),
        )
        for t in trends
    )
    return Table((CHANNEL, *ends, UNIT, FLAGS), tuple(rows))


def all_values(result: Result, trends: Sequence[Trend]) -> Table:
    measures = (
        Column(key, title + (" (Hz)" if key.endswith("_hz") else ""), ".4g") for key, title in QUANTITIES.items()
    )
    rows = (
        (t.channel.name, *values, t.channel.value_unit)
        for t in trends
        for values in np.column_stack([t.times_s, *(getattr(t, key) for key in QUANTITIES)]).tolist()
    )
    return Table((CHANNEL, Column("time_s", "Time (s)", ".2f"), *measures, UNIT), tuple(rows))
