"""How the knee angle is estimated, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import moment, setting


class KneeSettings(Settings):
    knee_delta_m: float = setting(0.01, "Length uncertainty (m)", "Knee", gt=0, le=0.05)
    knee_event_pct: float = setting(10.0, "Flexion at (% of range)", "Knee", gt=0, lt=100)
    straight_start_s: float | None = moment("Straight leg from (s)", "Knee", below="straight_end_s")
    straight_end_s: float | None = moment("Straight leg to (s)", "Knee")
    straight_deg: float = setting(180.0, "Knee when held (°)", "Knee", ge=120, le=180)


def sentence(settings: Settings) -> str:
    s = settings.of(KneeSettings)
    return (
        "The knee angle was estimated from the seat's position, the leg's lengths and the machine's geometry (Vieira "
        f"et al. 2018). Extension ended, and flexion began, {s.knee_event_pct:g} % of the range "
        "from the straightest angle."
    )
