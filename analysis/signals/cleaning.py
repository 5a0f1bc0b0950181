"""What is in the EMG besides the muscle. It is always sought, and is removed where the settings ask for that."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..model import Kind, Progress, Series, Settings, Signal, Trial, quietly
from .dropouts import recorded, without_dropouts
from .flags import Cleaned
from .heart.beats import Heartbeats, find_heartbeats, treat_heartbeats
from .quality import is_rectified
from .stimulation.stimuli import Stimuli, find_stimuli, treat_stimuli


@dataclass(frozen=True, eq=False)
class Contamination:
    """By the name of each channel that has any."""

    stimuli: Mapping[str, Stimuli] = field(default_factory=dict)
    heartbeats: Mapping[str, Heartbeats] = field(default_factory=dict)

    def cleaned(self, signal: Signal, settings: Settings) -> Cleaned:
        """The unfiltered signal that every stage of an analysis starts from."""
        name, done = signal.channel.name, without_dropouts(signal)
        if (name in self.stimuli or name in self.heartbeats) and is_rectified(done.series):
            # Nothing can be subtracted from it, and trying would hide what it is.
            return done
        if name in self.stimuli:
            done = done.then(treat_stimuli(done.series, self.stimuli[name], settings))
        if name in self.heartbeats:
            done = done.then(treat_heartbeats(done.series, self.heartbeats[name], settings))
        return done


def cleaned_baseline(trial: Trial, settings: Settings) -> dict[str, Series]:
    """The EMG of the rest that a trial carries, rid of heartbeats as the trial is. Nobody stimulates during it."""
    if not trial.baseline:
        return {}
    rest, found = replace(trial, signals=trial.baseline, baseline=(), markers=()), Contamination()
    if settings.ecg == "remove":
        found = Contamination(heartbeats=find_heartbeats(rest, recorded, settings, quietly))
    return {s.channel.name: found.cleaned(s, settings).series for s in rest.signals if s.channel.kind is Kind.EMG}


def find_contamination(trial: Trial, settings: Settings, progress: Progress) -> Contamination:
    """Stimuli come first, because heartbeats are sought in what blanking leaves."""
    found = Contamination(find_stimuli(trial, recorded, settings, progress))
    heartbeats = find_heartbeats(trial, lambda signal: found.cleaned(signal, settings).series, settings, progress)
    return replace(found, heartbeats=heartbeats)
