"""Tables of the kept stretches, and of the one that is selected."""

from collections.abc import Sequence

import numpy as np

from ...figures import CHANNEL, FLAGS, MUSCLE, SIDE, UNIT, Column, Table
from ...model import handy_unit, shown_unit
from ...model.stretches import USES
from ..base import Result
from .compute import Kept, Measured

_RMS, _PEAK = Column("rms", "RMS", ".4g"), Column("peak", "Peak", ".4g")
_MVC = Column("mean_pct_mvc", "Mean (% MVC)")


def kept_table(result: Result, kept: Sequence[Kept]) -> Table:
    return Table.keyed(
        {
            Column("stretch", "Stretch"): own.stretch.name,
            Column("use", "Use"): USES[own.stretch.use],
            Column("start_s", "From (s)", ".3f"): own.stretch.start_s,
            Column("end_s", "To (s)", ".3f"): own.stretch.end_s,
            CHANNEL: own.measured.channel.name,
            _RMS: own.measured.rms,
            Column("iemg", "iEMG (× s)", ".4g"): own.measured.iemg,
            _PEAK: own.measured.peak,
            UNIT: own.measured.channel.value_unit,
            Column("median_hz", "Median frequency (Hz)"): own.measured.median_hz,
            _MVC: own.measured.mean_pct_mvc,
            Column("band_passed", "Band-passed"): own.measured.is_filtered,
            Column("raw_rms", "Raw RMS", ".4g"): own.raw_rms,
            Column("missing_pct", "Missing (%)"): own.measured.missing_pct,
            FLAGS: own.flags,
        }
        for own in kept
    )


def selection_table(result: Result, measured: Sequence[Measured]) -> Table:
    """Narrow enough to stand beside the signals. Muscle and side come last, so that they hide no number."""
    has_mvc = any(np.isfinite(own.mean_pct_mvc) for own in measured)
    return Table.keyed(
        {
            CHANNEL: result.marked(own.channel.name),
            _RMS: factor * own.rms,
            Column("iemg", "iEMG", ".4g"): factor * own.iemg,
            _PEAK: factor * own.peak,
            UNIT: shown_unit(unit) if unit else None,
            Column("median_hz", "MDF (Hz)"): own.median_hz,
            **({Column("mean_pct_mvc", "% MVC", ".0f"): own.mean_pct_mvc} if has_mvc else {}),
            MUSCLE: own.channel.muscle,
            SIDE: own.channel.side.value,
        }
        for own in measured
        for factor, unit in [handy_unit(own.channel.value_unit, own.peak)]
    )
