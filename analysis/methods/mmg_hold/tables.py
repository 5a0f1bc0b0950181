"""Tables of the hold."""

import numpy as np

from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ..base import Result
from .compute import HeldBands


def segments(result: Result, found: HeldBands) -> Table:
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
            *(each.channel.value_unit and f"({each.channel.value_unit})^2", result.flag_text(each.channel)),
        )
        for each in found.spectrograms
    )
    return Table(columns, tuple(rows))


def seconds(result: Result, found: HeldBands) -> Table:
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
        for each in found.spectrograms
        for epoch, start_s in enumerate(found.hold.epochs_s()[:, 0].tolist())
        for centre, rms, ratio in zip(
            each.centres_hz, each.epoch_rms[:, epoch], each.normalised_epochs[:, epoch], strict=True
        )
    )
    return Table(columns, tuple(rows))
