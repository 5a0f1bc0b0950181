"""Tables of the hold."""

import numpy as np

from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ...model import Channel
from ..base import Result
from .compute import HeldBands


def _flags(result: Result, found: HeldBands, channel: Channel) -> str:
    """A segment also rests on what placed it."""
    return "; ".join(filter(None, (result.flag_text(channel), found.flags)))


def endurance(result: Result, found: HeldBands) -> Table:
    row = {
        Column("endurance_s", "Endurance (s)"): found.hold.endurance_s,
        Column("start_s", "Hold from (s)"): found.hold.start_s,
        Column("end_s", "Hold to (s)"): found.hold.end_s,
        Column("source", "Found by"): found.guide.source or None,
        Column("source_channels", "In"): found.guide.name or None,
        FLAGS: found.endurance_flags,
    }
    return Table.keyed([row])


def segments(result: Result, found: HeldBands) -> Table:
    return Table.keyed(
        {
            CHANNEL: own.channel.name,
            Column("initial_peak_hz", "Peak band, initial (Hz)"): own.peak_hz(own.initial_rms),
            Column("final_peak_hz", "Final (Hz)"): own.peak_hz(own.final_rms),
            Column("initial_power", "Total power, initial", ".4g"): float(np.sum(own.initial_rms**2)),
            Column("final_power", "Final", ".4g"): float(np.sum(own.final_rms**2)),
            Column("power_unit", "Unit"): own.channel.value_unit and f"({own.channel.value_unit})^2",
            FLAGS: _flags(result, found, own.channel),
        }
        for own in found.spectrograms
    )


def seconds(result: Result, found: HeldBands) -> Table:
    return Table.keyed(
        {
            CHANNEL: own.channel.name,
            Column("start_s", "Second from (s)", ".2f"): start_s,
            Column("centre_hz", "Band (Hz)", ".2f"): centre_hz,
            Column("rms", "RMS", ".4g"): float(own.epoch_rms[band, epoch]),
            Column("normalised", "Over the first second", ".3f"): float(own.normalised_epochs[band, epoch]),
            UNIT: own.channel.value_unit,
            FLAGS: _flags(result, found, own.channel),
        }
        for own in found.spectrograms
        for epoch, start_s in enumerate(found.hold.epochs_s()[:, 0].tolist())
        for band, centre_hz in enumerate(own.centres_hz.tolist())
    )
