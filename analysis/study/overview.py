"""A study at a glance: which trials there are, how good they are, and what was left out."""

from collections import defaultdict
from collections.abc import Sequence

from ..cohorts import Cohort, Entry
from ..figures import Column, Table
from ..model import counted
from ..statistics.design import in_order

SIGNS = "✓ good, ⚠ has problems, ✗ failed, ○ not analysed yet."
WORDS = {"✓": "✓ good", "⚠": "⚠ has problems", "✗": "✗ failed", "○": "○ not analysed"}
_NAMES = tuple(Column(key, key.capitalize()) for key in ("subject", "group", "session", "condition"))


def state_of(entry: Entry) -> str:
    """Empty for a trial that counts and is good."""
    if entry.left_out or entry.problem:
        return f"left out: {entry.left_out}" if entry.left_out else f"failed: {entry.problem}"
    if entry.digest is None:
        return "not analysed yet"
    if not entry.digest.readings:
        return " ".join(("no results.", *entry.digest.warnings[:2]))
    return "" if entry.digest.is_good else entry.digest.verdict


def counts_of(entries: Sequence[Entry]) -> dict[str, int]:
    """How many trials are in each state."""
    trials = [entry for entry in entries if entry.source]
    return {
        "analysed": sum(entry.digest is not None for entry in trials),
        "of them with problems": sum(bool(entry.digest and state_of(entry)) for entry in trials),
        "not analysed yet": sum(not (entry.digest or entry.left_out or entry.problem) for entry in trials),
        "failed": sum(bool(entry.problem and not entry.left_out) for entry in trials),
        "left out": sum(bool(entry.left_out) for entry in trials),
    }


def summary(entries: Sequence[Entry]) -> str:
    trials, counts = [entry for entry in entries if entry.source], counts_of(entries)
    head = f"{counted(len(trials), 'trial')} of {counted(len({entry.subject for entry in entries}), 'subject')}"
    return ", ".join((head, *(f"{count} {state}" for state, count in counts.items() if count))) + "."


def trials_table(entries: Sequence[Entry]) -> Table:
    columns = (Column("used", "Keep"), *_NAMES, Column("trial", "Trial"), Column("cycles", "Cycles"))
    rows = (
        (
            *(entry.kept if entry.source else None, entry.subject, entry.group, entry.session, entry.condition),
            entry.source.rpartition("/")[2],
            *((entry.digest.used_cycles, len(entry.digest.corrections)) if entry.digest else (None, None)),
            state_of(entry),
        )
        for entry in entries
    )
    return Table((*columns, Column("corrections", "Corrections"), Column("status", "Problems")), tuple(rows))


def completeness(entries: Sequence[Entry], in_words: bool = False) -> Table:
    """A row a subject and a column a condition, with a sign for each trial."""
    wanted = [entry for entry in entries if not (entry.left_out and entry.kept and entry.source)]
    conditions, signs = in_order(entry.condition for entry in wanted if entry.source), defaultdict(list)
    for entry in wanted:
        if not entry.left_out:
            sign = "✗" if entry.problem else "○" if entry.digest is None else "⚠" if state_of(entry) else "✓"
            signs[entry.subject, entry.condition].append(WORDS[sign] if in_words else sign)
    rows = (
        (subject, group, *(" ".join(signs[subject, condition]) or "missing" for condition in conditions))
        for subject, group in dict.fromkeys((entry.subject, entry.group) for entry in wanted)
    )
    return Table((*_NAMES[:2], *(Column(f"condition {each}", each) for each in conditions)), tuple(rows))


def values_table(cohort: Cohort) -> Table:
    """Every number of every trial that counts, a row each, as it was measured."""
    readings = [
        (entry, reading)
        for entry in cohort.counted
        for reading in (entry.digest.readings if entry.digest else ())
        if reading.value is not None and not (reading.flags and cohort.selection.without_flagged)
    ]
    records = [
        {
            **{key: getattr(entry, key) for key in ("subject", "group", "session", "condition")},
            "trial": entry.source,
            **dict(zip(("muscle", "side"), reading.site or (), strict=False)),
            **{**reading.levels, "measure": reading.measure, "value": reading.value},
            **{
                "unit": reading.unit if (unit := cohort.known[reading.measure].unit) is None else unit,
                "quality": reading.flags,
            },
        }
        for entry, reading in readings
    ]
    first = ("subject", "group", "session", "condition", "trial") if readings else ()
    levels = (key for _, reading in readings for key in reading.levels)
    sites = ("muscle", "side") if any(reading.site for _, reading in readings) else ()
    keys = dict.fromkeys((*first, *levels, "measure", "value", "unit", "quality", *sites))
    return Table.of([Column(key, key.capitalize(), ".4g") for key in keys], records)


def exclusions(entries: Sequence[Entry]) -> Table:
    rows = []
    for entry in entries:
        name = entry.source or entry.subject
        if entry.digest is None:
            rows.append((name, f"All of it: {entry.left_out or entry.problem}"))
            continue
        cycles = [f"{counted(n, 'cycle')}: {why}" for why, n in entry.digest.unused_cycles.items()]
        channels = [f"{channel}: excluded by the user" for channel in entry.digest.excluded_channels]
        rows += [(name, "; ".join(channels + cycles))] if channels or cycles else []
    return Table((Column("trial", "Trial"), Column("reason", "Left out, and why")), tuple(rows))


def warnings_table(cohort: Cohort) -> Table:
    """Each warning once, with the trials that have it."""
    trials = defaultdict(list)
    for entry in cohort.counted:
        for warning in entry.digest.warnings if entry.digest else ():
            trials[warning].append(entry.source)
    rows = ((text, "all" if len(own) == len(cohort.counted) > 1 else ", ".join(own)) for text, own in trials.items())
    return Table((Column("warning", "Warning"), Column("trials", "Trials")), tuple(rows))


def corrections_table(cohort: Cohort) -> Table:
    rows = ((e.source, "; ".join(e.digest.corrections)) for e in cohort.counted if e.digest and e.digest.corrections)
    return Table((Column("trial", "Trial"), Column("corrections", "Corrections")), tuple(rows))
