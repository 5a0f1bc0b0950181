"""What an analysis hands to panels, tables and JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Flag, auto

from .bilateral import Pair
from .channels import Channel, Kind
from .corrections import Correction
from .cycles import CycleSet
from .knee import Knee
from .onsets import Timing
from .profiles import Profile
from .quality import Quality
from .series import Series
from .settings import Settings
from .trial import Trial
from .wavelets import Spectrogram


class Part(Flag):
    """The optional parts of a result. Cycles, envelopes and quality are always there."""

    NONE = 0
    PROFILES = auto()
    ONSETS = auto()
    BILATERAL = auto()
    KNEE = auto()
    WAVELETS = auto()
    ALL = PROFILES | ONSETS | BILATERAL | KNEE | WAVELETS


@dataclass(frozen=True, eq=False)
class Result:
    """Mappings are keyed by channel name. `trial` has the channel and measurement corrections applied.

    `traces` are calibrated values, band-passed for EMG. `lacking` says why a part that was asked for is empty.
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
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    timings: Mapping[str, Timing] = field(default_factory=dict)
    pairs: tuple[Pair, ...] = ()
    knee: Knee | None = None
    spectrograms: tuple[Spectrogram, ...] = ()

    @property
    def emg(self) -> list[Channel]:
        """Every EMG channel, also the excluded ones."""
        return [channel for channel in self.trial.channels if channel.kind is Kind.EMG]

    @property
    def profiled(self) -> list[Channel]:
        """The channels that can have a profile: EMG first, then positions, angles and forces."""
        sensors = [c for c in self.trial.channels if c.kind.is_sensor and c.kind is not Kind.CRANK_ANGLE]
        return self.emg + sensors

    def flags(self, channel: Channel) -> list[str]:
        """The channel's problems, and whether it is excluded."""
        return ["excluded"] * (channel.name in self.excluded) + self.quality[channel.name].names
