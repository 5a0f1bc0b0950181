"""What an analysis hands to panels, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...cycles import CycleSet
from ...model import NEWTONS, Channel, Correction, Kind, Series, Settings, Side, Trial
from ...signals.activity import Activity
from ...signals.cleaning import Contamination
from ...signals.flags import FLAT
from ...signals.quality import Quality
from .maxima import Maxima
from .places import Place


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Mappings of signals are keyed by channel name. `trial` has the channel and measurement corrections applied.

    `traces` are calibrated values, band-passed for EMG, and `scales` what normalised envelopes are divided by.
    `maxima` are the session's maximal contractions, if those are what `scales` come from. `automatic` has what the
    preset's settings of "auto" come to for this trial, whether or not the user has chosen otherwise.
    A method that was asked for has its name in `outcomes`, which `Method.of` reads, or else in `lacking`, with why.
    `places` has every warning. If the reviewer has cropped the analysis, `trial` is the cropped one.
    """

    trial: Trial
    preset: str
    settings: Settings
    corrections: tuple[Correction, ...]
    excluded: frozenset[str]
    places: Mapping[str, Place] = field(default_factory=dict)
    cycles: CycleSet = field(default_factory=CycleSet)
    traces: Mapping[str, Series] = field(default_factory=dict)
    envelopes: Mapping[str, Series] = field(default_factory=dict)
    quality: Mapping[str, Quality] = field(default_factory=dict)
    activity: Mapping[str, Activity] = field(default_factory=dict)
    contamination: Contamination = field(default_factory=Contamination)
    scales: Mapping[str, float] = field(default_factory=dict)
    maxima: Maxima | None = None
    automatic: Mapping[str, str] = field(default_factory=dict)
    outcomes: Mapping[str, object] = field(default_factory=dict)
    lacking: Mapping[str, str] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.places)

    @property
    def emg(self) -> list[Channel]:
        """Every EMG channel, also the excluded ones."""
        return [channel for channel in self.trial.channels if channel.kind is Kind.EMG]

    def cleaned(self, channel: Channel) -> Series:
        """Unfiltered, and rid of what the settings remove. It is made anew each time, so as not to be held."""
        return self.contamination.cleaned(self.trial.signal(channel.name), self.settings).series

    def included(self, *kinds: Kind) -> list[Channel]:
        return [c for kind in kinds for c in self.trial.channels if c.kind is kind and c.name not in self.excluded]

    def flags(self, channel: Channel | str) -> list[str]:
        """The channel's problems, and whether it is excluded. A derived signal has none."""
        name = channel if isinstance(channel, str) else channel.name
        problems = self.quality.get(name, Quality()).names
        return ["excluded", *problems] if name in self.excluded else problems

    def flag_text(self, channel: Channel | str) -> str:
        return ", ".join(self.flags(channel))

    def named_flags(self, *channels: Channel | str) -> str:
        """For a value that rests on several channels: the flags of each that has any, after its name."""
        names = (channel if isinstance(channel, str) else channel.name for channel in channels)
        return "; ".join(f"{name}: {self.flag_text(name)}" for name in names if self.flags(name))

    def marked(self, name: str) -> str:
        """A channel's name for an axis or a list, with a sign if it has flags."""
        return f"⚠ {name}" if self.flags(name) else name

    def snr_db(self, channel: Channel) -> float | None:
        return self.activity[channel.name].snr_db if channel.name in self.activity else None

    def is_flat(self, channel: Channel) -> bool:
        return FLAT in self.flags(channel)

    def newtons(self, kind: Kind, side: Side | None = None) -> tuple[Channel, Series] | None:
        """The first working force of a kind whose unit is known."""
        for channel in self.included(kind):
            if side in (None, channel.side) and channel.value_unit in NEWTONS and not self.is_flat(channel):
                series = self.traces[channel.name]
                return channel, series.with_values(series.values * NEWTONS[channel.value_unit])
        return None

    def twin_of(self, other: Channel) -> Channel | None:
        """This trial's usable channel for the muscle that `other` measures in another trial."""
        usable = [channel for channel in self.included(Kind.EMG) if channel.name in self.envelopes]
        alike = [c for c in usable if (c.muscle, c.side) == (other.muscle, other.side)]
        named = [channel for channel in alike if channel.name == other.name]
        return named[0] if named else alike[0] if other.muscle and len(alike) == 1 else None
