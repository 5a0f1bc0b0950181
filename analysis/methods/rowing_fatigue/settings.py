"""How failure is found, and what is compared, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import setting


class FatigueSettings(Settings):
    fatigue_strokes: int = setting(15, "Strokes compared", "Fatigue", ge=2, le=1000)
    fatigue_start_pct: float = setting(
        7.0, "Start at (% of the time)", "Fatigue", ge=0, le=100, below="fatigue_end_pct"
    )
    fatigue_end_pct: float = setting(93.0, "End at (% of the time)", "Fatigue", ge=0, le=100)
    target_power_w: float | None = setting(None, "Target power (W)", "Fatigue", gt=0, le=3000, scope="trial")
    failure_drop_pct: float = setting(10.0, "Fails when low by (%)", "Fatigue", gt=0, lt=100)
    failure_hold_s: float = setting(10.0, "For over (s)", "Fatigue", ge=0, le=600)
    plate_deg: float = setting(45.0, "Foot plate slope (°)", "Fatigue", ge=0, le=90)
    pool_file: str = setting("", "Second session", "Fatigue", scope="companion")


def sentence(settings: Settings) -> str:
    s = settings.of(FatigueSettings)
    return (
        f"The task failed when power stayed {s.failure_drop_pct:g} % under the target for over {s.failure_hold_s:g} s, "
        "a stop counting as no power, or else ended with the last stroke; paddling before the piece did not count. "
        + ("" if s.target_power_w else "Where no target was given, it was the median power held in the piece. ")
        + f"Up to {s.fatigue_strokes} strokes at {s.fatigue_start_pct:g} % of that time were "
        f"compared with as many at {s.fatigue_end_pct:g} %, by RMS and by "
        "the maximum and lag of the circular cross-correlation."
        + (" Lags are given in % of the cycle and in % of a phase." if s.split_phases else "")
    )
