"""What a study keeps of one trial's result: small enough to hold for every trial at once."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from ..model import shown_unit

TIMES = ("start", "end")
UNSIDED = "unspecified"


@dataclass(frozen=True)
class Measure:
    """One with a `period` is a position in the cycle. Without a `unit`, each reading brings its channel's.

    A `signed` one is a shift in the cycle, so that 0 means none. One with `untested` has that as the reason why no
    group test is made of it, and one with `expected` is tested against that.

    The keys of measures are public: add, never rename.
    """

    title: str
    unit: str | None = ""
    period: float | None = None
    signed: bool = False
    untested: str = ""
    expected: float | None = None

    def heading(self, own_unit: str = "") -> str:
        unit = shown_unit(own_unit) if self.unit is None else self.unit
        return f"{self.title} ({unit})" if unit else self.title


@dataclass(slots=True)
class Reading:
    """A number, or else the name of an array that is kept apart. `rows` name that array's rows.

    `site` is the muscle and the side of the one channel that it comes from, even where its `levels` leave them out.
    """

    measure: str
    levels: dict[str, str]
    value: float | None = None
    array: str = ""
    rows: tuple[str, ...] = ()
    unit: str = ""
    flags: str = ""
    site: tuple[str, str] | None = None


class Digest(BaseModel):
    simulated: bool
    settings: dict[str, Any]
    corrections: list[str]
    warnings: list[str]
    methods: list[str]
    has_emg: bool
    cycle_source: str
    used_cycles: int
    unused_cycles: dict[str, int]
    excluded_channels: list[str]
    is_good: bool
    verdict: str
    readings: list[Reading]
    electrodes: list[str] = []
    """Sentences for the methods text."""
