"""Tables of frequency content and channel quality."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...figures.table import Column, Table
from ...signals.quality import ADVICE
from ..base.columns import CHANNEL, FLAGS, UNIT, flags_of
from ..base.result import Result
from ..trends.compute import MEASURES


def wavelets(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("centre_hz", "Band (Hz)", ".2f"),
        Column("rms", "RMS", ".4g"),
        Column("initial_rms", "Initial", ".4g"),
        Column("final_rms", "Final", ".4g"),
        UNIT,
        FLAGS,
    )
    rows = (
        (each.channel.name, centre, rms, initial, final, each.channel.value_unit, flags_of(result, each.channel))
        for each in result.spectrograms
        for centre, rms, initial, final in np.c_[each.centres_hz, each.rms, each.initial_rms, each.final_rms].tolist()
    )
    return Table(columns, tuple(rows))


def quality(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("used", "Used"),
        Column("kind", "Kind"),
        FLAGS,
        Column("detail", "What was measured, and what to do"),
    )
    rows = []
    for channel in result.trial.channels:
        checked = result.quality[channel.name]
        detail = " ".join(f"{p.name.capitalize()}: {p.detail}. {ADVICE[p.name]}" for p in checked.problems)
        used = channel.name not in result.excluded
        rows.append((channel.name, used, channel.kind.value, ", ".join(checked.names), detail.strip()))
    return Table(columns, tuple(rows))


def hold(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("initial_peak_hz", "Peak band, initial (Hz)"),
        Column("final_peak_hz", "Final (Hz)"),
        Column("initial_power", "Total power, initial", ".4g"),
        Column("final_power", "Final", ".4g"),
        Column("power_unit", "Unit"),
        FLAGS,
    )
    rows = (
        (
            *(each.channel.name, each.peak_hz(each.initial_rms), each.peak_hz(each.final_rms)),
            *(float(np.sum(each.initial_rms**2)), float(np.sum(each.final_rms**2))),
            *(each.channel.value_unit and f"({each.channel.value_unit})^2", flags_of(result, each.channel)),
        )
        for each in result.spectrograms
        if result.hold
    )
    return Table(columns, tuple(rows))


def hold_epochs(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("start_s", "Second from (s)", ".2f"),
        Column("centre_hz", "Band (Hz)", ".2f"),
        Column("rms", "RMS", ".4g"),
        Column("normalised", "Over the first second", ".3f"),
        UNIT,
    )
    rows = (
        (each.channel.name, start_s, float(centre), float(rms), float(ratio), each.channel.value_unit)
        for each in result.spectrograms
        for epoch, start_s in enumerate(result.hold.epochs_s()[:, 0].tolist() if result.hold else ())
        for centre, rms, ratio in zip(
            each.centres_hz, each.epoch_rms[:, epoch], each.normalised_epochs[:, epoch], strict=True
        )
    )
    return Table(columns, tuple(rows))


def trends(result: Result) -> Table:
    """The ends of each measure's least-squares line."""
    ends = (
        Column(f"{end}_{key}", f"{title}, {end}" + " (Hz)" * key.endswith("_hz"), ".4g")
        for key, title in MEASURES.items()
        for end in ("first", "last")
    )
    rows: Iterable[Any] = (
        (
            t.channel.name,
            *(value for key in MEASURES for value in t.line(key)),
            t.channel.value_unit,
            flags_of(result, t.channel),
        )
        for t in result.trends
    )
    return Table((CHANNEL, *ends, UNIT, FLAGS), tuple(rows))


def trend_values(result: Result) -> Table:
    measures = (Column(key, title + " (Hz)" * key.endswith("_hz"), ".4g") for key, title in MEASURES.items())
    rows = (
        (t.channel.name, *values, t.channel.value_unit)
        for t in result.trends
        for values in np.column_stack([t.times_s, *(getattr(t, key) for key in MEASURES)]).tolist()
    )
    return Table((CHANNEL, Column("time_s", "Time (s)", ".2f"), *measures, UNIT), tuple(rows))
