"""Tables of muscle synergies."""

from ...figures import FLAGS, POSITION, Column, Table
from ...figures.table import channel_cells
from ..base import Result
from ..rowing_fatigue import FATIGUE
from ..rowing_fatigue.lags import lag_cells
from .compute import Synergies
from .factorisation import SynergySet
from .flags import muscle_flags, set_flags

_SET, _SYNERGY = Column("set", "Set"), Column("synergy", "Synergy")


def summary(result: Result, found: Synergies) -> Table:
    return Table.keyed(
        {
            _SET: own.label,
            Column("rank", "Rank"): own.factors.rank,
            Column("vaf", "VAF", ".3f"): own.factors.vaf,
            Column("r2", "R² (centred)", ".3f"): own.factors.r2,
            Column("rank_by_vaf", "Rank by VAF"): own.rank_by_vaf,
            Column("rank_by_slope", "Rank by slope"): own.rank_by_slope,
            Column("peaks_pct", "Peaks (% of the cycle)"): ", ".join(f"{peak:.1f}" for peak in own.peaks_pct),
            FLAGS: set_flags(result, own.muscles),
        }
        for own in found.sets
    )


def _flagged_sets(result: Result, found: Synergies) -> list[tuple[SynergySet, str]]:
    return [(own, set_flags(result, own.muscles)) for own in found.sets]


def ranks(result: Result, found: Synergies) -> Table:
    columns = (_SET, Column("rank", "Rank"), Column("vaf", "VAF", ".4f"), Column("shuffled_vaf", "Shuffled", ".4f"))
    rows = (
        (each.label, rank, float(vaf), float(chance), flags)
        for each, flags in _flagged_sets(result, found)
        for rank, (vaf, chance) in enumerate(zip(each.curve, each.shuffled_curve, strict=True), 1)
    )
    return Table((*columns, FLAGS), tuple(rows))


def muscle_weights(result: Result, found: Synergies) -> Table:
    pooled = [own.channel for own in fatigue.muscles] if (fatigue := FATIGUE.of(result)) else []
    channels = {channel.name: channel for channel in (*result.trial.channels, *pooled)}
    return Table.keyed(
        {
            _SET: own.label,
            _SYNERGY: k + 1,
            **channel_cells(channels[name]),
            Column("weight", "Weight", ".3f"): float(own.factors.weights[muscle, k]),
            Column("muscle_vaf", "Muscle's VAF", ".3f"): float(own.factors.muscle_vaf[muscle]),
            FLAGS: muscle_flags(result, name),
        }
        for own in found.sets
        for k in range(own.factors.rank)
        for muscle, name in enumerate(own.muscles)
    )


def activations(result: Result, found: Synergies) -> Table:
    columns = (_SET, _SYNERGY, POSITION, Column("activation", "Activation", ".3f"), FLAGS)
    rows = (
        (each.label, number, 100 * point / each.points, float(value), flags)
        for each, flags in _flagged_sets(result, found)
        for number, curve in enumerate(each.factors.mean_activations(each.points), 1)
        for point, value in enumerate(curve)
    )
    return Table(columns, tuple(rows))


def matches(result: Result, found: Synergies) -> Table:
    return Table.keyed(
        {
            Column("base", "Set"): match.base,
            Column("other", "Against"): match.other,
            _SYNERGY: k + 1,
            Column("weight_r", "r of weights", ".3f"): float(match.weight_r[k]),
            Column("r_max", "r_max", ".3f"): float(match.r_max[k]),
            **lag_cells(result, float(match.lag_pct[k])),
            Column("cos_angle", "Cosine of mean principal angle", ".3f"): match.cos_angle,
            Column("reconstruction_vaf", "VAF with the set's weights", ".3f"): match.reconstruction_vaf,
            FLAGS: "; ".join(filter(None, (set_flags(result, match.muscles), match.other_flags))),
        }
        for match in found.matches
        for k in range(match.factors.rank)
    )
