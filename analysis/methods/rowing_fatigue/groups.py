"""The start of a fatiguing row against its end, across rowers (Turpin et al. 2011)."""

from collections import defaultdict
from dataclasses import replace

from ...cohorts import TIMES, Cohort, Measure, compared, lacking
from ...cohorts.testing import means_table, varying, with_sites
from ...figures import Column, Section, Table
from ..base import Notebook, Result, muscle_of
from ..base.flagging import flagged
from .changes import Fatigue
from .lags import has_phases, phase_lag_pct

NEED = "at least four used strokes"
_TESTED = {
    "r_max": ("r max", ".3f", None),
    "lag_pct": ("Lag (% of cycle)", ".1f", 0),
    "lag_phase_pct": ("Lag (% of a phase)", ".1f", 0),
    "change_pct": ("Change (%)", ".1f", 0),
}
"""Each column's title and style, and the value that it is tested against."""
MEASURES = {
    "time_to_failure_s": Measure("Time to failure", "s"),
    "change_pct": Measure("Change", "%"),
    "r_max": Measure("r max"),
    "lag_pct": Measure("Lag", "% of cycle", 100, signed=True),
    "lag_phase_pct": Measure("Lag in phases", "% of a phase", 200, signed=True),
    "fano": Measure("Fano factor"),
}


def note(result: Result, fatigue: Fatigue, notebook: Notebook) -> None:
    with flagged(notebook, fatigue.flags):
        outcome = "failed" if fatigue.piece.failed else "stopped"
        notebook.add({"time_to_failure_s": fatigue.time_to_failure_s}, outcome=outcome)
    for change in (*fatigue.muscles, *fatigue.mechanics):
        name = muscle_of(change.channel) if change in fatigue.muscles else change.channel.name
        values = {key: getattr(change, key) for key in ("change_pct", "r_max", "lag_pct")}
        values["lag_phase_pct"] = phase_lag_pct(change.lag_pct, has_phases(result))
        with flagged(notebook, change.named_flags):
            notebook.add(values, [change.channel], signal=name)
            for time, fano in zip(TIMES, change.fano, strict=True):
                notebook.add({"fano": fano}, [change.channel], signal=name, time=time)


def to_failure(cohort: Cohort) -> tuple[Cohort, list[str]]:
    """The conditions in which anybody failed; the steady trials before them show no fatigue."""
    failed = {curve.entry.condition for curve in cohort.curves("time_to_failure_s", outcome="failed")}
    failed |= {"to failure"} & set(cohort.conditions("time_to_failure_s"))
    others = [condition for condition in cohort.conditions("time_to_failure_s") if condition not in failed]
    if not failed or not others:
        return cohort, []
    note = f"Left out, as nobody failed in: {', '.join(others)}."
    return cohort.only(lambda entry: entry.condition in failed), [note]


def changes(cohort: Cohort, title: str) -> Section:
    cohort, notes = to_failure(cohort)
    own = cohort.values("change_pct")
    if not own:
        return lacking(title, NEED)
    section, factors = compared(cohort, title, ["change_pct"], x="signal", colour="group", expected=0), varying(own)
    rows: dict[tuple[object, ...], dict[str, object]] = defaultdict(dict)
    columns = [*(Column(factor, factor.capitalize()) for factor in factors), Column("n", "Subjects")]
    for measure, (name, style, expected) in _TESTED.items():
        for record in means_table(cohort.values(measure), factors, expected).records():
            named = {f"{measure}_{key}": value for key, value in record.items()}
            rows[tuple(record[factor] for factor in factors)] |= record | named
        columns += [Column(f"{measure}_mean", name, style), Column(f"{measure}_sd", "SD", style)]
        columns += [] if expected is None else [Column(f"{measure}_p_bonferroni", "p Bonferroni", "p")]
    table = with_sites(Table.of(columns, rows.values()), own, factors)
    tables = {"r max, lag and change, with t tests against 0": table, **section.tables}
    how = "Change is that of a muscle's RMS, or of a force's peak. A positive lag is later at the end."
    how += " Turpin et al. give lags in % of a phase, which needs split phases."
    return replace(section, tables=tables, notes=[how, *notes, *section.notes])


def endurance(cohort: Cohort, title: str) -> Section:
    cohort, notes = to_failure(cohort)
    section = compared(cohort, title, ["time_to_failure_s"], x="group", colour="outcome", panels="condition")
    return replace(section, notes=[*notes, *section.notes])
