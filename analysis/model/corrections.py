"""A reviewer's decisions, as a replayable list over untouched data.

Cycles are named by a time inside them, not by number, so that a correction still finds its cycle after a
setting has changed. Channels are named as they were called when the correction was made.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from .channels import Kind, Side
from .measurements import DEFAULTS, in_words
from .stretches import LONGEST_NAME, ONE_A_TRIAL, USES, Span, Stretch
from .trial import Marker

Edge = Literal["onset", "offset"]
_EVENT_SETTINGS = ("stimuli", "start_event", "turn_event", "other_start_event", "other_turn_event")
"""Each names a marker or a channel, in any letter case."""


class _Correction(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class UseCycle(_Correction):
    action: Literal["use_cycle"] = "use_cycle"
    at_s: float
    used: bool

    def __str__(self) -> str:
        return f"{'use' if self.used else 'exclude'} the cycle at {self.at_s:.1f} s"


class UseChannel(_Correction):
    action: Literal["use_channel"] = "use_channel"
    channel: str
    used: bool

    def __str__(self) -> str:
        return f"{'use' if self.used else 'exclude'} {self.channel}"


class MoveEdge(_Correction):
    action: Literal["move_edge"] = "move_edge"
    channel: str
    at_s: float
    edge: Edge
    time_s: float

    def __str__(self) -> str:
        return f"move an {self.edge} of {self.channel} to {self.time_s:.3f} s"


class EditBurst(_Correction):
    """Without `before` the burst is added, and without `after` deleted."""

    action: Literal["edit_burst"] = "edit_burst"
    channel: str
    before: Span | None = None
    after: Span | None = None
    name: str = Field(default="", max_length=LONGEST_NAME)

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.before is None and self.after is None:
            raise ValueError("It names no burst.")
        if any(span[0] >= span[1] for span in (self.before, self.after) if span):
            raise ValueError("An onset must stay before its offset.")
        return self

    def __str__(self) -> str:
        before, after = (span and f"{span[0]:.3f}-{span[1]:.3f} s" for span in (self.before, self.after))
        if not before:
            return f"add a burst to {self.channel} at {after}"
        change = f"move to {after}" if after != before else f"give the name '{self.name}' to"
        return f"{change if after else 'delete'} the burst of {self.channel} at {before}"


class EditMarker(_Correction):
    """Without `before` the marker is added, and without `after` deleted."""

    action: Literal["edit_marker"] = "edit_marker"
    before: Marker | None = None
    after: Marker | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
        if self.before is None and self.after is None:
            raise ValueError("It names no marker.")
        return self

    def __str__(self) -> str:
        before, after = (own and f"'{own.text}' at {own.time_s:.3f} s" for own in (self.before, self.after))
        if before and after:
            return f"change the marker {before} to {after}"
        return f"add the marker {after}" if after else f"delete the marker {before}"


class EditStretch(_Correction):
    """`before` is the name of the stretch that is changed, or without `after` deleted."""

    action: Literal["edit_stretch"] = "edit_stretch"
    before: str = ""
    after: Stretch | None = None

    def __str__(self) -> str:
        if (new := self.after) is None:
            return f"delete the stretch '{self.before}'"
        if self.before:
            return f"change the stretch '{self.before}' to '{new.name}', {new}"
        return f"keep {new} as '{new.name}'" if new.use == "measured" else f"use {new} as {USES[new.use]}"


class EditChannels(_Correction):
    action: Literal["edit_channels"] = "edit_channels"
    edits: dict[str, dict[str, Any]]

    def __str__(self) -> str:
        return f"describe {', '.join(self.edits)}"


class Naming(_Correction):
    """What a channel is called, and what that stands for."""

    name: str = Field(min_length=1)
    kind: Kind
    muscle: str = ""
    side: Side = Side.NONE


class RenameChannels(_Correction):
    """All at once, so that a swap is two renames. Samples and calibration stay with each signal.

    `markers` are those of the old names that a marker has too, and which in a setting mean the marker.
    The trials that were renamed together share a `batch`, and `trials` counts them.
    In one that has been corrected further before the batch is undone, a last correction `undoes` the first.
    """

    action: Literal["rename_channels"] = "rename_channels"
    renames: dict[str, Naming] = Field(min_length=1)
    markers: tuple[str, ...] = ()
    batch: str = ""
    trials: int = 1
    undoes: bool = False

    @property
    def names(self) -> dict[str, str]:
        return {old: new.name for old, new in self.renames.items()}

    def __str__(self) -> str:
        names, steps = self.names, []
        for old, new in self.renames.items():
            if new.name == old:
                steps.append(f"put {old} on the {new.side or 'unstated'} side")
            elif names.get(new.name) != old:
                steps.append(f"rename {old} to {new.name}")
            elif old < new.name:
                steps.append(f"swap {old} and {new.name}")
        return ", ".join(steps)


class AddBipolar(_Correction):
    """The two monopolar channels are excluded from then on."""

    action: Literal["add_bipolar"] = "add_bipolar"
    name: str
    plus: str
    minus: str

    def __str__(self) -> str:
        return f"derive {self.name} from {self.plus} and {self.minus}"


class Remeasure(_Correction):
    """`sheets_said` has what the study's sheets held at the time, for each value that was decided on, even to keep it.

    No warning questions the decision until they change, and none ever one that `is_option` of a command.
    """

    action: Literal["remeasure"] = "remeasure"
    values: dict[str, float]
    removed: tuple[str, ...] = ()
    sheets_said: dict[str, float | None] = {}
    is_option: bool = False

    def __str__(self) -> str:
        if self.values or self.removed:
            return f"re-measure {in_words((*self.values, *self.removed))}"
        return f"keep the trial's own {in_words(self.sheets_said)}"


class UseBaseline(_Correction):
    """The rest recording `file`, from the trial's folder, in place of the one that it carries. With "", none."""

    action: Literal["use_baseline"] = "use_baseline"
    file: str = ""

    def __str__(self) -> str:
        return f"use the baseline {self.file}" if self.file else "use no baseline"


class ChangeSettings(_Correction):
    """The whole choice: a preset, and every setting that differs from it."""

    action: Literal["change_settings"] = "change_settings"
    preset: str
    values: dict[str, Any] = {}

    def __str__(self) -> str:
        return f"analyse as {self.preset}" + (f" with {', '.join(self.values)} changed" if self.values else "")


Correction = Annotated[
    UseCycle
    | UseChannel
    | MoveEdge
    | EditBurst
    | EditMarker
    | EditStretch
    | EditChannels
    | RenameChannels
    | AddBipolar
    | Remeasure
    | UseBaseline
    | ChangeSettings,
    Field(discriminator="action"),
]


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
