"""What an analysis hands to panels, tables and JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Flag, auto

from ...cycles.cycle import CycleSet
from ...cycles.profiles import Profile
from ...model.channels import Channel, Kind, Side
from ...model.corrections import Correction
from ...model.series import Series
from ...model.settings import Settings
from ...model.trial import Trial
from ...model.units import NEWTONS
from ...signals.quality import FLAT, Quality
from ...signals.wavelets import Spectrogram
from ..bilateral.pairs import Pair
from ..fes.plan import FesPlan
from ..knee.estimate import Knee
from ..knee.validation import Validation
from ..mmg_hold.segments import Hold
from ..pedalling.forces import Pedalling
from ..rowing_fatigue.changes import Fatigue
from ..synergies.factorisation import Match, SynergySet
from ..timing.onsets import Timing
from ..trends.compute import Trend

_SCALE_UNITS = {"peak": "% peak", "cycle_peak": "% peak", "maximal_contraction": "% MVC", "reference_trial": "% ref."}


class Part(Flag):
    """The optional parts of a result. Cycles, envelopes and quality are always there."""

    NONE = 0
    PROFILES = auto()
    ONSETS = auto()
    BILATERAL = auto()
    KNEE = auto()
    WAVELETS = auto()
    TRENDS = auto()
    SYNERGIES = auto()
    FATIGUE = auto()
    PEDALLING = auto()
    HOLD = auto()
    FES = auto()

    @classmethod
    def named(cls, names: Iterable[str]) -> "Part":
        return cls(sum(cls[name.upper()].value for name in names))


@dataclass(frozen=True, eq=False)
class Result:
    """Mappings are keyed by channel name. `trial` has the channel and measurement corrections applied.

    `traces` are calibrated values, band-passed for EMG. `detectors` are what the onset thresholds apply to.
    `scales` are what normalised envelopes are divided by. `lacking` says why a part that was asked for is empty.
    """

    trial: Trial
    preset: str
    settings: Settings
    corrections: tuple[Correction, ...]
    excluded: frozenset[str]
    cycles: CycleSet
    traces: Mapping[str, Series]
    envelopes: Mapping[str, Series]
    quality: Mapping[str, Quality]
    warnings: tuple[str, ...] = ()
    lacking: Mapping[Part, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    timings: Mapping[str, Timing] = field(default_factory=dict)
    detectors: Mapping[str, Series] = field(default_factory=dict)
    pairs: tuple[Pair, ...] = ()
    knee: Knee | None = None
    validation: Validation | None = None
    spectrograms: tuple[Spectrogram, ...] = ()
    hold: Hold | None = None
    trends: tuple[Trend, ...] = ()
    fatigue: Fatigue | None = None
    synergies: tuple[SynergySet, ...] = ()
    matches: tuple[Match, ...] = ()
    pedalling: Pedalling | None = None
    fes: FesPlan | None = None

    @property
    def emg(self) -> list[Channel]:
        """Every EMG channel, also the excluded ones."""
        return [channel for channel in self.trial.channels if channel.kind is Kind.EMG]

    @property
    def profiled(self) -> list[Channel]:
        """The channels that can have a profile: EMG first, then positions, angles and forces."""
        sensors = [c for c in self.trial.channels if c.kind.is_sensor and c.kind is not Kind.CRANK_ANGLE]
        return self.emg + sensors

    @property
    def given(self) -> Part:
        """The parts that hold something."""
        held = (self.profiles, self.timings, self.pairs, self.knee, self.spectrograms, self.trends, self.synergies)
        held_too = (self.fatigue, self.pedalling, self.hold and self.spectrograms, self.fes)
        return Part(sum(part.value for part, own in zip(Part, (*held, *held_too), strict=True) if own))

    def included(self, *kinds: Kind) -> list[Channel]:
        return [c for kind in kinds for c in self.trial.channels if c.kind is kind and c.name not in self.excluded]

    def flags(self, channel: Channel | str) -> list[str]:
        """The channel's problems, and whether it is excluded. A derived signal has none."""
        name = channel if isinstance(channel, str) else channel.name
        return ["excluded"] * (name in self.excluded) + self.quality.get(name, Quality()).names

    def is_flat(self, channel: Channel) -> bool:
        return FLAT in self.flags(channel)

    def profile_unit(self, channel: Channel) -> str:
        return _SCALE_UNITS[self.settings.normalise] if channel.name in self.scales else channel.value_unit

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

    def warning(self, *notes: str) -> "Result":
        return replace(self, warnings=tuple(dict.fromkeys(filter(None, (*self.warnings, *notes)))))

    def lacks(self, part: Part, why: str) -> "Result":
        return replace(self, lacking={**self.lacking, part: why})
