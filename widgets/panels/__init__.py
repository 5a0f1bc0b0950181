"""The review panels. A new panel is one module and one line in `PANELS`."""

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
