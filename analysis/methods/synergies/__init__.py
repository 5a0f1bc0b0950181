"""Muscle synergies by non-negative matrix factorisation."""

from collections.abc import Sequence
from typing import Any

from ..base import Figure, Listing, Method, Result, every_row
from ..rowing_fatigue import FATIGUE
from . import groups, tables
from .charts import synergies_chart
from .compute import Synergies, find_synergies
from .factorisation import Factors
from .flags import set_flags
from .settings import SynergySettings, sentence


def describe_factors(factors: Factors, muscles: Sequence[str], activations: Any) -> dict[str, Any]:
    """Weights and activations have one list a synergy."""
    fit = {key: getattr(factors, key) for key in ("rank", "vaf", "r2", "muscle_vaf")}
    return {**fit, "muscles": list(muscles), "weights": factors.weights.T, "activations": activations}


def _json(result: Result, found: Synergies | None) -> dict[str, Any]:
    sets = [
        {
            "set": each.label,
            **describe_factors(each.factors, each.muscles, each.factors.mean_activations(each.points)),
            "peak_pct": each.peaks_pct,
            "vaf_curve": each.curve,
            "shuffled_vaf_curve": each.shuffled_curve,
            "rank_by_vaf": each.rank_by_vaf,
            "rank_by_slope": each.rank_by_slope,
            "quality": set_flags(result, each.muscles),
        }
        for each in (found.sets if found else ())
    ]
    return {"synergies": sets, "synergy_matches": tables.matches(result, found).records() if found else []}


_HINT = "To compare two trials, choose the other under Settings."
SYNERGIES: Method[Synergies] = Method(
    name="synergies",
    title="Synergies",
    compute=find_synergies,
    uses=[FATIGUE],
    offered=lambda settings: settings.cycle_source != "no_cycles",
    settings=SynergySettings,
    sentence=sentence,
    emg="envelopes",
    json=_json,
    tables={
        "synergies": Listing("Rank and fit", tables.summary, every_row),
        "synergy_matches": Listing("Similarity", tables.matches, every_row),
        "synergy_weights": Listing("Weights", tables.muscle_weights),
        "synergy_activations": Listing("Activations", tables.activations),
        "synergy_ranks": Listing("VAF curve", tables.ranks),
    },
    figures=[Figure("Synergies", synergies_chart, _HINT, repeated_by="set")],
    measures=groups.MEASURES,
    note=groups.note,
    findings={"VAF curves": groups.vaf_curves, "Synergies": groups.start_and_end},
)
