"""The knee angle from the seat's position (Vieira et al. 2018)."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...figures import Table
from ..base import Figure, Listing, Method, Result, every_row
from . import groups, tables
from .charts import knee_chart
from .compute import Knees, find_knee
from .estimate import VARIABLES, KneeStroke, mean_sd
from .settings import KneeSettings, sentence


def _variables(strokes: Sequence[KneeStroke], table: Table) -> dict[str, Any]:
    return {
        **{key: mean_sd(strokes, key)[0] for key in VARIABLES},
        "sd": {key: mean_sd(strokes, key)[1] for key in VARIABLES},
        "strokes": [record for record in table.records() if not _is_summary(record)],
    }


def _is_summary(row: Mapping[str, object]) -> bool:
    return isinstance(row["cycle"], str)


def _described(result: Result, knees: Knees) -> dict[str, Any]:
    knee, checked = knees.estimated, knees.measured
    return {
        **_variables(knee.strokes, tables.estimated(result, knees)),
        "profile_deg": knee.profile.mean if knee.profile else None,
        "profile_sd_deg": knee.profile.sd if knee.profile else None,
        "error_deg": knee.profile_error_deg if knee.profile else None,
        "held_samples": knee.held.sum(),
        "measurements": dict(knee.measurements),
        "measured": checked
        and {
            "channel": checked.channel.name,
            **_variables(checked.strokes, tables.measured(result, knees)),
            "profile_deg": checked.profile.mean,
            **{key: getattr(checked, key) for key in ("rmse_deg", "bias_deg", "epoch_rmse_deg")},
        },
    }


KNEE: Method[Knees] = Method(
    name="knee",
    title="Knee",
    compute=find_knee,
    settings=KneeSettings,
    sentence=sentence,
    json=lambda result, knees: {"knee": knees and _described(result, knees)},
    tables={
        "knee": Listing("Estimated", tables.estimated, _is_summary),
        "knee_measured": Listing("Measured", tables.measured, _is_summary),
        "knee_errors": Listing("Errors", tables.errors, every_row),
    },
    figures=[Figure("Knee angle", knee_chart, "The table counts from the catch.")],
    measures=groups.MEASURES,
    note=groups.note,
    findings=groups.FINDINGS,
)
