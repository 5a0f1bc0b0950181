"""The methods. Each is one folder, whose `__init__.py` declares it, and one line in `METHODS`."""

from typing import Any

from .base import AnyMethod, Result
from .bilateral import BILATERAL
from .bursts import BURSTS
from .cycles import CYCLES
from .fes import FES
from .knee import KNEE
from .maxima import MAXIMA
from .mmg_hold import HOLD
from .pedalling import PEDALLING
from .profiles import PROFILES
from .quality import QUALITY
from .rowing_fatigue import FATIGUE
from .spectra import SPECTRA
from .stimuli import STIMULI
from .stretches import STRETCHES
from .synergies import SYNERGIES
from .timing import TIMING
from .trends import TRENDS

METHODS: tuple[AnyMethod, ...] = (
    CYCLES,
    PROFILES,
    TIMING,
    BURSTS,
    BILATERAL,
    KNEE,
    FES,
    FATIGUE,
    SYNERGIES,
    PEDALLING,
    HOLD,
    SPECTRA,
    TRENDS,
    STRETCHES,
    MAXIMA,
    STIMULI,
    QUALITY,
)
"""In the order of tabs, reports and the methods text. Each comes after those that it builds on."""


def outcomes_of(result: Result) -> list[tuple[AnyMethod, Any]]:
    return [(method, outcome) for method in METHODS if (outcome := method.of(result)) is not None]
