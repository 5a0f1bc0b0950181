"""The review panels. A new panel is one module and one line in `PANELS`."""

from .base import Panel
from .bilateral import BilateralPanel
from .cycles import CyclesPanel
from .knee import KneePanel
from .onsets import OnsetsPanel
from .profiles import ProfilesPanel
from .quality import QualityPanel
from .traces import TracesPanel
from .wavelets import WaveletsPanel

PANELS: tuple[type[Panel], ...] = (
    TracesPanel,
    CyclesPanel,
    ProfilesPanel,
    OnsetsPanel,
    BilateralPanel,
    KneePanel,
    WaveletsPanel,
    QualityPanel,
)
