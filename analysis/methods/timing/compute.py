"""Onsets with the reviewer's corrections."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...model import InputError, Series, each
from ...model.corrections import Edge, MoveEdge
from ..base import NO_CYCLES, NO_EMG, Lacking, Result, Work
from . import onsets
from .rest import detector_of
from .settings import TimingSettings
from .thresholds import find_thresholds


@dataclass(frozen=True, eq=False)
class Onsets:
    """By channel name. `detectors` are what the thresholds apply to."""

    timings: Mapping[str, onsets.Timing]
    detectors: Mapping[str, Series]


def find_onsets(result: Result, work: Work) -> Onsets:
    cycles, settings = result.cycles, result.settings.of(TimingSettings)
    if not result.emg or not cycles.used:
        raise Lacking(NO_CYCLES if result.emg else NO_EMG)
    work.progress(0, "Setting thresholds")
    thresholds, notes = find_thresholds(result.trial, work.muscles, cycles, settings)
    work.warn(*notes)
    is_teager = settings.onset_rule == "teager_kaiser"
    bridged_s = settings.teager_gap_s if is_teager else 0.0
    timings, detectors = {}, {}
    for channel in each(result.emg, work.progress, "Finding onsets"):
        name = channel.name
        if name not in thresholds:
            timings[name] = onsets.Timing(status="excluded" if name in result.excluded else "no usable signal")
            continue
        emg = work.muscles[name]
        detector = detectors[name] = detector_of(emg.filtered, settings) if is_teager else emg.envelope
        bursts = onsets.find_bursts(detector, thresholds[name], settings.shortest_burst_s, bridged_s)
        found, status = onsets.find_activations(detector, bursts, cycles)
        activations = _moved(name, found, result, work)
        if status:
            timings[name] = onsets.Timing(thresholds[name], status)
        else:
            timings[name] = onsets.summarise(activations, cycles, thresholds[name], cycles.shift_pct(channel))
    work.warn(*(f"{name} has no onset: {t.status}." for name, t in timings.items() if t.status not in ("", "excluded")))
    return Onsets(timings, detectors)


def checked_move(result: Result, name: str, own: onsets.Activation, edge: Edge, time_s: float) -> MoveEdge:
    """Raises InputError if the burst would become an impossible one."""
    moved, cycle = own.with_edge(edge, time_s), result.cycles.cycles[own.cycle]
    if moved.offset_s - moved.onset_s > cycle.duration_s:
        raise InputError("A burst cannot last longer than its cycle.")
    if not result.envelopes[name].is_whole(moved.onset_s, moved.offset_s):
        raise InputError("A burst cannot reach into a gap or beyond the trial.")
    return MoveEdge(channel=name, at_s=cycle.middle_s, edge=edge, time_s=time_s)


def _moved(name: str, found: list[onsets.Activation], result: Result, work: Work) -> list[onsets.Activation]:
    by_cycle: dict[int | None, onsets.Activation] = {activation.cycle: activation for activation in found}
    for move in (move for move in work.decisions.edges if move.channel == name):
        index = result.cycles.index_at(move.at_s)
        if index is None or result.cycles.cycles[index].used:
            try:
                by_cycle[index] = by_cycle[index].with_edge(move.edge, move.time_s)
            except (KeyError, InputError):
                work.warn(f"The correction '{move}' no longer fits a burst and is ignored.")
    return list(by_cycle.values())
