"""A proposal of which muscles to stimulate in rowing, and when. It is a plan on paper and drives nothing."""

from dataclasses import dataclass

from ...model import Side

GROUPS = {"Vasti": ("VL", "VM"), "Tibialis anterior": ("TA",), "Soleus": ("SOL",), "Hamstrings": ("BF", "ST")}
"""In the order in which pairs of channels are given out. The first three follow Vieira et al. (2020)."""


@dataclass(frozen=True)
class Switch:
    """A moment of the stroke. Each seat position is passed twice, so `phase` says in which direction."""

    pct: float
    phase: str
    seat: float | None
    knee_deg: float | None


@dataclass(frozen=True)
class Stimulus:
    """One stimulator channel. `basis` names the recorded channels that its timing comes from."""

    group: str
    side: Side
    on: Switch
    off: Switch
    basis: str

    def is_on(self, position_pct: float) -> bool:
        return (position_pct - self.on.pct) % 100 < (self.off.pct - self.on.pct) % 100


@dataclass(frozen=True)
class FesPlan:
    stimuli: tuple[Stimulus, ...]
    lead_pct: float
    seat_unit: str
    recordings: tuple[str, ...]
    simulated: bool
