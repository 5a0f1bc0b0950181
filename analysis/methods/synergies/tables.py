"""Tables of muscle synergies."""

from ...figures import CHANNEL, FLAGS, POSITION, Column, Table
from ..base import Result
from .compute import Synergies

_SET, _SYNERGY = Column("set", "Set"), Column("synergy", "Synergy")


def summary(result: Result, found: Synergies) -> Table:
    columns = (
        _SET,
        Column("rank", "Rank"),
        Column("vaf", "VAF", ".3f"),
        Column("r2", "R² (centred)", ".3f"),
        Column("rank_by_vaf", "Rank by VAF"),
        Column("rank_by_slope", "Rank by slope"),
        Column("peaks_pct", "Peaks (% of the cycle)"),
        FLAGS,
    )
    rows = (
        (
            *(s.label, s.factors.rank, s.factors.vaf, s.factors.r2, s.rank_by_vaf, s.rank_by_slope),
            ", ".join(f"{100 * peak / s.points:.1f}" for peak in s.factors.mean_activations(s.points).argmax(axis=1)),
            result.named_flags(*s.muscles),
        )
        for s in found.sets
    )
    return Table(columns, tuple(rows))


def ranks(result: Result, found: Synergies) -> Table:
    columns = (_SET, Column("rank", "Rank"), Column("vaf", "VAF", ".4f"), Column("shuffled_vaf", "Shuffled", ".4f"))
    rows = (
        (each.label, rank, float(vaf), float(chance))
        for each in found.sets
        for rank, (vaf, chance) in enumerate(zip(each.curve, each.shuffled_curve, strict=True), 1)
    )
    return Table(columns, tuple(rows))


def muscle_weights(result: Result, found: Synergies) -> Table:
    columns = (
        _SET,
        _SYNERGY,
        CHANNEL,
        Column("weight", "Weight", ".3f"),
        Column("muscle_vaf", "Muscle's VAF", ".3f"),
        FLAGS,
    )
    rows = (
        (each.label, number, name, float(weight), float(vaf), result.flag_text(name))
        for each in found.sets
        for number, weights in enumerate(each.factors.weights.T, 1)
        for name, weight, vaf in zip(each.muscles, weights, each.factors.muscle_vaf, strict=True)
    )
    return Table(columns, tuple(rows))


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
    columns = (
        Column("base", "Set"),
        Column("other", "Against"),
        _SYNERGY,
        Column("weight_r", "r of weights", ".3f"),
        Column("r_max", "r_max", ".3f"),
        Column("lag_pct", "Later by (%)"),
        Column("cos_angle", "Cosine of mean principal angle", ".3f"),
        Column("reconstruction_vaf", "VAF with the set's weights", ".3f"),
    )
    rows = (
        (
            m.base,
            m.other,
            k + 1,
            float(m.weight_r[k]),
            float(m.r_max[k]),
            float(m.lag_pct[k]),
            m.cos_angle,
            m.reconstruction_vaf,
        )
        for m in found.matches
        for k in range(m.factors.rank)
    )
    return Table(columns, tuple(rows))
