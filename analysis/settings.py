"""Every adjustable number of the analysis, and the presets that name sets of them."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from .. import resources
from .channels import Channel, Kind
from .errors import InputError, unknown_name, validated
from .typed_numbers import parse_number


class FormModel(BaseModel):
    """Values that may arrive as typed text: "7,5" is a number, and blank clears an optional one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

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


def _field(default: Any, title: str, group: str, **limits: Any) -> Any:
    return Field(default, title=title, json_schema_extra={"group": group}, **limits)


class Settings(FormModel):
    """The defaults are those of Vieira et al. (2020); docs/methods.md explains each."""

    band_low_hz: float = _field(20.0, "Band-pass from (Hz)", "EMG filters", ge=0.5, le=5000)
    band_high_hz: float = _field(400.0, "Band-pass to (Hz)", "EMG filters", ge=1, le=20000)
    band_order: int = _field(2, "Band-pass order", "EMG filters", ge=1, le=8)
    notch_hz: float | None = _field(None, "Mains notch (Hz)", "EMG filters", ge=10, le=1000)
    envelope_hz: float = _field(5.0, "Envelope low-pass (Hz)", "EMG filters", ge=0.5, le=100)
    envelope_order: int = _field(2, "Envelope order", "EMG filters", ge=1, le=8)

    cycle_source: Literal["auto", "handle_position", "seat_position", "crank_angle", "drive_time"] = _field(
        "auto", "Source", "Cycles"
    )
    cycle_points: int = _field(100, "Points a cycle", "Cycles", ge=10, le=2000)
    shortest_stroke_s: float = _field(0.9, "Shortest stroke (s)", "Cycles", gt=0, le=60)
    longest_stroke_s: float = _field(8.0, "Longest stroke (s)", "Cycles", gt=0, le=120)
    stroke_length_tolerance_pct: float = _field(30.0, "Length tolerance (%)", "Cycles", gt=0, le=100)
    stroke_time_tolerance_pct: float = _field(50.0, "Time tolerance (%)", "Cycles", gt=0, le=1000)

    crank_zero_deg: float = _field(0.0, "Crank zero (°)", "Crank", ge=-360, le=360)
    crank_jump_deg: float = _field(20.0, "Largest jump (°)", "Crank", gt=0, le=180)
    target_rpm: float | None = _field(None, "Target cadence (rpm)", "Crank", gt=0, le=300)
    cadence_tolerance_rpm: float = _field(4.0, "Cadence tolerance (rpm)", "Crank", gt=0, le=300)
    most_turns: int = _field(30, "Turns to use, at most", "Crank", ge=1)

    onset_rule: Literal["mean_plus_sd", "sd_only", "percent_of_peak"] = _field("mean_plus_sd", "Threshold", "Onsets")
    onset_sd: float = _field(5.0, "Resting SDs", "Onsets", gt=0, le=1000)
    onset_peak_pct: float = _field(20.0, "Share of peak (%)", "Onsets", gt=0, lt=100)
    shortest_burst_s: float = _field(0.05, "Shortest burst (s)", "Onsets", ge=0, le=5)
    rest_start_s: float | None = _field(None, "Rest from (s)", "Onsets")
    rest_end_s: float | None = _field(None, "Rest to (s)", "Onsets")

    knee_delta_m: float = _field(0.01, "Length uncertainty (m)", "Knee", gt=0, le=0.05)
    knee_event_pct: float = _field(10.0, "Flexion at (% of range)", "Knee", gt=0, lt=100)

    emg_wavelet_scale: float = _field(0.3, "EMG bank scale", "Wavelets", ge=0.05, le=5)
    mmg_wavelet_scale: float = _field(1.0, "MMG bank scale", "Wavelets", ge=0.05, le=5)

    hum_ratio: float = _field(6.0, "Hum above spectrum (×)", "Quality", gt=1)
    artefact_pct: float = _field(40.0, "Power under 15 Hz (%)", "Quality", gt=0, le=100)
    worst_variance_ratio: float = _field(0.7, "Worst variance ratio", "Quality", gt=0)

    @model_validator(mode="after")
    def _ranges_run_upward(self) -> "Settings":
        for low, high in (
            ("band_low_hz", "band_high_hz"),
            ("shortest_stroke_s", "longest_stroke_s"),
            ("rest_start_s", "rest_end_s"),
        ):
            first, second = getattr(self, low), getattr(self, high)
            if (first is None) != (second is None):
                raise ValueError(f"Give both {low} and {high}, or neither.")
            if first is not None and first >= second:
                raise ValueError(f"{low} is {first:g}; it must be below {high}, which is {second:g}.")
        return self


def preset_titles() -> dict[str, str]:
    return {name: resources.read_table(f"presets/{name}")["title"] for name in resources.names_in("presets")}


def preset_settings(preset: str, changes: Mapping[str, Any] | None = None) -> Settings:
    known = resources.names_in("presets")
    if preset not in known:
        raise unknown_name("preset", preset, known)
    defaults = resources.read_table(f"presets/{preset}")["settings"]
    return validated(Settings, {**defaults, **(changes or {})}, "setting")


def suggest_preset(channels: Iterable[Channel]) -> str:
    kinds = {channel.kind for channel in channels}
    rowing = kinds & {Kind.HANDLE_POSITION, Kind.SEAT_POSITION}
    return "cycling" if Kind.CRANK_ANGLE in kinds and not rowing else "rowing-timing"
