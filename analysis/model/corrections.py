"""A reviewer's decisions, as a replayable list over untouched data.

Cycles are named by a time inside them, not by number, so that a correction still finds its cycle after a
setting has changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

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


class EditChannels(_Correction):
    action: Literal["edit_channels"] = "edit_channels"
    edits: dict[str, dict[str, Any]]

    def __str__(self) -> str:
        return f"describe {', '.join(self.edits)}"


class AddBipolar(_Correction):
    """The two monopolar channels are excluded from then on."""

    action: Literal["add_bipolar"] = "add_bipolar"
    name: str
    plus: str
    minus: str

    def __str__(self) -> str:
        return f"derive {self.name} from {self.plus} and {self.minus}"


class Remeasure(_Correction):
    action: Literal["remeasure"] = "remeasure"
    values: dict[str, float]

    def __str__(self) -> str:
        return f"re-measure {', '.join(self.values)}"


class ChangeSettings(_Correction):
    """The whole choice: a preset, and every setting that differs from it."""

    action: Literal["change_settings"] = "change_settings"
    preset: str
    values: dict[str, Any] = {}

    def __str__(self) -> str:
        return f"analyse as {self.preset}" + (f" with {', '.join(self.values)} changed" if self.values else "")


Correction = Annotated[
    UseCycle | UseChannel | MoveEdge | EditChannels | AddBipolar | Remeasure | ChangeSettings,
    Field(discriminator="action"),
]


@dataclass
class Decisions:
    """What a list of corrections comes to. Where two disagree, the later one wins."""

    preset: str | None = None
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)
    channel_edits: dict[str, dict[str, Any]] = field(default_factory=dict)
    measurements: dict[str, float] = field(default_factory=dict)
    bipolar: dict[str, tuple[str, str]] = field(default_factory=dict)
    excluded: set[str] = field(default_factory=set)
    cycles: list[UseCycle] = field(default_factory=list)
    edges: list[MoveEdge] = field(default_factory=list)


def replay(corrections: Sequence[Correction]) -> Decisions:
    decisions = Decisions()
    for correction in corrections:
        match correction:
            case UseCycle():
                decisions.cycles.append(correction)
            case MoveEdge():
                decisions.edges.append(correction)
            case UseChannel(channel=name, used=used):
                (decisions.excluded.discard if used else decisions.excluded.add)(name)
            case EditChannels(edits=edits):
                for name, changes in edits.items():
                    decisions.channel_edits.setdefault(name, {}).update(changes)
            case AddBipolar(name=name, plus=plus, minus=minus):
                decisions.bipolar[name] = (plus, minus)
                decisions.excluded |= {plus, minus}
            case Remeasure(values=values):
                decisions.measurements.update(values)
            case ChangeSettings(preset=preset, values=values):
                decisions.preset, decisions.settings[preset] = preset, values
    return decisions
