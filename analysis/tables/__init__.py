"""Every table of results, by name. A row about a channel carries that channel's flags."""

from collections.abc import Callable

from ..figures.table import Table
from ..methods.base.result import Result
from ..methods.fes.tables import fes_plan
from ..methods.knee.tables import knee, knee_errors, knee_measured
from ..methods.rowing_fatigue.tables import (
    failure,
    fatigue,
    fatigue_curves,
    fatigue_forces,
    pedalling,
    pedalling_curves,
    pedalling_synergies,
)
from ..methods.spectra.tables import hold, hold_epochs, quality, trend_values, trends, wavelets
from ..methods.synergies.tables import synergies, synergy_activations, synergy_matches, synergy_ranks, synergy_weights
from ..methods.timing.tables import bilateral, cycle_curves, cycles, onsets, profile_curves, profiles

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
