"""A lag in % of the cycle, and in the unit of Turpin et al. (2011), for whom drive and recovery are 100 % each."""

from ...figures import Cell, Column
from ..base import Result


def has_phases(result: Result) -> bool:
    """Whether each phase takes half of a profile's points. A crank's turns are never split."""
    return result.settings.split_phases and not result.cycles.is_crank


def phase_lag_pct(lag_pct: float, is_split: bool) -> float | None:
    return 2 * lag_pct if is_split else None


def lag_cells(result: Result, lag_pct: float) -> dict[Column, Cell]:
    return {
        Column("lag_pct", "Later by (% of cycle)"): lag_pct,
        Column("lag_phase_pct", "(% of a phase)"): phase_lag_pct(lag_pct, has_phases(result)),
    }
