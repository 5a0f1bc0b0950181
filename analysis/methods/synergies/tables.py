"""Tables of muscle synergies."""

from ...figures import CHANNEL, FLAGS, POSITION, Column, Table
from ..base import Result
from .compute import Synergies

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
            FLAGS: result.named_flags(*own.muscles),
        }
        for own in found.sets
    )


def ranks(result: Result, found: Synergies) -> Table:
    columns = (_SET, Column("rank", "Rank"), Column("vaf", "VAF", ".4f"), Column("shuffled_vaf", "Shuffled", ".4f"))
    rows = (
        (each.label, rank, float(vaf), float(chance))
        for each in found.sets
        for rank, (vaf, chance) in enumerate(zip(each.curve, each.shuffled_curve, strict=True), 1)
    )
    return Table(columns, tuple(rows))


def muscle_weights(result: Result, found: Synergies) -> Table:
    return Table.keyed(
        {
            _SET: own.label,
            _SYNERGY: k + 1,
            CHANNEL: name,
            Column("weight", "Weight", ".3f"): float(own.factors.weights[muscle, k]),
            Column("muscle_vaf", "Muscle's VAF", ".3f"): float(own.factors.muscle_vaf[muscle]),
            FLAGS: result.flag_text(name),
        }
        for own in found.sets
        for k in range(own.factors.rank)
        for muscle, name in enumerate(own.muscles)
    )


def activations(result: Result, found: Synergies) -> Table:
    columns = (_SET, _SYNERGY, POSITION, Column("activation", "Activation", ".3f"))
    rows = (
        (each.label, number, 100 * point / each.points, float(value))
        for each in found.sets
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
            Column("lag_pct", "Later by (%)"): float(match.lag_pct[k]),
            Column("cos_angle", "Cosine of mean principal angle", ".3f"): match.cos_angle,
            Column("reconstruction_vaf", "VAF with the set's weights", ".3f"): match.reconstruction_vaf,
        }
        for match in found.matches
        for k in range(match.factors.rank)
    )
