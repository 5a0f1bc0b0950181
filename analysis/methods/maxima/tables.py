"""Tables of the maximal contractions."""

from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ..base import Result
from .compute import Shares

_ATTEMPT, _NUMBER = Column("attempt", "Attempt"), Column("trial_number", "Trial no.")


def maxima_table(result: Result, shares: Shares | None) -> Table:
    if result.maxima is None or shares is None:
        return Table((), ())
    best = result.maxima.best
    return Table.keyed(
        {
            CHANNEL: channel.name,
            Column("mean_pct_mvc", "Mean (% MVC)"): own.mean_pct if (own := shares.get(channel.name)) else None,
            Column("peak_pct_mvc", "Highest 0.5 s (% MVC)"): own.peak_pct if own else None,
            Column("maximum", "Maximum", ".4g"): peak.value if (peak := best.get(channel.name)) else None,
            UNIT: channel.value_unit,
            _ATTEMPT: peak.attempt.title if peak else None,
            _NUMBER: peak.attempt.number if peak else None,
            FLAGS: ", ".join([*result.flags(channel), *([] if peak else ["no maximal contraction"])]),
        }
        for channel in sorted(result.emg, key=lambda channel: channel.name not in best)
    )


def attempts_table(result: Result, shares: Shares | None) -> Table:
    if result.maxima is None:
        return Table((), ())
    best = result.maxima.best
    return Table.keyed(
        {
            CHANNEL: channel.name,
            _ATTEMPT: peak.attempt.title,
            _NUMBER: peak.attempt.number,
            Column("peak", "Peak", ".4g"): peak.value,
            UNIT: channel.value_unit,
            Column("best", "Best"): peak is best.get(channel.name),
            Column("reason", "Not used, because"): str(peak.effort.problem or ""),
        }
        for channel in result.emg
        for peak in result.maxima.peaks[channel.name]
    )
