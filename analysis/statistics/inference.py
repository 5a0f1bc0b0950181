"""A whole analysis of variance, as plain data and as tables."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..figures import Column, Table
from .anova import Effect, mixed_anova
from .comparisons import Check, Comparison, check_assumptions, compare_levels
from .design import Design, Observation, arrange, is_scattered, unwrapped

ALPHA = 0.05
MOST_PAIRS = 66
_EFFECTS = (
    *(Column("term", "Effect"), Column("df1", "df1"), Column("df2", "df2"), Column("F", "F", ".2f")),
    *(Column("p", "p", "p"), Column("epsilon", "ε", ".2f"), Column("sphericity_p", "Mauchly p", "p")),
    *(Column("eta2", "Partial η²", ".2f"), Column("eta2_low", "95 % from", ".2f"), Column("eta2_high", "to", ".2f")),
)
_COMPARISONS = (
    *(Column("at", "At"), Column("first", "First"), Column("second", "Second")),
    *(Column("difference", "Difference", ".3g"), Column("low", "95 % from", ".3g"), Column("high", "to", ".3g")),
    *(Column("t", "t", ".2f"), Column("df", "df"), Column("p_bonferroni", "p Bonferroni", "p")),
    *(Column("p_tukey", "p Tukey", "p"), Column("d", "d", ".2f")),
)
_CHECKS = (Column("test", "Test"), Column("of", "Of"), Column("statistic", "W", ".3f"), Column("p", "p", "p"))


@dataclass(frozen=True, eq=False)
class Inference:
    design: Design
    effects: list[Effect]
    comparisons: list[Comparison]
    checks: list[Check]
    notes: list[str]

    def described(self) -> dict[str, Any]:
        lists: dict[str, list[Any]] = {"effects": self.effects, "comparisons": self.comparisons, "checks": self.checks}
        return {
            "subjects": self.design.subjects,
            "between": dict(self.design.between),
            "within": dict(self.design.within),
            **{key: [asdict(each) for each in items] for key, items in lists.items()},
            "warnings": self.notes,
        }

    def tables(self) -> dict[str, Table]:
        """By caption. Of the comparisons, those that follow a significant effect."""
        found = {effect.term for effect in self.effects if effect.p < ALPHA}
        following = [each for each in self.comparisons if each.at or each.factor in found]
        return {
            f"ANOVA, {len(self.design.subjects)} subjects": Table.of(_EFFECTS, map(asdict, self.effects)),
            "comparisons": Table.of(_COMPARISONS, map(asdict, following)),
            "assumptions": Table.of(_CHECKS, map(asdict, self.checks)),
        }


def _cut_notes(design: Design, period: float) -> list[str]:
    """Where a linear test of positions depends on the place at which the circle is cut."""
    cells, notes = design.values.reshape(len(design.subjects), -1), []
    means = cells.mean(axis=1)
    if design.between and (
        is_scattered(design.residuals(means), period) or np.ptp(design.group_means(means)) > period / 2
    ):
        notes.append(
            f"The subjects lie all round the cycle, so the test of {' and '.join(design.between)} between subjects "
            "depends on where the cycle is cut. Use a circular test, such as Watson's, for that."
        )
    if design.within:
        changes = (cells - means[:, None]) * cells.shape[1] / (cells.shape[1] - 1)
        if any(is_scattered(column, period) for column in design.residuals(changes).T):
            notes.append(
                f"The subjects' own differences lie all round the cycle, so the test of {' and '.join(design.within)} "
                "depends on which way round they are taken. Check the subjects that lie furthest out."
            )
    return notes


def infer(
    observations: Sequence[Observation], between: Sequence[str], within: Sequence[str], period: float | None = None
) -> Inference:
    """Compares the levels of every factor, and for a significant pair of factors the smaller at each of the other.

    With a `period`, the values are positions in a cycle of that length.
    """
    design = arrange(unwrapped(observations, period) if period else observations, between, within)
    effects, checks, notes = mixed_anova(design), check_assumptions(design), list(design.notes)
    notes += _cut_notes(design, period) if period else []
    sizes = {factor: len(levels) for factor, levels in {**design.between, **design.within}.items()}
    wanted = [(factor, "") for factor in sizes]
    significant = {effect.term for effect in effects if effect.p < ALPHA}
    wanted += [
        (a, b) if sizes[a] <= sizes[b] else (b, a) for a in sizes for b in sizes if a != b and f"{a}:{b}" in significant
    ]
    comparisons = []
    for factor, at_each in wanted:
        if (count := math.comb(sizes[factor], 2) * sizes.get(at_each, 1)) <= MOST_PAIRS:
            comparisons += compare_levels(design, factor, at_each)
        elif at_each or factor in significant:
            where = f" at each {at_each}" if at_each else ""
            notes.append(f"The {count} pairs of {factor}{where} are not compared; the limit is {MOST_PAIRS}.")
    doubts = {"Shapiro-Wilk": "The values may not be normal", "Levene": "The groups may differ in variance"}
    notes += [f"{doubts[c.test]} ({c.test}, p = {c.p:.2g}; {c.of})." for c in checks if c.p < ALPHA]
    if untested := [effect.term for effect in effects if math.isnan(effect.F)]:
        notes.append(f"The subjects do not differ, so there is no test of {', '.join(untested)}.")
    return Inference(design, effects, comparisons, checks, notes)
