"""The one object by which a method declares itself to the pipeline, JSON, tables, Review, reports and studies."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar, cast

from ...cohorts import Finding, Measure
from ...figures import Cell, Chart, Table
from ...model import Correction, Progress, Settings
from ...model.cropping import is_inside
from ...model.decisions import Decisions
from ...model.stretches import Span
from ...signals.flags import Problem
from ...signals.preparing import Muscle
from .notebook import Notebook
from .result import Result
from .view import Button, Number, View

Outcome = TypeVar("Outcome")
NO_CYCLES = "This needs at least one used cycle. See the Cycles panel."
NO_MUSCLE = "This needs an EMG or MMG channel that is not excluded, and is sampled fast enough for a band."
NO_EMG = "This needs an EMG channel. Set the channels' kinds under Channels."


class Lacking(Exception):
    """A method has nothing to give for this trial. The message says what it needs."""


@dataclass(frozen=True, kw_only=True)
class Work:
    """`muscles` are the usable EMG channels that are not excluded.

    `companion` analyses another trial alike, by these methods, and `uncropped` filters all of this one.
    With `only_channel`, a slow method may keep to that one, or to its first if there is none of that name.
    """

    decisions: Decisions
    muscles: Mapping[str, Muscle]
    progress: Progress
    companion: Callable[[str, Collection["AnyMethod"]], Result]
    uncropped: Callable[[], Result]
    document: Callable[[str], Mapping[str, Any]]
    sheet_measurements: Callable[[], Mapping[str, float]] = dict
    only_channel: str | None
    warnings: list[str] = field(default_factory=list)
    flagged: list[tuple[str, Problem]] = field(default_factory=list)

    def flag(self, channel: str, problem: Problem) -> None:
        """The channel carries it from the end of this method on, in every result."""
        self.flagged.append((channel, problem))

    def holding(self, span_s: Span, result: Result) -> Result:
        """`result`, or where its crop leaves out some of the span, the whole trial's under the same scales."""
        if (crop_s := result.trial.crop_s) is None or is_inside(span_s, crop_s):
            return result
        return replace(self.uncropped(), settings=result.settings, scales=result.scales)

    def warn(self, *notes: str) -> None:
        self.warnings.extend(note for note in notes if note and note not in self.warnings)


@dataclass(frozen=True)
class Listing(Generic[Outcome]):
    """One of a method's tables. A report has the rows that `in_report` keeps, under `report_caption` if there is one.

    `on_tick` turns a click on the tick of a row in the column "used" into a correction.
    """

    caption: str
    make: Callable[[Result, Outcome], Table]
    in_report: Callable[[Mapping[str, Cell]], bool] | None = None
    report_caption: str = ""
    on_tick: Callable[[Result, int, bool], Correction] | None = None


def every_row(row: Mapping[str, Cell]) -> bool:
    return True


@dataclass(frozen=True)
class Figure(Generic[Outcome]):
    """One of a method's charts. Where there is nothing to draw, it has no plots and its caption says why.

    A report has it once, or once for each option of the choice `repeated_by`. For a figure of `one_channel`,
    Review computes only the chosen channel. The `hint` is for the screen.
    """

    title: str
    draw: Callable[[Result, Outcome, View], Chart]
    hint: str = ""
    in_report: bool = True
    repeated_by: str = ""
    one_channel: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Method(Generic[Outcome]):
    """`name` is what presets call it, and `title` heads its tab."""

    name: str
    title: str
    compute: Callable[[Result, Work], Outcome]
    """Raises `Lacking` if the trial does not allow it."""
    needs: Sequence["AnyMethod"] = ()
    """Computed before it."""
    uses: Sequence["AnyMethod"] = ()
    """Computed before it where the preset has them."""
    always: bool = False
    """Whether it runs under every preset, and not only under those that name it."""
    offered: Callable[[Settings], bool] | None = None
    """Whether Review has its tab, if not exactly under the presets that run it."""
    called_for: Callable[[Result], bool] | None = None
    """Whether Review has its tab for this trial, if that depends on what has been found in it."""
    settings: type[Settings] | None = None
    sentence: Callable[[Settings], str] | None = None
    emg: Literal["unused", "filtered", "envelopes"] = "unused"
    """How much of the EMG's treatment the methods text has to state for it."""
    json: Callable[[Result, Outcome | None], dict[str, Any]]
    """Its keys of `analyze --json`, which are there even without an outcome. They are public: add, never rename."""
    tables: Mapping[str, Listing[Outcome]]
    """By the name that each is saved under."""
    blank: Outcome | None = None
    """If given, its tables are saved even without an outcome, and are made from this."""
    figures: Sequence[Figure[Outcome]]
    can_overlay: bool = False
    """Whether its figures draw the overlays of their `View`."""
    controls: Sequence[Button | Number] = ()
    measures: Mapping[str, Measure] = field(default_factory=dict)
    note: Callable[[Result, Outcome, Notebook], None] | None = None
    """Writes down what a study keeps of a trial: its measures, and any arrays that its findings need."""
    findings: Mapping[str, Finding] = field(default_factory=dict)

    def of(self, result: Result) -> Outcome | None:
        return cast(Outcome | None, result.outcomes.get(self.name))


AnyMethod = Method[Any]
