"""A protocol while it is being edited: values that may still be wrong, and the comments of its text."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import tomli_w
from pydantic import ValidationError

from ...analysis.model import InputError, parse_number
from .protocol import PROTOCOL_VERSION, Protocol, Step, disagreement, parse_protocol

_OF_ALL = ("kind", "name", "instruction", "seconds")
_TARGETS = ("rate_per_min", "rate_tolerance", "power_w", "power_pct")
_FIELDS = {"rest": _OF_ALL, "break": _OF_ALL, "warm_up": _OF_ALL + _TARGETS, "trial": tuple(Step.model_fields)}
_NUMBERS = ("seconds", "needed_cycles", "passive_s", *_TARGETS)
_PIECES = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
    r"""|(?P<comment>#[^\r\n]*)|(?P<step>\[\[\s*["']?step["']?\s*\]\])|(?P<end>\n)|[^\s"'#\[]+""",
    re.DOTALL | re.IGNORECASE,
)
"""Strings come first, so that a # or [[step]] inside one is passed over."""
_LIMITS = {"gt": "More than", "ge": "At least", "le": "At most"}


@dataclass
class DraftStep:
    """`values` keeps what was typed for another kind, in case the kind is changed back, but `table` leaves that out.

    `extras` are fields that the text gave although this kind seldom has them.
    """

    values: dict[str, Any]
    comments: list[str] = field(default_factory=list)
    extras: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return _FIELDS[self.values["kind"]] + self.extras

    @property
    def table(self) -> dict[str, Any]:
        return {key: self.values[key] for key in Step.model_fields if key in self.values and key in self.fields}

    def set(self, key: str, value: Any) -> None:
        """A number may be given as it was typed. Nothing, or the default, clears the field."""
        if key in _NUMBERS and isinstance(value, str):
            value = _number(value.strip(), is_time=key in ("seconds", "passive_s"))
        if key == "kind":
            self.extras = ()
        if value in ("", [], Step.model_fields[key].default):
            self.values.pop(key, None)
        else:
            self.values[key] = value

    def problems(self) -> dict[str, str]:
        """By field, in words that make sense beside it."""
        table = self.table
        if found := {key: "Not a number" for key in _NUMBERS if isinstance(table.get(key), str)}:
            table = {key: value for key, value in table.items() if key not in found}
        try:
            Step.model_validate(table)
        except ValidationError as error:
            found |= {str(each["loc"][0]): _plainly(each) for each in error.errors() if each["loc"]}
            if not found and (clash := disagreement(Step.model_construct(**table))):
                found[clash.field] = clash.plainly
        return found


@dataclass
class Draft:
    """`head` has the title, the preset and the required kinds."""

    head: dict[str, Any]
    steps: list[DraftStep]
    comments: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, text: str, name: str) -> "Draft":
        """Only of a sound protocol, so that the draft holds all that the text says."""
        draft, (top, *own) = cls.of_protocol(parse_protocol(text, name)), _comments(text)
        if len(own) == len(draft.steps):
            for step, comments in zip(draft.steps, own, strict=True):
                step.comments = comments
        else:
            top += [line for lines in own for line in lines]
        draft.comments = top
        return draft

    @classmethod
    def of_protocol(cls, protocol: Protocol) -> "Draft":
        head = protocol.model_dump(mode="json", exclude_defaults=True)
        steps = [DraftStep({key: _whole(value) for key, value in table.items()}) for table in head.pop("step")]
        for step in steps:
            step.extras = tuple(key for key in step.values if key not in step.fields)
        return cls(head, steps)

    @property
    def text(self) -> str:
        """Each comment stands above the step that it was written with."""
        head = {"format_version": PROTOCOL_VERSION, **{key: value for key, value in self.head.items() if value}}
        blocks = [[*self.comments, *_lines(head)]]
        blocks += [[*step.comments, "[[step]]", *_lines(step.table)] for step in self.steps]
        return "\n\n".join(map("\n".join, blocks)) + "\n"


def _comments(text: str) -> list[list[str]]:
    """Those before the first step, then each step's. Lines of comment just above a step are that step's."""
    found: list[list[str]] = [[]]
    above: list[str] = []
    line_has_more = False
    for piece in _PIECES.finditer(text):
        if piece["comment"]:
            (found[-1] if line_has_more else above).append(piece["comment"].rstrip())
        elif piece["end"]:
            line_has_more = False
        else:
            if piece["step"]:
                found.append([])
            found[-1] += above
            above, line_has_more = [], True
    found[-1] += above
    return found


def _lines(table: Mapping[str, Any]) -> list[str]:
    def written(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(written, value))}]"
        return tomli_w.dumps({"x": value}).removeprefix("x = ").rstrip("\n")

    return [f"{key} = {written(value)}" for key, value in table.items()]


def _number(typed: str, is_time: bool) -> Any:
    """What is no number stays as it was typed."""
    if is_time and (clock := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9])", typed)):
        return 60 * int(clock[1]) + int(clock[2])
    with suppress(InputError):
        return _whole(parse_number(typed))
    return typed


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _plainly(problem: Mapping[str, Any]) -> str:
    for key, words in _LIMITS.items():
        if key in problem.get("ctx", ()):
            return f"{words} {problem['ctx'][key]:g}"
    return "A whole number" if problem["type"].startswith("int_") else str(problem["msg"])
