"""Electrical stimuli, and the M-wave that follows each."""

from collections.abc import Sequence
from typing import Any

from ...cohorts import TIMES, Measure
from ...signals.flags import STIMULI as STIMULUS_FLAG
from ...signals.stimulation.stimuli import DETECT
from ..base import Button, Figure, Listing, Method, Notebook, Result, every_row, place_of
from . import charts, tables
from .compute import Stimulated, find_stimulated, has_stimuli
from .settings import MWaveSettings, sentence

_MEASURES = {
    "m_wave_amplitude": Measure("M-wave amplitude", None),
    "m_wave_latency_ms": Measure("M-wave latency", "ms"),
}


def _json(result: Result, stimulated: Sequence[Stimulated] | None) -> dict[str, Any]:
    entries = [
        {
            **row,
            "quality": result.flags(own.channel),
            "times_s": own.times_s,
            **{
                f"m_wave_{key}": getattr(own.m_waves, key)
                for key in ("amplitude", "latency_ms", "peak_latency_ms", "clipped", "window_ms")
            },
        }
        for own, row in zip(stimulated or (), tables.by_channel(result, stimulated).records(), strict=True)
    ]
    return {"stimuli": entries}


def _note(result: Result, stimulated: Sequence[Stimulated] | None, notebook: Notebook) -> None:
    for own in stimulated or ():
        first = len(notebook.readings)
        for measure in _MEASURES:
            for time, value in zip(TIMES, own.start_and_end(measure.removeprefix("m_wave_")), strict=True):
                notebook.add({measure: value}, **place_of(own.channel), time=time)
        # Every M-wave has its artefact, so a study that left out values with that flag would have none.
        flags = [flag for flag in result.flags(own.channel) if flag != STIMULUS_FLAG] + list(own.m_waves.doubts)
        for reading in notebook.readings[first:]:
            reading.flags = f"{own.channel.name}: {', '.join(flags)}" if flags else ""


STIMULI: Method[Sequence[Stimulated] | None] = Method(
    name="stimuli",
    title="Stimuli",
    compute=find_stimulated,
    always=True,
    called_for=has_stimuli,
    settings=MWaveSettings,
    sentence=sentence,
    json=_json,
    tables={
        "stimuli": Listing("Stimuli and M-waves", tables.by_channel, every_row),
        "m_waves": Listing("Pulse by pulse", tables.by_pulse),
    },
    figures=[
        Figure("M-waves", charts.m_wave_chart, repeated_by="channel"),
        Figure("Pulses", charts.signal_chart, "Zoom in to check that each artefact has its tick.", in_report=False),
    ],
    controls=[
        Button("Blank the stimuli", {"stimuli": DETECT}, "Bridges each artefact that is found, before filtering."),
        Button("Keep them", {"stimuli": ""}, "Analyses the EMG with its artefacts."),
    ],
    measures=_MEASURES,
    note=_note,
)
