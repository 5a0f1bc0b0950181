"""How synergies are found, as settings and as a sentence."""

from typing import Literal

from ...model import Settings
from ...model.settings import setting


class SynergySettings(Settings):
    synergy_input: Literal["mean_profile", "all_cycles"] = setting("mean_profile", "Factorise", "Synergies")
    synergy_rule: Literal["vaf", "slope"] = setting("vaf", "Rank rule", "Synergies")
    synergy_vaf_pct: float = setting(90.0, "VAF above (%)", "Synergies", gt=0, lt=100)
    synergy_slope_pct: float = setting(75.0, "Slope under (% of chance)", "Synergies", gt=0, le=100)
    synergy_rank: int | None = setting(None, "Fixed rank", "Synergies", ge=1, le=64)
    synergy_starts: int = setting(10, "Random starts", "Synergies", ge=1, le=100)
    synergy_solver: Literal["hals", "multiplicative"] = setting("hals", "Solver", "Synergies")
    seed: int = setting(0, "Seed", "Synergies", ge=0, le=2**31)
    compare_file: str = setting("", "Compare with", "Synergies", scope="companion")


def sentence(settings: Settings) -> str:
    s = settings.of(SynergySettings)
    data = "the mean profiles, each over its maximum" if s.synergy_input == "mean_profile" else "all cycles end to end"
    solver = (
        "multiplicative updates" if s.synergy_solver == "multiplicative" else "hierarchical alternating least squares"
    )
    rule = f"the least that accounted for over {s.synergy_vaf_pct:g} % of the uncentred variance (VAF)"
    if s.synergy_rule == "slope":
        rule = f"that past which the VAF rose by under {s.synergy_slope_pct:g} % of its rise for shuffled data"
    return (
        f"Synergies were found in {data} by non-negative matrix factorisation ({solver}, best of {s.synergy_starts} "
        f"starts, seed {s.seed}). Their number was {f'fixed at {s.synergy_rank}' if s.synergy_rank else rule}."
    )
