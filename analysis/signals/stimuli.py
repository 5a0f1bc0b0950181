"""Find electrical stimuli in EMG, and blank them or flag the channel."""

from collections.abc import Callable
from dataclasses import dataclass

from ..model import Array, Kind, Progress, Series, Settings, Signal, Trial
from .blanking import blank, detect_stimuli
from .quality import Cleaned


@dataclass(frozen=True, eq=False)
class Stimuli:
    times_s: Array
    where: str


def find_stimuli(
    trial: Trial, read: Callable[[Signal], Series], settings: Settings, progress: Progress
) -> dict[str, Stimuli]:
    """By the name of each EMG channel that has any."""
    emg = [signal for signal in trial.signals if signal.channel.kind is Kind.EMG and settings.stimuli]
    if settings.stimuli.casefold() == "detect":
        return {s.channel.name: Stimuli(detect_stimuli(read(s)), f"found in {s.channel.name}") for s in emg}
    return {s.channel.name: Stimuli(trial.event_times_s(settings.stimuli), f"named '{settings.stimuli}'") for s in emg}


def treat_stimuli(series: Series, found: Stimuli, settings: Settings) -> Cleaned:
    note = f"{len(found.times_s)} stimuli {found.where} are blanked for {settings.blank_ms:g} ms each."
    return Cleaned(blank(series, found.times_s, settings.blank_ms / 1000), notes=(note,))
