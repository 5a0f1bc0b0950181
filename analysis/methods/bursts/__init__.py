"""Each burst of each muscle, with or without cycles."""

from functools import partial

from ...cohorts import Measure, compared
from ..base import Figure, Listing, Method, Notebook, Result, every_row, place_of
from ..timing import TIMING
from ..timing.settings import rule_sentence
from . import charts, tables
from .compute import Bursts, find_all_bursts

_MEASURES = {
    "burst_duration_s": Measure("Burst duration", "s"),
    "burst_rms": Measure("Burst RMS", None),
    "burst_median_hz": Measure("Burst median frequency", "Hz"),
}


def _note(result: Result, found: Bursts, notebook: Notebook) -> None:
    for channel, bursts in found.items():
        usual = tables.usual(bursts)
        notebook.add({key: usual[key.removeprefix("burst_")] for key in _MEASURES}, **place_of(channel))


BURSTS: Method[Bursts] = Method(
    name="bursts",
    title="Bursts",
    compute=find_all_bursts,
    uses=[TIMING],
    sentence=rule_sentence,
    emg="filtered",
    json=lambda result, found: {"bursts": tables.every_burst(result, found or {}).records()},
    tables={
        "bursts": Listing("Every burst", tables.every_burst),
        "burst_summary": Listing("Median burst", tables.summary, every_row),
    },
    figures=[
        Figure("One muscle", charts.one_muscle, "The wheel zooms in time.", in_report=False),
        Figure("Bursts", charts.all_muscles),
    ],
    measures=_MEASURES,
    note=_note,
    findings={"Bursts": partial(compared, measures=list(_MEASURES), x="muscle", colour="side", panels="condition")},
)
