"""What a trial shows of the rowing: which strokes count, their power, where nothing is known, and what to say of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...cycles import Cycle
from ...cycles.cycle import BY_USER, FROM_REST, GAP, TO_REST
from ...model import Array, Channel, Kind, Series
from ..base import Result
from .failure import FAST_START_S, Piece, find_piece
from .settings import FatigueSettings

_HIDES_A_TURN_S = 0.5
_SET_TARGET = "Set target_power_w (Target power, under Settings) to the power that was asked for."


@dataclass(frozen=True, eq=False)
class Power:
    """Measured sample by sample at the handle, or else reported by a monitor once a stroke."""

    watts: Series
    sources: tuple[Channel, ...]
    is_measured: bool

    def of(self, strokes: Sequence[Cycle]) -> Array:
        if self.is_measured:
            times_s = self.watts.times_s()
            each = (self.watts.values[slice(*np.searchsorted(times_s, (s.start_s, s.end_s)))] for s in strokes)
            return np.array([values.mean() if values.size else np.nan for values in each])
        # A monitor reports a stroke's power soon after its finish, and the value stands until the next.
        return self.watts.at(np.array([stroke.end_s for stroke in strokes]))


def power_of(result: Result, measured: tuple[Series, tuple[Channel, ...]] | None) -> Power | None:
    """A force that pulls the wrong way, or a monitor that reports only zeros, gives no power."""
    powers = [Power(*measured, is_measured=True)] if measured else []
    powers += [Power(result.traces[c.name], (c,), False) for c in result.included(Kind.POWER) if c.value_unit == "W"]
    for power in powers:
        watts = power.of(result.cycles.used)
        if np.sum(watts > 0) > np.sum(watts <= 0):
            return power
    return None


def piece_of(result: Result, power: Power | None) -> tuple[Piece, list[str]]:
    """The piece among at least one used stroke, and the warnings that go with it."""
    settings, used = result.settings.of(FatigueSettings), result.cycles.used
    usual_s = float(np.median([stroke.duration_s for stroke in used]))
    strokes = _rowed(result, usual_s, is_measured=power is not None and power.is_measured)
    unseen_s = [(c.start_s, c.end_s) for c in result.cycles.cycles if c.reason == BY_USER] + _gaps_s(result, usual_s)
    power_w = power.of(strokes) if power else np.full(len(strokes), np.nan)
    piece = find_piece(strokes, power_w, settings, result.trial.end_s, unseen_s)
    if not piece.failed:
        # A last stroke that the recording may have cut short does not lengthen the piece.
        last_s = max(stroke.end_s for stroke in strokes if stroke.used or stroke.reason.startswith(GAP))
        piece = replace(piece, end_s=last_s)
    notes = _target_notes(piece, strokes, power_w, settings)
    return piece, notes + _time_notes(piece, used, strokes, power_w, unseen_s)


def _rowed(result: Result, usual_s: float, is_measured: bool) -> list[Cycle]:
    """From the first stroke on: the used ones, and those that were rowed although they are not fit for profiles.

    Any other unused stroke is a stop, unless its power is measured and can speak for itself.
    """
    rowed: list[Cycle] = []
    for cycle in result.cycles.cycles:
        lost_to_gap = cycle.reason.startswith(GAP)
        speaks = cycle.reason in (FROM_REST, TO_REST) or (is_measured and cycle.reason != BY_USER)
        if cycle.used or (cycle.duration_s < 2 * usual_s and (lost_to_gap or (speaks and rowed))):
            rowed.append(cycle)
    return rowed


def _gaps_s(result: Result, usual_s: float) -> list[tuple[float, float]]:
    """Where strokes could not have been seen. A long gap costs the stroke on either side too."""
    sampled = [signal.channel for signal in result.trial.signals if not signal.is_events]
    own = [channel for channel in sampled if channel == result.cycles.source] or sampled
    if not own:
        return []
    series = result.traces[own[0].name]
    gaps_s = [(series.end_s, np.inf)]
    for start_s, end_s in series.spans_s(np.isnan(series.values)).tolist():
        margin_s = usual_s if end_s - start_s > _HIDES_A_TURN_S else 0.0
        gaps_s.append((start_s - margin_s, end_s + margin_s))
    return gaps_s


def _target_notes(piece: Piece, strokes: Sequence[Cycle], power_w: Array, settings: FatigueSettings) -> list[str]:
    if piece.target_w is None:
        return [
            "There is no power, which needs a working handle force in N that rises in the drive and a handle position "
            "as a length, or a power channel. The time to failure runs to the first stop of over "
            f"{settings.failure_hold_s:g} s, or to the last stroke."
        ]
    if not piece.target_inferred:
        return []
    note = f"No target power was given, so it is inferred from the power that was held: {piece.target_w:.0f} W. "
    since_s = np.array([stroke.end_s for stroke in strokes]) - piece.start_s
    fast = (since_s > 0) & (since_s < FAST_START_S) & (power_w > piece.target_w / (1 - settings.failure_drop_pct / 100))
    if piece.may_be_fast_start:
        note += "Power drops so early that this may be only a fast start. "
    elif fast.sum() >= 3:
        note += f"The opening strokes at {np.median(power_w[fast]):.0f} W are taken as a fast start. "
    return [note + _SET_TARGET]


def _time_notes(
    piece: Piece, used: list[Cycle], strokes: list[Cycle], power_w: Array, unseen_s: list[tuple[float, float]]
) -> list[str]:
    notes = []
    if piece.start_s > used[0].middle_s:
        notes.append(
            f"The rowing before {piece.start_s:.0f} s is taken as a warm-up, and is not part of the time to failure."
        )
    resumed_s = next((stroke.start_s for stroke in used if stroke.start_s > piece.end_s), None)
    if piece.ended_by == "stop" and resumed_s is not None:
        notes.append(
            f"The stop at {piece.end_s:.0f} s is the failure, although rowing resumes at {resumed_s:.0f} s. If the "
            "rower did not stop, use those strokes under Cycles; if all before it was a warm-up, exclude that."
        )
    if piece.failed:
        before_s = piece.end_s - 0.5
        unknown_s = [(s.start_s, s.end_s) for s, watts in zip(strokes, power_w, strict=True) if np.isnan(watts)]
        if any(start_s < before_s < end_s for start_s, end_s in unseen_s + (unknown_s if piece.target_w else [])):
            notes.append(
                f"The failure at {piece.end_s:.0f} s follows a gap or excluded strokes, so it may have come earlier. "
                "Check the strokes before it under Cycles."
            )
    return notes
