"""Renames and swaps for the other trials of a session, and their undo."""

import uuid
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ..acquisition.importers.reading import read_trial
from ..acquisition.store import ReviewLog, Session
from ..acquisition.store.trial.reader import read_outline
from ..acquisition.store.trial.recognising import is_recording
from ..analysis.model import Channel, Correction, InputError, Trial, replay
from ..analysis.model.corrections import Naming, RenameChannels
from ..analysis.model.renaming import naming_of, renaming
from ..analysis.resolving import described, outlined


@dataclass(frozen=True)
class Leads:
    """A trial's channels as they were `recorded`, and what its corrections have made of each."""

    recorded: Trial
    corrections: Sequence[Correction]

    @classmethod
    def of(cls, path: Path, log: ReviewLog) -> "Leads":
        if log.is_anothers:
            raise InputError(log.notes[0])
        found = read_outline(path) if is_recording(path) else read_trial(path, log.read_options)
        return cls(outlined(found.channels, found.markers), log.corrections)

    @cached_property
    def trial(self) -> Trial:
        return described(self.recorded, replay(self.corrections))

    @cached_property
    def by_first_name(self) -> dict[tuple[str, bool], Channel]:
        """With whether it is derived, because a bipolar channel may take a name that a recorded one has given up."""
        decided = replay(self.corrections)
        return {
            (decided.first_names.get(channel.name, channel.name), channel.name in decided.bipolar): channel
            for channel in self.trial.channels
        }

    def then(self, *corrections: Correction) -> "Leads":
        return Leads(self.recorded, (*self.corrections, *corrections))

    def same_leads(self, other: "Leads") -> dict[str, Channel]:
        """By their names here, the other's channels that were recorded under the same name.

        Not where the input had been given to another channel by then, as when a swap was put right on Devices.
        """
        labels = {channel.name: channel.label for channel in self.recorded.channels}
        theirs = {channel.name: channel.label for channel in other.recorded.channels}
        moved = {name for name, label in labels.items() if label != theirs.get(name) and label in theirs.values()}
        return {
            channel.name: other.by_first_name[key]
            for key, channel in self.by_first_name.items()
            if key in other.by_first_name and (key[1] or key[0] not in moved)
        }

    def renames_for(self, other: "Leads", names: Collection[str]) -> RenameChannels | None:
        """What gives the other's leads the `names` that they have here. None if they have them already."""
        ours, theirs = {channel.name: channel for channel in self.trial.channels}, self.same_leads(other)
        return renaming(other.trial, {theirs[name].name: naming_of(ours[name]) for name in names if name in theirs})


@dataclass
class Renamed:
    """The trials that have been changed, why others could not be, and the source's `correction`."""

    changed: list[Path] = field(default_factory=list)
    failed: dict[Path, str] = field(default_factory=dict)
    correction: RenameChannels | None = None


def rename_together(source: Path, renames: Mapping[str, Naming], others: Sequence[Path]) -> Renamed:
    """The same leads get the same names in each, so a trial that has been mended by itself is not swapped back.

    Raises InputError if the source cannot be renamed. One of the others that fails stops no other.
    """
    outcome, logs = Renamed(), {source: ReviewLog(source)}
    before = Leads.of(source, logs[source])
    if absent := renames.keys() - {channel.name for channel in before.trial.channels}:
        raise InputError(f"No channel is called {min(absent)} any more. Choose it again.")
    if (own := renaming(before.trial, renames)) is None:
        raise InputError("That would change nothing.")
    after, wanted = before.then(own), {}
    for path in others:
        try:
            logs[path] = ReviewLog(path)
            if theirs := after.renames_for(Leads.of(path, logs[path]), own.names.values()):
                wanted[path] = theirs
        except InputError as error:
            outcome.failed[path] = str(error)
    shared = {"batch": uuid.uuid4().hex[:12], "trials": len(wanted) + 1}
    # The source comes last, so that if the program is killed meanwhile, doing it again finishes it.
    for path, correction in (wanted | {source: own}).items():
        try:
            logs[path].add(correction.model_copy(update=shared))
            outcome.changed.append(path)
        except InputError as error:
            outcome.failed[path] = str(error)
    outcome.correction = own.model_copy(update=shared)
    return outcome


def set_batch(trials: Sequence[Path], batch: str, holds: bool) -> Renamed:
    """Undo a rename in those of the trials that shared it, or with `holds` redo it."""
    outcome = Renamed()
    for path in trials:
        try:
            if _set_batch(path, batch, holds):
                outcome.changed.append(path)
        except InputError as error:
            outcome.failed[path] = str(error)
    return outcome


def fellows_of(path: Path) -> list[Path]:
    """The other trials of its session, rests and maximal contractions too. None outside a study."""
    session = Session(path.parent)
    return [] if session.lacks_sheet else [trial for trial in session.trials() if trial != path]


def _set_batch(path: Path, batch: str, holds: bool) -> bool:
    """Whether anything had to be done."""

    def is_of_batch(correction: Correction) -> bool:
        return isinstance(correction, RenameChannels) and correction.batch == batch

    log = ReviewLog(path)
    index, last = next(((k, own) for k, own in reversed([*enumerate(log.corrections)]) if is_of_batch(own)), (0, None))
    if (isinstance(last, RenameChannels) and not last.undoes) == holds:
        return False
    if last is not None and index == len(log.corrections) - 1:
        log.undo()
    elif log.undone and is_of_batch(log.undone[-1]):
        log.redo()
    elif isinstance(last, RenameChannels):
        # What has been corrected since stays, on its own signals.
        now = Leads.of(path, log)
        if back := Leads(now.recorded, log.corrections[:index]).renames_for(now, last.renames):
            log.add(back.model_copy(update={"batch": batch, "trials": last.trials, "undoes": not holds}))
    else:
        return False
    return True
