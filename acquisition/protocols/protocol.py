"""A protocol file: the steps of a session."""

import random
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator, model_validator

from ... import resources
from ...analysis.model import FormModel, InputError, Kind, unknown_name, validated
from ...analysis.presets import preset_settings
from ..live.baselines import REST_S
from ..store import checked_path
from ..store.toml_text import named_text, parse_toml

PROTOCOL_VERSION = 1
MOST_STEPS = 500
MOST_PER_MIN = 130


class Step(FormModel):
    kind: Literal["warm_up", "rest", "trial", "break"]
    name: str = Field(default="", max_length=200)
    instruction: str = Field(default="", max_length=200)
    seconds: float | None = Field(default=None, gt=0, le=86_400)
    until: Literal["time", "cycles", "failure", "knee", "stopped"] = "time"
    needed_cycles: int | None = Field(default=None, ge=1, le=100_000)
    rate_per_min: float | None = Field(default=None, ge=10, le=MOST_PER_MIN)
    rate_tolerance: float = Field(default=2.0, gt=0, le=50)
    power_w: float | None = Field(default=None, gt=0, le=3000)
    power_pct: float | None = Field(default=None, gt=0, le=500)
    passive_s: float = Field(default=0.0, ge=0, le=86_400)
    shuffle: bool = False
    maximal_for: tuple[str, ...] = ()
    """The muscles whose maximal contraction this trial is."""

    @field_validator("name")
    @classmethod
    def _on_one_line(cls, name: str) -> str:
        return " ".join(name.split())

    @model_validator(mode="after")
    def _fields_agree(self) -> "Step":
        if clash := disagreement(self):
            raise ValueError(clash.message)
        return self

    @property
    def is_recorded(self) -> bool:
        return self.kind in ("rest", "trial")

    @property
    def title(self) -> str:
        return self.name or {"warm_up": "Warm-up", "rest": "Rest baseline"}.get(self.kind, self.kind.capitalize())


class Clash(NamedTuple):
    """`message` is for those who write the text, and `plainly` stands beside the field in the form."""

    field: str
    message: str
    plainly: str


def disagreement(step: Step) -> Clash | None:
    """The first of its fields that does not go with the others."""
    if step.kind != "trial" and step.until != "time":
        return Clash("until", "The field 'until' is only for trials.", "Only for trials")
    if step.kind != "rest" and step.until == "time" and not step.seconds:
        return Clash("seconds", "The field 'seconds' is missing.", "Say how long it lasts")
    if step.kind == "rest" and (step.seconds or REST_S) < REST_S:
        return Clash("seconds", f"The field 'seconds' must be at least {REST_S:g} for a rest.", f"At least {REST_S:g}")
    if step.until == "cycles" and not step.needed_cycles:
        return Clash("needed_cycles", "The field 'needed_cycles' is missing.", "Say how many")
    if step.power_w and step.power_pct:
        return Clash("power_pct", "Give the field 'power_w' or 'power_pct', not both.", "Give W or a share, not both")
    if step.seconds and step.passive_s >= step.seconds:
        return Clash("passive_s", "The field 'passive_s' must be less than 'seconds'.", "Less than the whole length")
    return None


class Protocol(FormModel):
    """`requires` has entries such as "handle_position or seat_position"."""

    title: str = Field(min_length=1, max_length=200)
    preset: str = ""
    requires: tuple[str, ...] = ()
    step: tuple[Step, ...] = Field(min_length=1, max_length=MOST_STEPS)

    @property
    def required_kinds(self) -> list[list[Kind]]:
        groups = [[name.strip().lower() for name in entry.split(" or ")] for entry in self.requires]
        for name in {name for group in groups for name in group} - set(Kind):
            raise unknown_name("kind, in the field 'requires',", name, Kind)
        return [list(map(Kind, group)) for group in groups]

    @property
    def needs_power(self) -> bool:
        return any(step.power_pct for step in self.step)

    def order(self, seed: int) -> list[int]:
        """Step numbers from 0. Those marked `shuffle` change places among themselves."""
        places = [index for index, step in enumerate(self.step) if step.shuffle]
        # Only `random()` is promised to give the same numbers in every version of Python.
        chance = random.Random(seed)
        drawn = dict(zip(places, sorted(places, key=lambda _: chance.random()), strict=True))
        return [drawn.get(index, index) for index in range(len(self.step))]


def parse_protocol(text: str, name: str) -> Protocol:
    content: dict[str, Any] = parse_toml(text, name, PROTOCOL_VERSION)
    tables = content.get("step")
    if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{name} has no steps. Add a [[step]] table with a kind.")
    if len(tables) > MOST_STEPS:
        raise InputError(f"{name} has {len(tables)} steps; the limit is {MOST_STEPS}.")
    steps = []
    for number, table in enumerate(tables, 1):
        try:
            steps.append(validated(Step, {key.lower(): value for key, value in table.items()}, "field"))
        except InputError as error:
            called = f" ({str(table['name'])[:40]})" if "name" in table else ""
            raise InputError(f"{name}, step {number}{called}: {error}") from None
    try:
        protocol = validated(Protocol, {"title": Path(name).stem, **content, "step": steps}, "field")
        if protocol.preset:
            preset_settings(protocol.preset)
        _ = protocol.required_kinds
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return protocol


def protocol_text(name_or_path: str | Path) -> str:
    checked_path(name_or_path)
    return named_text("protocols", name_or_path)


def load_protocol(name_or_path: str | Path) -> Protocol:
    """A built-in protocol by name, or a TOML file."""
    return parse_protocol(protocol_text(name_or_path), Path(name_or_path).name)


def built_in_protocols() -> dict[str, str]:
    return {name: load_protocol(name).title for name in resources.names_in("protocols")}
