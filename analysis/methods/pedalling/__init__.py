"""Pedal forces, and each leg against controls (Ambrosini et al. 2016)."""

from typing import Any

from ..base import Button, Figure, Listing, Method, Result, every_row
from . import groups, tables
from .charts import pedalling_chart
from .compute import find_pedalling
from .forces import Pedalling
from .settings import PedallingSettings, sentence


def _described(result: Result, found: Pedalling) -> list[dict[str, Any]]:
    rebuilt = tables.synergies(result, found).records()
    return [
        {**row, "force_n": leg.force_n, "synergies": [each for each in rebuilt if each["leg"] == row["leg"]]}
        for leg, row in zip(found.legs, tables.each_leg(result, found).records(), strict=True)
    ]


PEDALLING: Method[Pedalling] = Method(
    name="pedalling",
    title="Pedalling",
    compute=find_pedalling,
    settings=PedallingSettings,
    sentence=sentence,
    emg="filtered",
    json=lambda result, found: {"pedalling": _described(result, found) if found else []},
    tables={
        "pedalling": Listing("Each leg", tables.each_leg, every_row),
        "pedalling_synergies": Listing("Against the controls", tables.synergies, every_row),
        "pedalling_curves": Listing("Curves", tables.all_curves),
    },
    figures=[Figure("Pedalling", pedalling_chart)],
    controls=[Button("Build a reference…", "build_reference", "From the trials of controls")],
    measures=groups.MEASURES,
    note=groups.note,
    findings={
        "Synergies by subgroup": groups.synergies,
        "Forces by subgroup": groups.forces,
        "Peak angles": groups.peak_angles,
        "Clinical correlations": groups.correlations,
    },
)
