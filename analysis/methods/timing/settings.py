"""How onsets are found, as settings and as a sentence."""

from typing import Literal

from ...model import Settings
from ...model.settings import moment, setting


class TimingSettings(Settings):
    onset_rule: Literal["mean_plus_sd", "sd_only", "percent_of_peak", "teager_kaiser", "change_point"] = setting(
        "mean_plus_sd", "Rule", "Onsets"
    )
    onset_sd: float = setting(5.0, "Resting SDs", "Onsets", gt=0, le=1000)
    onset_peak_pct: float = setting(20.0, "Share of peak (%)", "Onsets", gt=0, lt=100)
    shortest_burst_s: float = setting(0.05, "Shortest burst (s)", "Onsets", ge=0, le=5)
    teager_hz: float = setting(50.0, "Teager-Kaiser low-pass (Hz)", "Onsets", ge=1, le=500)
    teager_gap_s: float = setting(0.025, "Teager-Kaiser gap (s)", "Onsets", ge=0, le=1)
    rest_start_s: float | None = moment("Rest from (s)", "Onsets", below="rest_end_s")
    rest_end_s: float | None = moment("Rest to (s)", "Onsets")


def rule_sentence(settings: Settings) -> str:
    s = settings.of(TimingSettings)
    if s.onset_rule == "change_point":
        return (
            "Bursts were told from rest by Otsu's split of the log RMS, and each edge was placed by the likelihood of "
            f"a ramp in variance (after Staude et al. 2001); those under {1000 * s.shortest_burst_s:g} ms were ignored."
        )
    above = f"the mean at rest plus {s.onset_sd:g} SD"
    rule = {
        "mean_plus_sd": f"its envelope exceeded {above}",
        "sd_only": f"its envelope exceeded {s.onset_sd:g} times the SD at rest",
        "percent_of_peak": f"its envelope exceeded {s.onset_peak_pct:g} % of the median peak",
        "teager_kaiser": f"the root of its Teager-Kaiser energy, low-passed at {s.teager_hz:g} Hz, exceeded {above}",
    }[s.onset_rule]
    rest = "a trial's baseline, or else its quietest stretches" if s.rest_end_s is None else "within the trial"
    rest = "" if s.onset_rule == "percent_of_peak" else f"Rest was {rest}. "
    spread = "" if s.onset_rule == "sd_only" else ", and what smoothing spreads from a strong burst,"
    return f"{rest}A muscle was active while {rule}{spread} for at least {1000 * s.shortest_burst_s:g} ms."


def sentence(settings: Settings) -> str:
    return rule_sentence(settings) + (
        " Onset and offset were those of the muscle's largest burst in the cycle, averaged as circular quantities, and "
        "duration the sum of its bursts without the faint ones."
    )
