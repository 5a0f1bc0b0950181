"""When in the cycle a muscle is on (Vieira et al. 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...cycles import CycleSet, circular_mean_sd, times_in
from ...model import Array, InputError, Series, runs
from ...model.corrections import Edge

POINTS = 100
CLEAR_OF_FINISH = 0.05


@dataclass(frozen=True)
class Activation:
    """A muscle's activity in one cycle: from its first upward to its last downward crossing.

    `cycle` indexes the cycle set, and `bursts_s` are the active intervals. `moved` lists dragged edges.
    """

    cycle: int
    bursts_s: tuple[tuple[float, float], ...]
    moved: frozenset[Edge] = frozenset()

    @property
    def onset_s(self) -> float:
        return self.bursts_s[0][0]

    @property
    def offset_s(self) -> float:
        return self.bursts_s[-1][1]

    def with_edge(self, edge: Edge, time_s: float) -> "Activation":
        """Bursts outside the new edge go; the outermost one that remains is cut or stretched to it."""
        if edge == "onset" and time_s < self.offset_s:
            kept = [burst for burst in self.bursts_s if burst[1] > time_s]
            kept[0] = (time_s, kept[0][1])
        elif edge == "offset" and time_s > self.onset_s:
            kept = [burst for burst in self.bursts_s if burst[0] < time_s]
            kept[-1] = (kept[-1][0], time_s)
        else:
            raise InputError("An onset must stay before its offset.")
        return replace(self, bursts_s=tuple(kept), moved=self.moved | {edge})


@dataclass(frozen=True)
class Timing:
    """One muscle's timing in % of the cycle. Without numbers, `status` says why."""

    threshold: float | None = None
    status: str = ""
    activations: tuple[Activation, ...] = ()
    onset_pct: float | None = None
    onset_sd_pct: float | None = None
    offset_pct: float | None = None
    offset_sd_pct: float | None = None
    duration_pct: float | None = None


def find_bursts(envelope: Series, threshold: float, shortest_s: float, bridged_s: float = 0.0) -> Array:
    """Rows of (start, end) in seconds above `threshold`, linearly interpolated.

    A burst that runs into a gap or an end of the trial stops at its last known sample. Dips shorter than
    `bridged_s` do not end a burst.
    """
    values = envelope.values
    edges = runs(values > threshold)
    inner = np.column_stack((edges[:, 0], edges[:, 1] - 1))
    outer = np.clip(np.column_stack((edges[:, 0] - 1, edges[:, 1])), 0, len(values) - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = (values[inner] - threshold) / (values[inner] - values[outer])
    crossings = inner + np.where(np.isfinite(share), share, 0) * (-1, 1)
    bursts = envelope.start_s + crossings / envelope.rate_hz
    if bridged_s and len(bursts):
        apart = bursts[1:, 0] - bursts[:-1, 1] >= bridged_s
        bursts = np.column_stack((bursts[np.append(True, apart), 0], bursts[np.append(apart, True), 1]))
    return bursts[bursts[:, 1] - bursts[:, 0] >= shortest_s]


def find_activations(envelope: Series, bursts: Array, cycles: CycleSet) -> tuple[list[Activation], str]:
    """Each used cycle's activation, or none at all and the reason."""
    whole = [i for i, c in enumerate(cycles.cycles) if c.used and envelope.is_whole(c.start_s, c.end_s)]
    if not whole:
        return [], "no whole cycle"
    fractions = np.linspace(0, 1, POINTS, endpoint=False)
    times = times_in([cycles.cycles[index] for index in whole], fractions)
    is_on = np.searchsorted(bursts.ravel(), times) % 2 == 1
    if np.mean(~is_on.any(axis=1)) > 0.5:
        return [], "never on" if not is_on.any() else "off in most cycles"
    if np.mean(is_on.all(axis=1)) > 0.5:
        return [], "always on" if is_on.all() else "on throughout most cycles"

    opening = _window_opening(is_on, cycles)
    margin_s = 1.5 / envelope.rate_hz
    activations = []
    for index in whole:
        start_s, end_s = np.interp((opening, opening + 1), *cycles.extended_knots[index])
        own = bursts[(bursts[:, 0] >= start_s) & (bursts[:, 0] < end_s)]
        if not len(own) or own[-1, 1] - own[0, 0] > 1.25 * cycles.cycles[index].duration_s:
            continue
        if envelope.is_whole(own[0, 0] - margin_s, own[-1, 1] + margin_s):
            activations.append(Activation(index, tuple((float(a), float(b)) for a, b in own)))
    return activations, "" if activations else "no whole burst"


def summarise(activations: Sequence[Activation], cycles: CycleSet, threshold: float, shift_pct: float) -> Timing:
    onsets, offsets, durations = [], [], []
    for activation in activations:
        fractions, times = cycles.extended_knots[activation.cycle]
        bursts_pct = 100 * np.interp(activation.bursts_s, times, fractions)
        onsets.append(bursts_pct[0, 0] + shift_pct)
        offsets.append(bursts_pct[-1, 1] + shift_pct)
        durations.append(np.sum(bursts_pct[:, 1] - bursts_pct[:, 0]))
    onset, offset = circular_mean_sd(onsets), circular_mean_sd(offsets)
    return Timing(threshold, "", tuple(activations), *onset, *offset, float(np.mean(durations)))


def _window_opening(is_on: Array, cycles: CycleSet) -> float:
    """Where, as a fraction of the cycle, the search for a cycle's first upward crossing begins.

    That is the finish, as in the paper. For a muscle that switches on near the finish it would give one
    stroke two bursts and the next none, so the search then begins in the middle of the muscle's next
    silence. A crank or a stride has no finish: there it is the longest silence.
    """
    share_on = is_on.mean(axis=0)
    finish = round(cycles.turn_pct / 100 * POINTS) % POINTS
    margin = round(CLEAR_OF_FINISH * POINTS)
    rises = is_on & ~np.roll(is_on, 1, axis=1)
    opening = finish
    if not cycles.is_rowing or np.roll(rises, margin - finish, axis=1)[:, : 2 * margin + 1].any():
        busiest = int(np.argmax(share_on))
        silences = runs(np.roll(share_on <= share_on.min() + 0.15, -busiest)) + busiest
        lengths = silences[:, 1] - silences[:, 0]
        waits = np.where(lengths >= min(2 * margin, lengths.max()), (silences[:, 1] - finish) % POINTS, POINTS)
        opening = int(silences[np.argmin(waits) if cycles.is_rowing else np.argmax(lengths)].mean()) % POINTS
    # Of the two windows that overlap the cycle, take the one that holds more of its activity.
    mostly_before = share_on[:opening].sum() > share_on[opening:].sum()
    return opening / POINTS - int(mostly_before)
