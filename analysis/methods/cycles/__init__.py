"""Every cycle that was found, and whether it is used. They are found before any method runs."""

from typing import Any

import numpy as np

from ...cohorts import Measure
from ...cycles import CycleSet
from ...figures import Chart, Column, Table
from ...model.corrections import UseCycle
from ..base import Figure, Listing, Method, Notebook, Result, View
from ..base.signal_plots import cycle_shades, shade_key, signal_plot


def cycles_table(result: Result, cycles: CycleSet) -> Table:
    crank = cycles.is_crank
    start, turn, end = ("0°", "180°", "360°") if crank else ("Start", "Turn", "End")
    if cycles.is_rowing:
        start, turn, end = "Catch", "Finish", "Next catch"
    columns = (
        Column("cycle", "Cycle"),
        Column("used", "Used"),
        Column("start_s", f"{start} (s)", ".2f"),
        Column("turn_s", f"{turn} (s)", ".2f"),
        Column("end_s", f"{end} (s)", ".2f"),
        Column("rate_per_min", "Cadence (rpm)" if crank else "Rate (1/min)"),
        Column("reason", "Why not"),
    )
    rows = (
        (number, c.used, c.start_s, c.turn_s, c.end_s, 60 / c.duration_s, c.reason)
        for number, c in enumerate(cycles.cycles, 1)
    )
    if (other := cycles.other_leg) is None:
        return Table(columns, tuple(rows))
    leg = other.side.capitalize()
    beside = (
        Column("other_start_s", f"{leg} start (s)", ".2f"),
        Column("other_turn_s", f"{leg} turn (s)", ".2f"),
        Column("other_end_s", f"{leg} end (s)", ".2f"),
        Column("other_reason", f"{leg}: why not"),
    )
    theirs = ((c.start_s, c.turn_s, c.end_s, "") if c.used else (None, None, None, c.reason) for c in other.cycles)
    return Table((*columns, *beside), tuple((*row, *own) for row, own in zip(rows, theirs, strict=True)))


def _chart(result: Result, cycles: CycleSet, view: View) -> Chart:
    if cycles.source is None or not cycles.cycles:
        return Chart(" ".join(cycles.notes) or "No cycles are sought. Choose their source under Settings.", [])
    channel = cycles.source if cycles.source.name in result.traces else result.trial.channels[0]
    caption = f"{len(cycles.used)} of {len(cycles.cycles)} cycles are used, from {cycles.source.name}."
    caption += f" They are the {cycles.side} foot's. {cycles.legs_text}" if cycles.other_leg else ""
    return Chart(caption, [signal_plot(result, channel, cycle_shades(cycles))], key=shade_key(cycles))


def _json(result: Result, _: CycleSet | None) -> dict[str, Any]:
    cycles, source = result.cycles, result.cycles.source
    about = source and {"channel": source.name, "kind": source.kind.value, "coarse": cycles.is_coarse}
    if about and (other := cycles.other_leg):
        about |= {"side": cycles.side.value, "other_leg": "events" if other.source else "half a stride later"}
    return {
        "cycle_source": about,
        "cycles": cycles_table(result, cycles).records(),
    }


def _note(result: Result, cycles: CycleSet, notebook: Notebook) -> None:
    if (used := cycles.used) and cycles.source:
        whole, drive = np.mean([(cycle.duration_s, cycle.turn_s - cycle.start_s) for cycle in used], axis=0)
        phases = {"drive_s": drive, "recovery_s": whole - drive} if cycles.is_rowing else {}
        notebook.add({"cycle_s": whole, **phases}, [cycles.source])


CYCLES: Method[CycleSet] = Method(
    name="cycles",
    title="Cycles",
    compute=lambda result, work: result.cycles,
    always=True,
    offered=lambda settings: settings.cycle_source != "no_cycles",
    json=_json,
    tables={
        "cycles": Listing(
            "Cycles",
            cycles_table,
            in_report=lambda row: not row["used"],
            report_caption="Cycles left out",
            on_tick=lambda result, row, used: UseCycle(at_s=result.cycles.cycles[row].middle_s, used=used),
        )
    },
    figures=[Figure("Cycles", _chart, "Tick or double-click a cycle to use or exclude it.", in_report=False)],
    measures={
        "cycle_s": Measure("Cycle", "s"),
        "drive_s": Measure("Drive", "s"),
        "recovery_s": Measure("Recovery", "s"),
    },
    note=_note,
)
