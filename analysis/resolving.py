"""What a trial and its corrections come to, before anything is computed: channels, markers, preset and settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .methods.timing.settings import TimingSettings
from .methods.timing.thresholds import check_rest_span
from .model import Channel, InputError, Marker, Settings, Signal, Trial
from .model.corrections import Correction, EditMarker, EditStretch, RenameChannels
from .model.decisions import Decisions, replay
from .model.fitting_names import contradiction_notes
from .model.stretches import ONE_A_TRIAL, used_as
from .presets import preset_settings, suggest_preset

SAME_TIME_S = 1e-6


def described(trial: Trial, decisions: Decisions) -> Trial:
    """The trial with its corrected channels, the bipolar ones derived from them, its markers and its stretches."""
    trial = _redescribed(trial, decisions)
    for name, (plus, minus) in decisions.bipolar.items():
        trial = trial.with_difference(name, plus, minus)
    trial = trial.edited({name: edit for name, edit in decisions.channel_edits.items() if name in decisions.bipolar})
    trial = trial.in_places(decisions.first_names)
    return _with_markers(trial, decisions.markers).with_stretches(decisions.stretches.values())


def as_if_recorded(trial: Trial, decisions: Decisions) -> Trial:
    """Its own channels as corrected, and nothing else: what a faultless recording would have held."""
    return _redescribed(trial, decisions).in_places(decisions.first_names)


def outlined(channels: Sequence[Channel], markers: Sequence[Marker] = ()) -> Trial:
    """A trial without samples, which is enough to learn what corrections make of its channels."""
    return Trial("", tuple(Signal(channel, np.empty(0), 1.0) for channel in channels), tuple(markers))


def _redescribed(trial: Trial, decisions: Decisions) -> Trial:
    edits = {name: edit for name, edit in decisions.channel_edits.items() if name not in decisions.bipolar}
    return trial.renamed(decisions.renamed).edited(edits)


def _with_markers(trial: Trial, edits: Sequence[EditMarker]) -> Trial:
    if not edits:
        return trial
    markers, notes = list(trial.markers), list(trial.notes)
    for edit in edits:
        if (old := edit.before) is not None:
            same = [own for own in markers if own.text == old.text and abs(own.time_s - old.time_s) < SAME_TIME_S]
            if not same:
                notes.append(f"The correction '{edit}' matches no marker and is ignored.")
                continue
            markers.remove(same[0])
        markers += [edit.after] if edit.after else []
    return replace(trial, markers=tuple(sorted(markers, key=lambda marker: marker.time_s)), notes=tuple(notes))


def tagged_settings(trial: Trial, preset: str) -> dict[str, Any]:
    """What the trial brings along: the protocol's targets, and the stretches marked as rest or maximal contraction."""
    tags = {"target_power_w": "power_w", **({"target_rpm": "rate_per_min"} if preset == "cycling" else {})}
    values = {key: trial.tags[tag] for key, tag in tags.items() if tag in trial.tags}
    for rest in used_as("rest", trial.stretches):
        values |= {"rest_start_s": rest.start_s, "rest_end_s": rest.end_s}
    if used_as("maximal_contraction", trial.stretches):
        values["normalise"] = "maximal_contraction"
    return values


def check_addition(trial: Trial, corrections: Sequence[Correction], new: Correction) -> None:
    """Raises InputError if the new correction does not fit those before it."""
    if isinstance(new, EditStretch) and new.after is not None and new.after.name != new.before:
        taken = replay(corrections).stretches.get(new.after.name)
        if taken is not None and not (taken.use == new.after.use and taken.use in ONE_A_TRIAL):
            raise InputError(f"There is a stretch called '{taken.name}' already. Give this one another name.")
    if isinstance(new, EditMarker) and new.before and new.before not in resolve(trial, corrections)[0].markers:
        raise InputError("That marker has just been changed. Choose it again.")
    if isinstance(new, RenameChannels):
        present = {channel.name for channel in resolve(trial, corrections)[0].channels}
        if absent := [old for old in new.renames if old not in present]:
            raise InputError(f"No channel is called {absent[0]} any more. Choose it again.")
    resolve(trial, (*corrections, new))


def resolve(trial: Trial, corrections: Sequence[Correction]) -> tuple[Trial, str, Settings]:
    """The corrected trial with its preset and settings. Raises InputError if they do not fit together."""
    # The markers as recorded suggest the preset, so that editing one never changes the filters.
    decisions, recorded = replay(corrections), trial.markers
    trial = described(trial, decisions)
    trial = replace(trial, notes=tuple(dict.fromkeys((*trial.notes, *contradiction_notes(trial.channels)))))
    trial = replace(trial, measurements=decisions.measured(trial.measurements))
    preset = decisions.preset or trial.tags.get("preset") or suggest_preset(trial.channels, recorded)
    settings = preset_settings(preset, {**tagged_settings(trial, preset), **decisions.settings.get(preset, {})})
    check_rest_span(trial, settings.of(TimingSettings))
    if (crop_s := trial.crop_s) and (crop_s[0] >= trial.end_s or crop_s[1] <= trial.start_s):
        raise InputError(
            f"The crop {crop_s[0]:g}-{crop_s[1]:g} s lies outside the trial, {trial.start_s:.4g}-{trial.end_s:.4g} s."
        )
    return trial, preset, settings
