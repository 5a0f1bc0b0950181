"""One picture's worth of live signals, reduced to the screen's columns."""

from dataclasses import dataclass, field

from ..methods.knee.model import Leg
from ..model import Array, Channel, Marker
from .streaming import Rhythm


@dataclass(eq=False, slots=True)
class Lane:
    """One value a column, oldest first; NaN where there is no sample.

    The trace fills `low` to `high`. `line` is a muscle's envelope, or the knee angle within its error band.
    `held` marks columns in which the knee model is at its limit. `end` counts the columns that have passed; for as
    long as `run` stays the same, none of them changes.
    """

    channel: Channel
    low: Array
    high: Array
    line: Array | None = None
    held: Array | None = None
    run: object = field(default_factory=object)
    end: int = 0


@dataclass(frozen=True, eq=False)
class Pose:
    """The rower right now. `handle` runs from 0 at the catch to 1 at the finish."""

    leg: Leg
    seat_m: float
    handle: float | None
    knee_deg: float
    error_deg: float
    held: bool


@dataclass(frozen=True, eq=False)
class Frame:
    """`markers_s` are timed back from the right edge. `knee_note` says what the knee model lacks or assumes."""

    window_s: float
    muscles: tuple[Lane, ...]
    mechanics: tuple[Lane, ...]
    rhythm: Rhythm | None
    pose: Pose | None
    knee_note: str = ""
    markers_s: tuple[Marker, ...] = ()
