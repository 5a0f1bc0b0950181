"""When in the cycle a muscle is on (Vieira et al. 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...cycles import CycleSet, circular_mean_sd
from ...model import Array, InputError
from ...model.corrections import Edge

Span = tuple[float, float]


@dataclass(frozen=True)
class Activation:
    """A muscle's activity in one cycle, which `cycle` indexes in the cycle set.

    `bursts_s` are the active intervals of its main burst, and `others_s` and `faint_s` the cycle's other bursts.
    `moved` lists dragged edges.
    """

    cycle: int
    bursts_s: tuple[Span, ...]
    moved: frozenset[Edge] = frozenset()
    others_s: tuple[Span, ...] = ()
    faint_s: tuple[Span, ...] = ()

    @property
    def onset_s(self) -> float:
        return self.bursts_s[0][0]

    @property
    def offset_s(self) -> float:
        return self.bursts_s[-1][1]

    def with_edge(self, edge: Edge, time_s: float) -> "Activation":
        """Bursts outside the new edge go; the outermost one that remains is cut or stretched to it.

        An edge that passes the whole main burst makes the other bursts beyond it the main one.
        """
        if edge == "onset":
            kept = [own for own in self.bursts_s if own[1] > time_s] or [
                own for own in self.others_s if own[1] > time_s
            ]
            kept[:1] = [(time_s, end) for _, end in kept[:1]]
        else:
            kept = [own for own in self.bursts_s if own[0] < time_s] or [
                own for own in self.others_s if own[0] < time_s
            ]
            kept[-1:] = [(start, time_s) for start, _ in kept[-1:]]
        if not kept:
            raise InputError("An onset must stay before its offset.")
        others, faint = (
            tuple(own for own in spans if own[1] <= kept[0][0] or own[0] >= kept[-1][1])
            for spans in (self.others_s, self.faint_s)
        )
        return replace(self, bursts_s=tuple(kept), moved=self.moved | {edge}, others_s=others, faint_s=faint)


@dataclass(frozen=True)
class Timing:
    """One muscle's timing in % of the cycle. Without numbers, `status` says why.

    Onset and offset are the main burst's, and the duration also has the others, unless they are faint. `other_bursts`
    is the mean number of those, faint or not, and `others_pct` where in the cycle they usually lie.
    """

    threshold: float | None = None
    status: str = ""
    activations: tuple[Activation, ...] = ()
    onset_pct: float | None = None
    onset_sd_pct: float | None = None
    offset_pct: float | None = None
    offset_sd_pct: float | None = None
    duration_pct: float | None = None
    other_bursts: float | None = None
    others_pct: tuple[Span, ...] = ()


def positions_pct(spans_s: Sequence[Span], cycle: int, cycles: CycleSet) -> Array:
    """Rows of start and end, which may lie outside 0-100."""
    fractions, times = cycles.extended_knots[cycle]
    return 100 * np.interp(np.reshape(spans_s, (-1, 2)), times, fractions)


def summarise(activations: Sequence[Activation], cycles: CycleSet, threshold: float, shift_pct: float) -> Timing:
    onsets, offsets, durations = [], [], []
    for own in activations:
        bursts_pct = positions_pct(own.bursts_s, own.cycle, cycles)
        onsets.append(bursts_pct[0, 0] + shift_pct)
        offsets.append(bursts_pct[-1, 1] + shift_pct)
        durations.append(np.diff(positions_pct(own.bursts_s + own.others_s, own.cycle, cycles)).sum())
    (onset, onset_sd), (offset, offset_sd) = circular_mean_sd(onsets), circular_mean_sd(offsets)
    return Timing(
        threshold,
        activations=tuple(activations),
        onset_pct=onset,
        onset_sd_pct=onset_sd,
        offset_pct=offset,
        offset_sd_pct=offset_sd,
        duration_pct=float(np.mean(durations)),
        other_bursts=float(np.mean([len(own.others_s + own.faint_s) for own in activations])),
    )
