"""The review panels. A new panel is one module and one line in `PANELS`."""

from collections.abc import Collection

from .base import Panel
from .bilateral import BilateralPanel
from .cycles import CyclesPanel
from .fatigue import FatiguePanel
from .fes import FesPanel
from .hold import HoldPanel
from .knee import KneePanel
from .onsets import OnsetsPanel
from .pedalling import PedallingPanel
from .profiles import ProfilesPanel
from .quality import QualityPanel
from .synergies import SynergiesPanel
from .traces import TracesPanel
from .trends import TrendsPanel
from .wavelets import WaveletsPanel

PANELS: tuple[type[Panel], ...] = (
    TracesPanel,
    CyclesPanel,
    ProfilesPanel,
    OnsetsPanel,
    BilateralPanel,
    KneePanel,
    FesPanel,
    FatiguePanel,
    PedallingPanel,
    HoldPanel,
    SynergiesPanel,
    TrendsPanel,
    WaveletsPanel,
    QualityPanel,
)


def unneeded_groups(parts: Collection[str]) -> set[str]:
    """The groups of settings that a preset with these parts has no use for."""
    return {panel.needs for panel in PANELS if panel.needs not in parts} - {"knee", "onsets"}
