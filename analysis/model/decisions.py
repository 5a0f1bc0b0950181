"""What a list of corrections comes to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .corrections import (
    AddBipolar,
    ChangeSettings,
    Correction,
    EditBurst,
    EditChannels,
    EditMarker,
    EditStretch,
    MoveEdge,
    Remeasure,
    RenameChannels,
    UseBaseline,
    UseChannel,
    UseCycle,
)
from .measurements import DEFAULTS
from .stretches import ONE_A_TRIAL, Stretch

_EVENT_SETTINGS = ("stimuli", "start_event", "turn_event", "other_start_event", "other_turn_event")
"""Each names a marker or a channel, in any letter case."""


@dataclass
class Decisions:
    """What a list of corrections comes to. Where two disagree, the later one wins.

    Every channel in it has its last name. `first_names` has the first of each that was renamed.
    """

    preset: str | None = None
    baseline: str | None = None
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    channel_edits: dict[str, dict[str, Any]] = field(default_factory=dict)
    first_names: dict[str, str] = field(default_factory=dict)
    measurements: dict[str, float] = field(default_factory=dict)
    unmeasured: set[str] = field(default_factory=set)
    bipolar: dict[str, tuple[str, str]] = field(default_factory=dict)
    excluded: set[str] = field(default_factory=set)
    cycles: list[UseCycle] = field(default_factory=list)
    edges: list[MoveEdge] = field(default_factory=list)
    bursts: list[EditBurst] = field(default_factory=list)
    markers: list[EditMarker] = field(default_factory=list)
    stretches: dict[str, Stretch] = field(default_factory=dict)

    @property
    def has_times(self) -> bool:
        """Whether any of it is tied to a moment in the recording."""
        return bool(self.cycles or self.edges or self.bursts or self.markers or self.stretches)

    @property
    def renamed(self) -> dict[str, str]:
        """The last name of each recorded channel that has another, by its name in the file."""
        return {first: last for last, first in self.first_names.items() if last not in self.bipolar}

    def measured(self, recorded: Mapping[str, float]) -> dict[str, float]:
        kept = {key: value for key, value in (recorded or DEFAULTS).items() if key not in self.unmeasured}
        return kept | self.measurements

    def bursts_of(self, channel: str) -> list[EditBurst]:
        return [edit for edit in self.bursts if edit.channel == channel]


_SETTINGS_OF_A_USE = {"rest": ("rest_start_s", "rest_end_s"), "maximal_contraction": ("normalise", "normalise_file")}
"""A stretch takes the place of what these were set to before it."""


def replay(corrections: Sequence[Correction]) -> Decisions:
    decisions = Decisions(first_names=_first_names(corrections))
    for correction in under_last_names(corrections):
        match correction:
            case UseCycle():
                decisions.cycles.append(correction)
            case MoveEdge():
                decisions.edges.append(correction)
            case EditBurst():
                decisions.edges = [move for move in decisions.edges if not _is_overruled(move, correction)]
                decisions.bursts.append(correction)
            case EditMarker():
                decisions.markers.append(correction)
            case EditStretch():
                _edit_stretch(decisions, correction)
            case UseChannel(channel=name, used=used):
                (decisions.excluded.discard if used else decisions.excluded.add)(name)
            case EditChannels(edits=edits):
                for name, changes in edits.items():
                    decisions.channel_edits.setdefault(name, {}).update(changes)
            case AddBipolar(name=name, plus=plus, minus=minus):
                decisions.bipolar[name] = (plus, minus)
                decisions.excluded |= {plus, minus}
            case Remeasure(values=values, removed=removed):
                decisions.unmeasured.update(removed)
                earlier = {key: value for key, value in decisions.measurements.items() if key not in removed}
                decisions.measurements = earlier | values
            case UseBaseline(file=file):
                decisions.baseline = file
            case ChangeSettings(preset=preset, values=values):
                decisions.preset, decisions.settings[preset] = preset, values
    return decisions


def under_last_names(corrections: Sequence[Correction]) -> list[Correction]:
    """As if each signal had had its last name from the start. Of a rename, there remains what the name stands for."""
    restated: list[Correction] = []
    for correction in corrections:
        if isinstance(correction, RenameChannels):
            meanings = {new.name: new.model_dump(mode="json", exclude={"name"}) for new in correction.renames.values()}
            restated = [*(_restated(earlier, correction) for earlier in restated), EditChannels(edits=meanings)]
        else:
            restated.append(correction)
    return restated


def _restated(earlier: Correction, rename: RenameChannels) -> Correction:
    names = rename.names
    changes: dict[str, Any] = {}
    match earlier:
        case UseChannel() | MoveEdge() | EditBurst():
            changes = {"channel": names.get(earlier.channel, earlier.channel)}
        case EditStretch(after=Stretch(channel=name) as stretch) if name in names:
            changes = {"after": stretch.model_copy(update={"channel": names[name]})}
        case EditChannels(edits=edits):
            changes = {"edits": {names.get(name, name): edit for name, edit in edits.items()}}
        case AddBipolar():
            changes = {key: names.get(name, name) for key, name in earlier if key != "action"}
        case ChangeSettings(values=values):
            events = {old.casefold(): new for old, new in names.items() if old not in rename.markers}
            changes = {"values": values | _renamed_events(values, events)}
    return earlier.model_copy(update=changes)


def _renamed_events(values: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, str]:
    given = {key: str(values[key]).strip().casefold() for key in _EVENT_SETTINGS if key in values}
    return {key: names[name] for key, name in given.items() if name in names}


def _first_names(corrections: Sequence[Correction]) -> dict[str, str]:
    first: dict[str, str] = {}
    for names in (correction.names for correction in corrections if isinstance(correction, RenameChannels)):
        others = {last: own for last, own in first.items() if last not in names}
        first = others | {new: first.get(old, old) for old, new in names.items()}
    return {last: own for last, own in first.items() if last != own}


def _is_overruled(move: MoveEdge, edit: EditBurst) -> bool:
    spans = filter(None, (edit.before, edit.after))
    return move.channel == edit.channel and any(start_s <= move.time_s <= end_s for start_s, end_s in spans)


def _edit_stretch(decisions: Decisions, edit: EditStretch) -> None:
    decisions.stretches.pop(edit.before, None)
    if (new := edit.after) is None:
        return
    if new.use in ONE_A_TRIAL:
        decisions.stretches = {name: own for name, own in decisions.stretches.items() if own.use != new.use}
    decisions.stretches[new.name] = new
    replaced = () if edit.before else _SETTINGS_OF_A_USE.get(new.use, ())
    for preset, values in decisions.settings.items():
        decisions.settings[preset] = {key: value for key, value in values.items() if key not in replaced}
