"""The methods. Each is one folder, whose `method.py` declares it, and one line in `METHODS`."""

from typing import Any

from .base import AnyMethod, Result
from .bilateral.method import BILATERAL
from .cycles.method import CYCLES
from .fes.method import FES
from .knee.method import KNEE
from .mmg_hold.method import HOLD
from .pedalling.method import PEDALLING
from .profiles.method import PROFILES
from .quality.method import QUALITY
from .rowing_fatigue.method import FATIGUE
from .spectra.method import SPECTRA
from .synergies.method import SYNERGIES
from .timing.method import TIMING
from .trends.method import TRENDS

METHODS: tuple[AnyMethod, ...] = (
    CYCLES,
    PROFILES,
    TIMING,
    BILATERAL,
    KNEE,
    FES,
    FATIGUE,
    SYNERGIES,
    PEDALLING,
    HOLD,
    SPECTRA,
    TRENDS,
    QUALITY,
)
"""In the order of tabs, reports and the methods text. Each comes after those that it builds on."""


def outcomes_of(result: Result) -> list[tuple[AnyMethod, Any]]:
    return [(method, outcome) for method in METHODS if (outcome := method.of(result)) is not None]
