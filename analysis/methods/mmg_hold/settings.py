"""How the hold is cut and filtered, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import moment, setting


class HoldSettings(Settings):
    mmg_low_hz: float = setting(5.0, "MMG band from (Hz)", "Hold", ge=0.2, le=500, below="mmg_high_hz")
    mmg_high_hz: float = setting(100.0, "MMG band to (Hz)", "Hold", ge=1, le=2000)
    mmg_order: int = setting(3, "MMG band order", "Hold", ge=1, le=8)
    knee_limit_deg: float = setting(20.0, "Ends above flexion (°)", "Hold", gt=0, le=150)
    knee_hold_s: float = setting(5.0, "Held for (s)", "Hold", ge=0, le=600)
    segment_s: float = setting(4.0, "Segment length (s)", "Hold", ge=1, le=600)
    final_margin_s: float = setting(3.0, "Final ends early by (s)", "Hold", ge=0, le=600)
    hold_start_s: float | None = moment("Hold from (s)", "Hold")
    initial_start_s: float | None = moment("Initial from (s)", "Hold")
    final_start_s: float | None = moment("Final from (s)", "Hold")


def sentence(settings: Settings) -> str:
    s = settings.of(HoldSettings)
    return (
        f"MMG was band-pass filtered at {s.mmg_low_hz:g}-{s.mmg_high_hz:g} Hz (order {s.mmg_order}). The test ended "
        f"when flexion stayed above {s.knee_limit_deg:g}° for {s.knee_hold_s:g} s; without a knee angle, when force "
        "fell by half or the MMG returned to rest. Endurance ran to then from the start of the hold, "
        + ("when the lifted leg had settled. " if s.hold_start_s is None else "which was placed by hand. ")
        + f"Segments lasted {s.segment_s:g} s; "
        + ("the first began with the hold" if s.initial_start_s is None else "the first was placed by hand")
        + ", and the last "
        + (f"ended {s.final_margin_s:g} s before the end." if s.final_start_s is None else "was placed by hand.")
    )
