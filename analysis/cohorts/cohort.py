"""The trials of a study with their digests, seen as observations of subjects."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..model import Array, Clinical, FormModel, listed
from ..model.demographics import Demographics
from ..model.settings import Own
from ..statistics.design import Observation, in_order, is_scattered, unwrapped
from .digest import UNSIDED, Digest, Measure, Reading

NO_GROUP = "no group"


class Selection(FormModel):
    """Which of a subject's sessions count, and whether values from channels with a quality flag do."""

    sessions: Literal["all", "first", "last"] = "all"
    without_flagged: bool = False


@dataclass(frozen=True, eq=False)
class Entry:
    """One trial. `source` is its path within the study, and `arrays` fetches what its digest names.

    It counts if it has a digest. Otherwise `left_out` says why it was not analysed, or `problem` why that failed.
    `preset` is the one that it was recorded for or last reviewed with; without one, its channels suggest the likely.
    `repeated_as` names a later attempt at the same step of a protocol, which counts in its place.
    """

    source: str
    subject: str
    session: str
    condition: str
    clinical: Clinical = field(default_factory=Clinical)
    simulated: bool = False
    preset: str = ""
    likely_preset: str = ""
    kept: bool = True
    repeated_as: str = ""
    left_out: str = ""
    problem: str = ""
    digest: Digest | None = None
    arrays: Callable[[str], Array] = lambda name: np.empty(0)
    was_cached: bool = False
    person: Demographics = field(default_factory=Demographics)

    @property
    def group(self) -> str:
        return self.clinical.group.strip() or NO_GROUP


@dataclass(frozen=True, eq=False)
class Curve:
    """An array of one trial, read only when it is asked for."""

    entry: Entry
    levels: dict[str, str]
    reading: Reading

    def values(self) -> Array:
        return self.entry.arrays(self.reading.array)

    def observed(self, value: float, **levels: str) -> Observation:
        entry, reading = self.entry, self.reading
        return Observation(entry.subject, self.levels | levels, value, entry.source, reading.flags, reading.site)


@dataclass(frozen=True, eq=False)
class Cohort:
    """Every observation has the factors `group` and `condition`, and then those of its reading.

    `known` has every measure that a method can give, by key.
    """

    entries: Sequence[Entry]
    known: Mapping[str, Measure]
    selection: Selection = field(default_factory=Selection)
    by_session: bool = False

    @property
    def counted(self) -> list[Entry]:
        own = [entry for entry in self.entries if entry.digest is not None]
        if self.selection.sessions == "all":
            return own
        chosen = {entry.subject: entry.session for entry in own[:: -1 if self.selection.sessions == "first" else 1]}
        return [entry for entry in own if entry.session == chosen[entry.subject]]

    @property
    def is_simulated(self) -> bool:
        return any(entry.simulated for entry in self.entries if not entry.left_out)

    def usual_settings(self, kind: type[Own]) -> Own:
        """Each setting's most common value."""
        own = [entry.digest.settings for entry in self.counted if entry.digest]
        return kind.model_construct(**{key: Counter(s[key] for s in own).most_common(1)[0][0] for key in own[0]})

    def only(self, keep: Callable[[Entry], bool]) -> "Cohort":
        return replace(self, entries=[entry for entry in self.entries if keep(entry)])

    def conditions(self, measure: str) -> tuple[str, ...]:
        return in_order(curve.entry.condition for curve in self.curves(measure))

    def measures(self) -> list[str]:
        found = {reading.measure for entry in self.counted if entry.digest for reading in entry.digest.readings}
        return [measure for measure in self.known if measure in found]

    def curves(self, measure: str, **levels: str) -> list[Curve]:
        return [curve for curve in self._all(measure) if levels.items() <= curve.levels.items()]

    def unit(self, measure: str) -> str:
        """The most common one."""
        return next(iter(Counter(curve.reading.unit for curve in self._all(measure)).most_common(1)), ("", 0))[0]

    def values(self, measure: str, **levels: str) -> list[Observation]:
        """Cycle positions are unwrapped. Values in another unit than most are left out; see `notes`."""
        unit, own = self.unit(measure), self.known[measure]
        found = [
            curve.observed(curve.reading.value)
            for curve in self.curves(measure, **levels)
            if curve.reading.value is not None and (own.unit is not None or curve.reading.unit == unit)
        ]
        return unwrapped(found, own.period, own.signed) if own.period else found

    def notes(self, *measures: str) -> list[str]:
        """What a reader of these measures should know of their quality."""
        flagged, other_unit = {}, {}
        for measure in measures:
            unit = self.unit(measure) if measure in self.known and self.known[measure].unit is None else None
            for curve in replace(self, selection=Selection(sessions=self.selection.sessions))._all(measure):
                if curve.reading.flags:
                    flagged[f"{curve.entry.source} ({curve.reading.flags})"] = True
                if unit not in (None, curve.reading.unit):
                    other_unit[curve.entry.source] = True
        fate = "are left out" if self.selection.without_flagged else "are included, and drawn as crosses"
        notes = [f"Values from flagged channels {fate}: {listed(list(flagged), 6)}."] if flagged else []
        if other_unit:
            notes.append(f"Left out, because their unit is not that of the others: {listed(list(other_unit))}.")
        return notes + [note for measure in measures for note in self._scatter_notes(measure)]

    def _scatter_notes(self, measure: str) -> list[str]:
        if measure not in self.known or not (period := self.known[measure].period):
            return []
        cells = defaultdict(list)
        for each in self.values(measure):
            cells[" ".join(level for level in each.levels.values() if level not in (NO_GROUP, UNSIDED))].append(
                each.value
            )
        scattered = [cell for cell, own in cells.items() if is_scattered(np.array(own) - np.mean(own), period)]
        if not scattered:
            return []
        return [
            f"{self.known[measure].title} lies all round the cycle in {listed(scattered, 6)}, so its mean, its SD and "
            "tests between subjects depend on where the cycle is cut. Check the trials that lie furthest out."
        ]

    def _all(self, measure: str) -> Iterator[Curve]:
        for entry in self.counted:
            shared = {"session": entry.session} if self.by_session else {"group": entry.group}
            for reading in entry.digest.readings if entry.digest else ():
                if reading.measure == measure and not (reading.flags and self.selection.without_flagged):
                    yield Curve(entry, {**shared, "condition": entry.condition, **reading.levels}, reading)


def by_subject(arrays: Sequence[tuple[str, Array]]) -> Array:
    """(subjects, …): the mean of each subject's arrays. Curves of different lengths are stretched to the first's."""
    own = defaultdict(list)
    for subject, values in arrays:
        own[subject].append(stretched(values, arrays[0][1].shape[-1]))
    return np.array([np.mean(each, axis=0) for each in own.values()])


def stretched(values: Array, points: int) -> Array:
    if values.shape[-1] == points:
        return values
    wanted, given = (np.arange(count) / count for count in (points, values.shape[-1]))
    return np.apply_along_axis(lambda row: np.interp(wanted, given, row, period=1), -1, values)
