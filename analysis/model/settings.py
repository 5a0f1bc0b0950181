"""Every adjustable number of the analysis, and the presets that name sets of them."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from ... import resources
from .channels import Channel, Kind
from .errors import InputError, unknown_name, validated
from .typed_numbers import LARGEST, parse_number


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


def _time(title: str, group: str) -> Any:
    """A moment in the trial, which may be left open."""
    return _field(None, title, group, ge=-LARGEST, le=LARGEST)


class Settings(FormModel):
    """The defaults are those of Vieira et al. (2020); docs/methods.md explains each."""

    band_low_hz: float = _field(20.0, "Band-pass from (Hz)", "EMG filters", ge=0.5, le=5000)
    band_high_hz: float | None = _field(400.0, "Band-pass to (Hz)", "EMG filters", ge=1, le=20000)
    band_order: int = _field(2, "Band-pass order", "EMG filters", ge=1, le=8)
    notch_hz: float | None = _field(None, "Mains notch (Hz)", "EMG filters", ge=10, le=1000)
    notch_harmonics: int = _field(1, "Notch harmonics", "EMG filters", ge=1, le=20)
    envelope_hz: float = _field(5.0, "Envelope low-pass (Hz)", "EMG filters", ge=0.5, le=100)
    envelope_order: int = _field(2, "Envelope order", "EMG filters", ge=1, le=8)

    stimuli: str = _field("", "Blank stimuli at", "EMG filters", description="marker, trigger channel, or: detect")
    blank_ms: float = _field(5.0, "Blank for (ms)", "EMG filters", gt=0, le=100)

    normalise: Literal["off", "peak", "cycle_peak", "maximal_contraction", "reference_trial"] = _field(
        "off", "Normalise to", "Amplitude"
    )
    normalise_file: str = _field("", "Contraction or trial", "Amplitude")

    cycle_source: Literal[
        "auto", "handle_position", "seat_position", "crank_angle", "drive_time", "events", "no_cycles"
    ] = _field("auto", "Source", "Cycles")
    cycle_points: int = _field(100, "Points a cycle", "Cycles", ge=10, le=2000)
    split_phases: bool = _field(False, "Half the points a phase", "Cycles")
    start_event: str = _field("", "Event at the start", "Cycles", description="marker or trigger channel")
    turn_event: str = _field("", "Event at the turn", "Cycles", description="marker or trigger channel")
    events_file: str = _field("", "Events from a file", "Cycles")
    shortest_stroke_s: float = _field(0.9, "Shortest stroke (s)", "Cycles", gt=0, le=60)
    longest_stroke_s: float = _field(8.0, "Longest stroke (s)", "Cycles", gt=0, le=120)
    stroke_length_tolerance_pct: float = _field(30.0, "Length tolerance (%)", "Cycles", gt=0, le=100)
    stroke_time_tolerance_pct: float = _field(50.0, "Time tolerance (%)", "Cycles", gt=0, le=1000)

    crank_zero_deg: float = _field(0.0, "Crank zero (°)", "Crank", ge=-360, le=360)
    crank_jump_deg: float = _field(20.0, "Largest jump (°)", "Crank", gt=0, le=180)
    target_rpm: float | None = _field(None, "Target cadence (rpm)", "Crank", gt=0, le=300)
    cadence_tolerance_rpm: float = _field(4.0, "Cadence tolerance (rpm)", "Crank", gt=0, le=300)
    most_turns: int = _field(30, "Turns to use, at most", "Crank", ge=1, le=LARGEST)

    onset_rule: Literal["mean_plus_sd", "sd_only", "percent_of_peak", "teager_kaiser"] = _field(
        "mean_plus_sd", "Threshold", "Onsets"
    )
    onset_sd: float = _field(5.0, "Resting SDs", "Onsets", gt=0, le=1000)
    onset_peak_pct: float = _field(20.0, "Share of peak (%)", "Onsets", gt=0, lt=100)
    shortest_burst_s: float = _field(0.05, "Shortest burst (s)", "Onsets", ge=0, le=5)
    teager_hz: float = _field(50.0, "Teager-Kaiser low-pass (Hz)", "Onsets", ge=1, le=500)
    teager_gap_s: float = _field(0.025, "Teager-Kaiser gap (s)", "Onsets", ge=0, le=1)
    rest_start_s: float | None = _time("Rest from (s)", "Onsets")
    rest_end_s: float | None = _time("Rest to (s)", "Onsets")

    knee_delta_m: float = _field(0.01, "Length uncertainty (m)", "Knee", gt=0, le=0.05)
    knee_event_pct: float = _field(10.0, "Flexion at (% of range)", "Knee", gt=0, lt=100)
    straight_start_s: float | None = _time("Straight leg from (s)", "Knee")
    straight_end_s: float | None = _time("Straight leg to (s)", "Knee")
    straight_deg: float = _field(180.0, "Knee when held (°)", "Knee", ge=120, le=180)

    synergy_input: Literal["mean_profile", "all_cycles"] = _field("mean_profile", "Factorise", "Synergies")
    synergy_rule: Literal["vaf", "slope"] = _field("vaf", "Rank rule", "Synergies")
    synergy_vaf_pct: float = _field(90.0, "VAF above (%)", "Synergies", gt=0, lt=100)
    synergy_slope_pct: float = _field(75.0, "Slope under (% of chance)", "Synergies", gt=0, le=100)
    synergy_rank: int | None = _field(None, "Fixed rank", "Synergies", ge=1, le=64)
    synergy_starts: int = _field(10, "Random starts", "Synergies", ge=1, le=100)
    synergy_solver: Literal["hals", "multiplicative"] = _field("hals", "Solver", "Synergies")
    seed: int = _field(0, "Seed", "Synergies", ge=0, le=2**31)
    compare_file: str = _field("", "Compare with", "Synergies")

    fatigue_strokes: int = _field(15, "Strokes compared", "Fatigue", ge=2, le=1000)
    fatigue_start_pct: float = _field(7.0, "Start at (% of the time)", "Fatigue", ge=0, le=100)
    fatigue_end_pct: float = _field(93.0, "End at (% of the time)", "Fatigue", ge=0, le=100)
    target_power_w: float | None = _field(None, "Target power (W)", "Fatigue", gt=0, le=3000)
    failure_drop_pct: float = _field(10.0, "Fails when low by (%)", "Fatigue", gt=0, lt=100)
    failure_hold_s: float = _field(10.0, "For over (s)", "Fatigue", ge=0, le=600)
    plate_deg: float = _field(45.0, "Foot plate slope (°)", "Fatigue", ge=0, le=90)
    pool_file: str = _field("", "Second session", "Fatigue")

    passive_start_s: float | None = _time("Passive from (s)", "Pedalling")
    passive_end_s: float | None = _time("Passive to (s)", "Pedalling")
    passive_turns: int = _field(10, "Passive turns", "Pedalling", ge=1, le=LARGEST)
    force_hz: float = _field(10.0, "Force low-pass (Hz)", "Pedalling", ge=1, le=500)
    force_order: int = _field(3, "Force filter order", "Pedalling", ge=1, le=8)
    crank_length_m: float = _field(0.17, "Crank length (m)", "Pedalling", ge=0.03, le=0.3)
    reference_file: str = _field("", "Controls' reference", "Pedalling")

    mmg_low_hz: float = _field(5.0, "MMG band from (Hz)", "Hold", ge=0.2, le=500)
    mmg_high_hz: float = _field(100.0, "MMG band to (Hz)", "Hold", ge=1, le=2000)
    mmg_order: int = _field(3, "MMG band order", "Hold", ge=1, le=8)
    knee_limit_deg: float = _field(20.0, "Ends above flexion (°)", "Hold", gt=0, le=150)
    knee_hold_s: float = _field(5.0, "Held for (s)", "Hold", ge=0, le=600)
    segment_s: float = _field(4.0, "Segment length (s)", "Hold", ge=1, le=600)
    final_margin_s: float = _field(3.0, "Final ends early by (s)", "Hold", ge=0, le=600)
    initial_start_s: float | None = _time("Initial from (s)", "Hold")
    final_start_s: float | None = _time("Final from (s)", "Hold")

    fes_channels: int = _field(6, "Stimulator channels", "FES", ge=2, le=8)
    fes_lead_s: float = _field(0.1, "Lead for muscle delay (s)", "FES", ge=0, le=0.5)
    fes_file: str = _field("", "More recordings", "FES", description="separated by ;")

    trend_window_s: float = _field(2.0, "Window without cycles (s)", "Trends", ge=0.25, le=3600)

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
            ("mmg_low_hz", "mmg_high_hz"),
            ("fatigue_start_pct", "fatigue_end_pct"),
            *((f"{span}_start_s", f"{span}_end_s") for span in ("rest", "straight", "passive")),
        ):
            first, second = getattr(self, low), getattr(self, high)
            if (first is None) != (second is None) and high != "band_high_hz":
                raise ValueError(f"Give both {low} and {high}, or neither.")
            if first is not None and second is not None and first >= second:
                raise ValueError(f"{low} is {first:g}; it must be below {high}, which is {second:g}.")
        return self


FILE_SETTINGS = ("normalise_file", "compare_file", "pool_file", "reference_file", "fes_file")
"""They name other trials or groups."""
OWN_SETTINGS = (
    *(f"{span}_{edge}_s" for span in ("rest", "straight", "passive") for edge in ("start", "end")),
    *("initial_start_s", "final_start_s", "events_file", "target_rpm", "target_power_w"),
)
"""They describe one trial, and do not carry over to another that is analysed alike."""


def preset_parts(preset: str) -> list[str]:
    return list(resources.read_table(f"presets/{preset}")["parts"])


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
    if (
        not rowing
        and Kind.MMG in kinds
        and kinds & {Kind.KNEE_FLEXION, Kind.KNEE_ANGLE}
        and Kind.CRANK_ANGLE not in kinds
    ):
        return "mmg-fatigue"
    return "cycling" if Kind.CRANK_ANGLE in kinds and not rowing else "rowing-timing"
