"""Find heartbeats in EMG, and subtract them or flag the channel."""

from collections.abc import Callable
from dataclasses import dataclass

from ..model import Array, Progress, Series, Settings, Signal, Trial
from .quality import Cleaned


@dataclass(frozen=True, eq=False)
class Heartbeats:
    times_s: Array


def find_heartbeats(
    trial: Trial, read: Callable[[Signal], Series], settings: Settings, progress: Progress
) -> dict[str, Heartbeats]:
    """By the name of each EMG channel that has any."""
    return {}


def treat_heartbeats(series: Series, found: Heartbeats, settings: Settings) -> Cleaned:
    return Cleaned(series)
