"""Onsets with the reviewer's corrections, and left against right."""

from dataclasses import replace

from ...model.channels import Kind
from ...model.errors import InputError
from ...signals.filters import detector_of
from ..base.result import Part, Result
from ..base.work import NO_CYCLES, NO_EMG, Work, each
from ..bilateral import pairs as bilateral
from . import onsets
from .thresholds import find_thresholds


def with_timings(result: Result, work: Work) -> Result:
    cycles, settings = result.cycles, result.settings
    if not result.emg or not cycles.used:
        return result.lacks(Part.ONSETS, NO_CYCLES if result.emg else NO_EMG)
    work.progress(0, "Setting thresholds")
    thresholds, notes = find_thresholds(result.trial, work.muscles, cycles, settings)
    is_teager = settings.onset_rule == "teager_kaiser"
    timings, detectors = {}, {}
    for channel in each(result.emg, work.progress, "Finding onsets"):
        name = channel.name
        if name not in thresholds:
            timings[name] = onsets.Timing(status="excluded" if name in result.excluded else "no usable signal")
            continue
        emg = work.muscles[name]
        detector = detectors[name] = detector_of(emg.filtered, settings) if is_teager else emg.envelope
        bursts = onsets.find_bursts(
            detector, thresholds[name], settings.shortest_burst_s, settings.teager_gap_s * is_teager
        )
        found, status = onsets.find_activations(detector, bursts, cycles)
        activations = _moved(name, found, result, work, notes)
        if status:
            timings[name] = onsets.Timing(thresholds[name], status)
        else:
            timings[name] = onsets.summarise(activations, cycles, thresholds[name], cycles.shift_pct(channel))
    notes += [f"{name} has no onset: {t.status}." for name, t in timings.items() if t.status not in ("", "excluded")]
    return replace(result, timings=timings, detectors=detectors).warning(*notes)


def _moved(
    name: str, found: list[onsets.Activation], result: Result, work: Work, notes: list[str]
) -> list[onsets.Activation]:
    by_cycle: dict[int | None, onsets.Activation] = {activation.cycle: activation for activation in found}
    for move in (move for move in work.decisions.edges if move.channel == name):
        index = result.cycles.index_at(move.at_s)
        if index is None or result.cycles.cycles[index].used:
            try:
                by_cycle[index] = by_cycle[index].with_edge(move.edge, move.time_s)
            except (KeyError, InputError):
                notes.append(f"The correction '{move}' no longer fits a burst and is ignored.")
    return list(by_cycle.values())


def with_pairs(result: Result, work: Work) -> Result:
    if Part.ONSETS in result.lacking:
        return result.lacks(Part.BILATERAL, result.lacking[Part.ONSETS])
    matched, notes = bilateral.pair_channels(result.included(Kind.EMG))
    paired = {left.muscle for left, _ in matched}
    matched += [pair for pair in bilateral.pair_channels(result.emg)[0] if pair[0].muscle not in paired]
    pairs = []
    for sides in matched:
        faults = [f"{c.name}: {result.timings[c.name].status}" for c in sides if result.timings[c.name].status]
        if faults:
            pairs.append(bilateral.Pair(*sides, status="; ".join(faults)))
            continue
        left, right = (
            bilateral.burst_curve(result.envelopes[c.name], result.timings[c.name], result.cycles) for c in sides
        )
        pairs.append(bilateral.compare_sides(*sides, left, right))
    result = replace(result, pairs=tuple(pairs)).warning(*notes)
    why = "This needs the same muscle on both sides. Set muscle and side under Channels."
    return result if pairs else result.lacks(Part.BILATERAL, why)
