"""MMG through a stimulated knee extension held to fatigue (Krueger et al. 2018)."""

from typing import Any

from ..base import Button, Figure, Listing, Method, Result, every_row
from . import groups, tables
from .charts import STARTS, hold_chart
from .compute import HeldBands, find_held_bands
from .settings import HoldSettings, sentence


def _json(result: Result, found: HeldBands | None) -> dict[str, Any]:
    if found is None:
        return {"end_s": None, "endurance_s": None, "hold": None}
    channels = [
        {**row, "epoch_rms": own.epoch_rms, "normalised_epoch_rms": own.normalised_epochs}
        for own, row in zip(found.spectrograms, tables.segments(result, found).records(), strict=True)
    ]
    hold, (times,) = found.hold, tables.endurance(result, found).records()
    segments = {"initial_s": hold.initial_s, "final_s": hold.final_s, "epochs_s": hold.epochs_s()}
    return {"end_s": hold.end_s, "endurance_s": hold.endurance_s, "hold": {**times, **segments, "channels": channels}}


HOLD: Method[HeldBands] = Method(
    name="hold",
    title="MMG fatigue",
    compute=find_held_bands,
    settings=HoldSettings,
    sentence=sentence,
    emg="filtered",
    json=_json,
    tables={
        "hold": Listing("Segments", tables.segments, every_row),
        "endurance": Listing("Endurance", tables.endurance, every_row),
        "hold_epochs": Listing("Seconds", tables.seconds),
    },
    figures=[Figure("MMG fatigue", hold_chart, "Drag a segment to move it.", repeated_by="channel")],
    controls=[Button("Find the segments", dict.fromkeys(STARTS))],
    measures=groups.MEASURES,
    note=groups.note,
    findings=groups.FINDINGS,
)
