"""The settings that all methods share, and the means for a method to declare its own."""

import contextlib
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from .errors import InputError
from .typed_numbers import LARGEST, parse_number


class FormModel(BaseModel):
    """Values that may arrive as typed text: "7,5" is a number, and blank clears an optional one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _from_text(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if not isinstance(value, str) or annotation is str:
            return value
        if value.strip().lower() in ("", "none"):
            return None
        with contextlib.suppress(InputError):
            return parse_number(value)
        return value.strip().lower()


Own = TypeVar("Own", bound="Settings")
Scope = Literal["analysis", "trial", "companion"]
"""A "trial" setting describes one recording, and a "companion" one names other trials or groups. Neither carries
over to another trial that is analysed alike."""


def setting(default: Any, title: str, group: str, below: str = "", scope: Scope = "analysis", **limits: Any) -> Any:
    """`below` names the setting at the upper end of a range that begins with this one."""
    return Field(default, title=title, json_schema_extra={"group": group, "below": below, "scope": scope}, **limits)


def moment(title: str, group: str, below: str = "") -> Any:
    """A time in the trial, which may be left open."""
    return setting(None, title, group, below=below, scope="trial", ge=-LARGEST, le=LARGEST)


class Settings(FormModel):
    """The defaults are those of Vieira et al. (2020); docs/methods.md explains each.

    A method adds its own in a subclass. An analysis runs under an instance of all those subclasses at once.
    """

    band_low_hz: float = setting(20.0, "Band-pass from (Hz)", "EMG filters", ge=0.5, le=5000, below="band_high_hz")
    band_high_hz: float | None = setting(400.0, "Band-pass to (Hz)", "EMG filters", ge=1, le=20000)
    band_order: int = setting(2, "Band-pass order", "EMG filters", ge=1, le=8)
    notch_hz: float | None = setting(None, "Mains notch (Hz)", "EMG filters", ge=10, le=1000)
    notch_harmonics: int = setting(1, "Notch harmonics", "EMG filters", ge=1, le=20)
    envelope_hz: float = setting(5.0, "Envelope low-pass (Hz)", "EMG filters", ge=0.5, le=100)
    envelope_order: int = setting(2, "Envelope order", "EMG filters", ge=1, le=8)

    stimuli: str = setting("", "Blank stimuli at", "EMG filters", description="marker, trigger channel, or: detect")
    blank_ms: float = setting(5.0, "Blank for (ms)", "EMG filters", gt=0, le=100)
    ecg: Literal["keep", "remove"] = setting("keep", "Heartbeats", "EMG filters")

    normalise: Literal["auto", "off", "peak", "cycle_peak", "maximal_contraction", "reference_trial"] = setting(
        "auto", "Normalise to", "Amplitude"
    )
    """A result never has "auto", but "maximal_contraction" if the trial's session has any, and else "off"."""
    normalise_file: str = setting("", "Contraction or trial", "Amplitude", scope="companion")

    cycle_source: Literal[
        "auto",
        "handle_position",
        "seat_position",
        "handle_acceleration",
        "crank_angle",
        "drive_time",
        "events",
        "no_cycles",
    ] = setting("auto", "Source", "Cycles")
    cycle_points: int = setting(100, "Points a cycle", "Cycles", ge=10, le=2000)
    split_phases: bool = setting(False, "Half the points a phase", "Cycles")
    start_event: str = setting("", "Event at the start", "Cycles", description="marker or trigger channel")
    turn_event: str = setting("", "Event at the turn", "Cycles", description="marker or trigger channel")
    events_file: str = setting("", "Events from a file", "Cycles", scope="trial")
    debounce_ms: float = setting(50.0, "Switch bounce (ms)", "Cycles", ge=0, le=1000)
    shortest_cycle_s: float = setting(0.25, "Shortest from events (s)", "Cycles", gt=0, le=60)
    shortest_stroke_s: float = setting(0.9, "Shortest stroke (s)", "Cycles", gt=0, le=60, below="longest_stroke_s")
    longest_stroke_s: float = setting(8.0, "Longest stroke (s)", "Cycles", gt=0, le=120)
    stroke_length_tolerance_pct: float = setting(30.0, "Length tolerance (%)", "Cycles", gt=0, le=100)
    stroke_time_tolerance_pct: float = setting(50.0, "Time tolerance (%)", "Cycles", gt=0, le=1000)
    catch_acceleration: Literal["auto", "positive", "negative"] = setting("auto", "Acceleration at catch", "Cycles")

    legs: Literal["auto", "alternate", "together"] = setting("auto", "The legs move", "Gait")
    event_side: Literal["auto", "left", "right"] = setting("auto", "Side of the events", "Gait")
    other_start_event: str = setting("", "Other foot's start", "Gait", description="found by its name")
    other_turn_event: str = setting("", "Other foot's turn", "Gait", description="found by its name")
    other_events_file: str = setting("", "Other foot's file", "Gait", scope="trial")

    crank_zero_deg: float = setting(0.0, "Crank zero (°)", "Crank", ge=-360, le=360)
    crank_jump_deg: float = setting(20.0, "Largest jump (°)", "Crank", gt=0, le=180)
    target_rpm: float | None = setting(None, "Target cadence (rpm)", "Crank", gt=0, le=300, scope="trial")
    cadence_tolerance_rpm: float = setting(4.0, "Cadence tolerance (rpm)", "Crank", gt=0, le=300)
    most_turns: int = setting(30, "Turns to use, at most", "Crank", ge=1, le=LARGEST)
    passive_start_s: float | None = moment("Passive from (s)", "Crank", below="passive_end_s")
    passive_end_s: float | None = moment("Passive to (s)", "Crank")

    emg_wavelet_scale: float = setting(0.3, "EMG bank scale", "Wavelets", ge=0.05, le=5)
    mmg_wavelet_scale: float = setting(1.0, "MMG bank scale", "Wavelets", ge=0.05, le=5)

    hum_ratio: float = setting(6.0, "Hum above spectrum (×)", "Quality", gt=1)
    artefact_pct: float = setting(40.0, "Power under 15 Hz (%)", "Quality", gt=0, le=100)
    worst_variance_ratio: float = setting(0.7, "Worst variance ratio", "Quality", gt=0)

    @classmethod
    def declared(cls, what: Literal["group", "below", "scope"]) -> dict[str, str]:
        """That argument of `setting`, for each key."""
        extras = {key: field.json_schema_extra for key, field in cls.model_fields.items()}
        return {key: str(extra[what]) for key, extra in extras.items() if isinstance(extra, dict)}

    @classmethod
    def scoped(cls, scope: Scope) -> list[str]:
        return [key for key, own in cls.declared("scope").items() if own == scope]

    def of(self, kind: type[Own]) -> Own:
        """The same settings, with one method's own known to the type checker."""
        assert isinstance(self, kind)
        return self

    @model_validator(mode="after")
    def _ranges_run_upward(self) -> Self:
        for low, high in (pair for pair in self.declared("below").items() if pair[1]):
            first, second = getattr(self, low), getattr(self, high)
            if type(self).model_fields[low].default is None and (first is None) != (second is None):
                raise ValueError(f"Give both {low} and {high}, or neither.")
            if first is not None and second is not None and first >= second:
                raise ValueError(f"{low} is {first:g}; it must be below {high}, which is {second:g}.")
        return self
