"""Every table of results, by name. A row about a channel carries that channel's flags."""

from collections.abc import Callable

from ..result import Result
from ..table import Table
from .cycles import bilateral, cycle_curves, cycles, onsets, profile_curves, profiles
from .effort import failure, fatigue, fatigue_curves, fatigue_forces, pedalling, pedalling_curves, pedalling_synergies
from .fes import fes_plan
from .knee import knee, knee_errors, knee_measured
from .spectra import hold, hold_epochs, quality, trend_values, trends, wavelets
from .synergies import synergies, synergy_activations, synergy_matches, synergy_ranks, synergy_weights

TABLES: dict[str, Callable[[Result], Table]] = {
    table.__name__: table
    for table in (
        *(cycles, profiles, profile_curves, cycle_curves, onsets, bilateral, quality),
        *(knee, knee_measured, knee_errors, fes_plan),
        *(wavelets, hold, hold_epochs, trends, trend_values),
        *(failure, fatigue, fatigue_forces, fatigue_curves, pedalling, pedalling_synergies, pedalling_curves),
        *(synergies, synergy_ranks, synergy_weights, synergy_activations, synergy_matches),
    )
}
