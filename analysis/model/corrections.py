"""A reviewer's decisions, as a replayable list over untouched data.

Cycles are named by a time inside them, not by number, so that a correction still finds its cycle after a
setting has changed. Channels are named as they were called when the correction was made.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from .channels import Kind, Side
from .measurements import in_words
from .stretches import LONGEST_NAME, USES, Span, Stretch
from .trial import Marker

Edge = Literal["onset", "offset"]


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
