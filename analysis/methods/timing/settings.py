"""How onsets are found, as settings and as a sentence."""

from typing import Literal

from ...model import Settings
from ...model.settings import moment, setting


class TimingSettings(Settings):
    onset_rule: Literal["mean_plus_sd", "sd_only", "percent_of_peak", "teager_kaiser"] = setting(
        "mean_plus_sd", "Threshold", "Onsets"
    )
    onset_sd: float = setting(5.0, "Resting SDs", "Onsets", gt=0, le=1000)
    onset_peak_pct: float = setting(20.0, "Share of peak (%)", "Onsets", gt=0, lt=100)
    shortest_burst_s: float = setting(0.05, "Shortest burst (s)", "Onsets", ge=0, le=5)
    teager_hz: float = setting(50.0, "Teager-Kaiser low-pass (Hz)", "Onsets", ge=1, le=500)
    teager_gap_s: float = setting(0.025, "Teager-Kaiser gap (s)", "Onsets", ge=0, le=1)
    rest_start_s: float | None = moment("Rest from (s)", "Onsets", below="rest_end_s")
    rest_end_s: float | None = moment("Rest to (s)", "Onsets")


def sentence(settings: Settings) -> str:
    s = settings.of(TimingSettings)
    above = f"the mean at rest plus {s.onset_sd:g} SD"
    rule = {
        "mean_plus_sd": f"its envelope exceeded {above}",
        "sd_only": f"its envelope exceeded {s.onset_sd:g} times the SD at rest",
        "percent_of_peak": f"its envelope exceeded {s.onset_peak_pct:g} % of the median peak",
        "teager_kaiser": f"the root of its Teager-Kaiser energy, low-passed at {s.teager_hz:g} Hz, exceeded {above}",
    }[s.onset_rule]
    rest = "a trial's baseline, or else its quietest stretches" if s.rest_end_s is None else "within the trial"
    rest = "" if s.onset_rule == "percent_of_peak" else f"Rest was {rest}. "
    return (
        f"{rest}A muscle was active while {rule} for at least {1000 * s.shortest_burst_s:g} ms. Onset and offset "
        "were the first and last crossing of a cycle, averaged as circular quantities, and duration the sum of active "
        "intervals."
    )
