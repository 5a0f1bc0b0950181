"""One trial's settings and channel descriptions, as corrections to other trials."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..acquisition.importers.named_files import NamedFiles
from ..acquisition.store import ReviewLog
from ..analysis.methods.base import Result
from ..analysis.model import ChangeSettings, Correction, EditChannels, InputError, Progress, each, replay
from ..analysis.model.corrections import AddBipolar
from ..analysis.presets import AllSettings
from .renaming import Leads

_MEANING = {"kind", "muscle", "side"}
_OF_ONE_SESSION = ("normalise_file", "pool_file", "compare_file", "fes_file")
"""Another session has other electrodes, and perhaps another subject."""


@dataclass
class Copied:
    """What each trial was given, why others could not be, and those that kept a file of their own session."""

    given: dict[Path, list[Correction]] = field(default_factory=dict)
    failed: dict[Path, str] = field(default_factory=dict)
    without_files: list[Path] = field(default_factory=list)


def copy_choices(
    source: Path,
    result: Result,
    targets: Sequence[Path],
    progress: Progress,
    *,
    settings: bool,
    channels: bool,
    names: bool = True,
) -> Copied:
    """`result` is the source's. With `names`, its channels bring their swaps and new names along.

    One trial that fails stops no other.
    """
    copied, ours = Copied(), replay(result.corrections)
    leads = Leads.of(source, ReviewLog(source)) if channels else None
    for target in each(targets, progress, "Copying"):
        try:
            log = ReviewLog(target)
            if log.is_anothers:
                raise InputError(log.notes[0])
            corrections = _descriptions(leads, Leads.of(target, log), names) if leads else []
            theirs = replay((*log.corrections, *corrections))
            if settings:
                values = _values(
                    source, target, ours.settings.get(result.preset, {}), theirs.settings.get(result.preset, {})
                )
                if (theirs.preset, theirs.settings.get(result.preset)) != (result.preset, values):
                    corrections.append(ChangeSettings(preset=result.preset, values=values))
                if any(getattr(result.settings, key) and not values.get(key) for key in _OF_ONE_SESSION):
                    copied.without_files.append(target)
            for correction in corrections:
                log.add(correction)
                copied.given.setdefault(target, []).append(correction)
        except InputError as error:
            copied.failed[target] = str(error)
    return copied


def take_back(copied: Copied) -> list[Path]:
    """Undo the copy. Returns the trials that keep it, because they have been corrected since or cannot be written."""
    kept = dict.fromkeys(copied.given)
    for target, given in copied.given.items():
        with suppress(InputError):
            log = ReviewLog(target)
            if list(log.corrections[-len(given) :]) == given:
                for _ in given:
                    log.undo()
                del kept[target]
    return list(kept)


def _values(source: Path, target: Path, ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> dict[str, Any]:
    """The target keeps what describes it alone, and outside the source's session its own companions."""
    stays = {*AllSettings.scoped("trial"), *(() if source.parent == target.parent else _OF_ONE_SESSION)}
    values = {key: value for key, value in ours.items() if key not in stays}
    if (name := values.get("reference_file")) and (source.parent / name).is_file():
        values["reference_file"] = NamedFiles(target.parent).name_of(source.parent / name)
    return values | {key: value for key, value in theirs.items() if key in stays}


def _descriptions(source: Leads, target: Leads, names: bool) -> list[Correction]:
    """Kind, muscle and side go by the corrected names, and a calibration by the lead.

    One that came with the source's recording stays with it.
    """
    ours, corrections = replay(source.corrections), list[Correction]()
    if names and (renames := source.renames_for(target, ours.first_names)):
        corrections.append(renames)
        target = target.then(renames)
    present, leads = {channel.name: channel for channel in target.trial.channels}, source.same_leads(target)
    if not leads and not any(channel.name in present for channel in source.trial.channels):
        raise InputError("It has no channel with the name of one here.")
    bipolar = {name: pair for name, pair in ours.bipolar.items() if name not in present and set(pair) <= present.keys()}
    edits = {name: dict(edit) for name, edit in ours.channel_edits.items() if name in bipolar}
    for channel in (channel for channel in source.trial.channels if channel.name not in ours.bipolar):
        calibration = ours.channel_edits.get(channel.name, {}).keys() - _MEANING
        for theirs, keys in ((present.get(channel.name), _MEANING), (leads.get(channel.name), calibration)):
            changes = channel.changes_from(theirs) if theirs else {}
            if theirs and (wanted := {key: value for key, value in changes.items() if key in keys}):
                edits.setdefault(theirs.name, {}).update(wanted)
    corrections += [AddBipolar(name=name, plus=plus, minus=minus) for name, (plus, minus) in bipolar.items()]
    return [*corrections, *([EditChannels(edits=edits)] if edits else [])]
