"""How trends are taken, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import setting


class TrendSettings(Settings):
    trend_window_s: float = setting(2.0, "Window without cycles (s)", "Trends", ge=0.25, le=3600)


def sentence(settings: Settings) -> str:
    s = settings.of(TrendSettings)
    return (
        "RMS and the median frequency of Welch's spectrum were taken for each cycle, or without cycles every "
        f"{s.trend_window_s:g} s; start and end are those of a least-squares line."
    )
