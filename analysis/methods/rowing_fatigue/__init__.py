"""The start of a fatiguing row against its end (Turpin et al. 2011)."""

from typing import Any

from ..base import Figure, Listing, Method, Result, every_row
from . import charts, groups, tables
from .changes import Fatigue
from .compute import find_fatigue
from .settings import FatigueSettings, sentence


def _described(result: Result, found: Fatigue) -> dict[str, Any]:
    return {
        **tables.failure(result, found).records()[0],
        "power_w": found.power_w,
        "muscles": tables.muscles(result, found).records(),
        "mechanics": tables.forces(result, found).records(),
    }


FATIGUE: Method[Fatigue] = Method(
    name="fatigue",
    title="Fatigue",
    compute=find_fatigue,
    settings=FatigueSettings,
    sentence=sentence,
    emg="envelopes",
    json=lambda result, found: {"fatigue": found and _described(result, found)},
    tables={
        "fatigue": Listing("Muscles", tables.muscles, every_row),
        "fatigue_forces": Listing("Forces and power", tables.forces, every_row),
        "failure": Listing("Time to failure", tables.failure, every_row),
        "fatigue_curves": Listing("Curves", tables.curves),
    },
    figures=[Figure("Fatigue", charts.overview), Figure("Start against end", charts.all_profiles)],
    measures=groups.MEASURES,
    note=groups.note,
    findings={"Start against end": groups.changes, "Time to failure": groups.endurance},
)
