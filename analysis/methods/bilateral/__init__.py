"""Left against right (Vieira et al. 2020)."""

from collections.abc import Sequence
from typing import Any

from ...figures import BOTH_SIDES, FLAGS, MUSCLE, SIDE, Column, Table
from ..base import Figure, Listing, Method, Result, every_row
from ..timing import TIMING
from . import groups
from .charts import pairs_chart
from .compute import Pair, find_pairs


def _table(result: Result, pairs: Sequence[Pair]) -> Table:
    return Table.keyed(
        {
            MUSCLE: pair.muscle,
            SIDE.added: BOTH_SIDES,
            Column("left", "Left"): pair.left.name,
            Column("right", "Right"): pair.right.name,
            Column("r", "r", ".3f"): pair.r,
            Column("slope", "Slope", ".3f"): pair.slope,
            Column("intercept", "Intercept", ".3f"): pair.intercept,
            Column("log_sd_ratio", "ln(SD left / SD right)", ".3f"): pair.log_sd_ratio,
            Column("status", "Note"): pair.status,
            FLAGS: result.named_flags(pair.left, pair.right),
        }
        for pair in pairs
    )


def _json(result: Result, pairs: Sequence[Pair] | None) -> dict[str, Any]:
    records = _table(result, pairs or ()).records()
    flags = [list(dict.fromkeys(result.flags(pair.left) + result.flags(pair.right))) for pair in pairs or ()]
    return {"bilateral": [{**record, FLAGS.key: own} for record, own in zip(records, flags, strict=True)]}


BILATERAL: Method[Sequence[Pair]] = Method(
    name="bilateral",
    title="Bilateral",
    compute=find_pairs,
    needs=[TIMING],
    sentence=lambda settings: (
        "Sides were compared by Pearson's r and the slope of left on right, between their mean envelopes from onset "
        "to offset on 100 points, each over its own maximum. Across subjects, the logarithm of the left envelope's "
        "SD over the right's was tested against 0, and left was regressed on right after averaging the envelopes."
    ),
    emg="envelopes",
    json=_json,
    tables={"bilateral": Listing("Regression of left on right", _table, every_row)},
    figures=[Figure("Left against right", pairs_chart)],
    measures=groups.MEASURES,
    note=groups.note,
    findings={"Left against right": groups.left_on_right, "Left-right slopes": groups.slopes},
)
