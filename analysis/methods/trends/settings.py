"""How trends are taken, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import setting

POOLING_S = 5.0
"""A window of this length or more pools the bursts within it."""


class TrendSettings(Settings):
    trend_window_s: float = setting(2.0, "Window without cycles (s)", "Trends", ge=0.25, le=3600)


def sentence(settings: Settings) -> str:
    window_s = settings.of(TrendSettings).trend_window_s
    step = f"every {window_s:g} s" if window_s >= POOLING_S else f"each burst, or {window_s:g} s of a long one"
    return (
        "RMS and the median frequency of the mean periodogram were taken from the activity alone, for each cycle "
        f"or without cycles for {step}; start and end are those of a least-squares line."
    )
