"""The one path from a trial and its corrections to a result, for the window, the command line and Python."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from . import bilateral, onsets, quality
from .channels import Channel, Kind
from .corrections import Correction, Decisions, replay
from .crank import find_turns, keep_first_turns
from .cycles import CycleSet, reject_gaps
from .errors import InputError
from .filters import Conditioned, condition
from .knee import estimate_knee
from .measurements import DEFAULTS
from .profiles import cut_cycles, profile_of
from .result import Part, Result
from .series import Series
from .settings import Settings, preset_settings, suggest_preset
from .strokes import find_strokes, reported_strokes
from .thresholds import check_rest_span, find_thresholds
from .trial import Signal, Trial
from .wavelets import spectrogram

Progress = Callable[[float, str], None]
"""Told the share done of the named step. It may raise `Cancelled`."""
Item = TypeVar("Item")

_SOURCES = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE, Kind.DRIVE_TIME)
_NO_CYCLES = "This needs at least one used cycle. See the Cycles panel."
_NO_EMG = "This needs an EMG channel. Set the channels' kinds under Channels."


@dataclass(frozen=True, eq=False)
class _Prepared:
    """The slow work on one channel, which no cycle or onset correction changes."""

    trace: Series
    emg: Conditioned | None
    quality: quality.Quality


def resolve(trial: Trial, corrections: Sequence[Correction]) -> tuple[Trial, str, Settings]:
    """The corrected trial with its preset and settings. Raises InputError if they do not fit together."""
    decisions = replay(corrections)
    trial = trial.edited(decisions.channel_edits)
    trial = replace(trial, measurements={**(trial.measurements or DEFAULTS), **decisions.measurements})
    preset = decisions.preset or suggest_preset(trial.channels)
    settings = preset_settings(preset, decisions.settings.get(preset))
    check_rest_span(trial, settings)
    return trial, preset, settings


class Analyser:
    """Analyses one trial, remembering filtered channels so that a correction is quick to apply.

    For one thread at a time.
    """

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self._prepared: dict[str, tuple[Channel, Settings, _Prepared]] = {}

    def run(
        self,
        corrections: Sequence[Correction] = (),
        parts: Part = Part.ALL,
        progress: Progress = lambda share, step: None,
        wavelet_channel: str | None = None,
    ) -> Result:
        """`wavelet_channel` limits the spectrograms to that channel, or failing that to the first."""
        trial, preset, settings = resolve(self.trial, corrections)
        decisions = replay(corrections)
        prepared = {s.channel.name: self._prepare(s, settings) for s in _each(trial.signals, progress, "Filtering")}
        muscles = {name: each.emg for name, each in prepared.items() if each.emg is not None}
        traces = {name: each.trace for name, each in prepared.items()}
        included = [channel for channel in trial.channels if channel.name not in decisions.excluded]
        progress(0, "Finding cycles")
        cycles = _find_cycles(trial, included, traces, settings, decisions)
        checks = {name: _check(each, cycles, settings) for name, each in prepared.items()}
        result = Result(
            trial,
            preset,
            settings,
            tuple(corrections),
            frozenset(decisions.excluded),
            cycles,
            traces,
            {name: emg.envelope for name, emg in muscles.items()},
            checks,
            (*trial.notes, *cycles.notes, *(emg.note for emg in muscles.values()), *_flag_notes(checks)),
        )

        muscles = {name: emg for name, emg in muscles.items() if name not in decisions.excluded}
        if parts & Part.PROFILES:
            result = _with_profiles(result)
        if parts & (Part.ONSETS | Part.BILATERAL):
            result = _with_timings(result, muscles, decisions, progress)
        if parts & Part.BILATERAL:
            result = _with_pairs(result, included)
        if parts & Part.KNEE:
            result = _with_knee(result, included)
        if parts & Part.WAVELETS:
            wanted = [channel for channel in included if channel.kind.is_muscle]
            if wavelet_channel is not None:
                wanted = [channel for channel in wanted if channel.name == wavelet_channel] or wanted[:1]
            result = _with_spectrograms(result, wanted, progress)
        return replace(result, warnings=tuple(dict.fromkeys(filter(None, result.warnings))))

    def _prepare(self, signal: Signal, settings: Settings) -> _Prepared:
        channel = signal.channel
        cached = self._prepared.get(channel.name)
        if cached is not None and cached[:2] == (channel, settings):
            return cached[2]
        series = signal.series()
        is_reading = signal.is_events and not (channel.kind.is_muscle or channel.kind.is_sensor)
        checked = quality.Quality() if is_reading else quality.check_signal(series, channel, settings)
        emg = None
        if channel.kind is Kind.EMG and not quality.is_dead(series):
            try:
                emg = condition(series, settings)
            except InputError as error:
                unusable = quality.Problem(quality.UNUSABLE, str(error).rstrip("."))
                checked = replace(checked, problems=(*checked.problems, unusable))
        prepared = _Prepared(emg.filtered if emg else series, emg, checked)
        self._prepared[channel.name] = (channel, settings, prepared)
        return prepared


def _each(items: Sequence[Item], progress: Progress, step: str) -> Iterator[Item]:
    for index, item in enumerate(items):
        progress(index / len(items), step)
        yield item


def _lacks(result: Result, part: Part, why: str) -> Result:
    return replace(result, lacking={**result.lacking, part: why})


def _flag_notes(checks: dict[str, quality.Quality]) -> list[str]:
    """One note for all the channels that have the same problems."""
    groups: dict[str, list[str]] = {}
    for name, check in checks.items():
        if check.problems:
            groups.setdefault(", ".join(check.names), []).append(name)
    return [f"Flagged for {problems}: {', '.join(names)}." for problems, names in groups.items()]


def _check(prepared: _Prepared, cycles: CycleSet, settings: Settings) -> quality.Quality:
    if prepared.emg is None:
        return prepared.quality
    rows = cut_cycles(prepared.emg.envelope, cycles.used, settings.cycle_points)
    return replace(prepared.quality, problems=(*prepared.quality.problems, *quality.check_bursts(rows, settings)))


def _find_cycles(
    trial: Trial, channels: list[Channel], traces: dict[str, Series], settings: Settings, decisions: Decisions
) -> CycleSet:
    kinds = _SOURCES if settings.cycle_source == "auto" else (Kind(settings.cycle_source),)
    sources = [channel for kind in kinds for channel in channels if channel.kind is kind]
    if not sources:
        wanted = " or ".join(kind.caption.lower() for kind in kinds[:3])
        return CycleSet(notes=(f"No cycles: no channel is a {wanted}. Set the kind of the one that is.",))

    attempts: list[CycleSet] = []
    notes: list[str] = []
    for source in sources:
        if source.kind is Kind.DRIVE_TIME:
            attempts.append(reported_strokes(trial.signal(source.name), settings))
        else:
            finder = find_turns if source.kind is Kind.CRANK_ANGLE else find_strokes
            attempts.append(finder(traces[source.name], source, settings))
        notes += attempts[-1].notes
        if attempts[-1].used:
            break
        candidates = f" among {len(attempts[-1].cycles)} candidates" if attempts[-1].cycles else ""
        notes.append(f"No cycles were found in {source.name}{candidates}. Check that it shows the movement.")
    found = attempts[-1] if attempts[-1].used else max(attempts, key=lambda attempt: len(attempt.cycles))

    cycles, gap_notes = reject_gaps(found.cycles, {c.name: traces[c.name] for c in channels if c.kind is Kind.EMG})
    if found.is_crank:
        cycles = keep_first_turns(cycles, settings.most_turns)
    for decision in decisions.cycles:
        index = found.index_at(decision.at_s)
        if index is None:
            notes.append(f"The correction '{decision}' matches no cycle and is ignored.")
        else:
            reason = "" if decision.used else "excluded by the user"
            cycles[index] = replace(cycles[index], used=decision.used, reason=reason)
    return CycleSet(tuple(cycles), found.source, (*notes, *gap_notes))


def _with_profiles(result: Result) -> Result:
    profiles = {}
    for channel in result.profiled:
        series = (result.envelopes if channel.kind is Kind.EMG else result.traces).get(channel.name)
        if series is not None and channel.name not in result.excluded:
            shift_pct = result.cycles.shift_pct(channel)
            profiles[channel.name] = profile_of(series, result.cycles.used, result.settings.cycle_points, shift_pct)
    result = replace(result, profiles={name: profile for name, profile in profiles.items() if profile})
    return result if result.profiles else _lacks(result, Part.PROFILES, _NO_EMG if result.cycles.used else _NO_CYCLES)


def _with_timings(result: Result, muscles: dict[str, Conditioned], decisions: Decisions, progress: Progress) -> Result:
    cycles, settings = result.cycles, result.settings
    if not result.emg or not cycles.used:
        return _lacks(result, Part.ONSETS, _NO_CYCLES if result.emg else _NO_EMG)
    progress(0, "Setting thresholds")
    thresholds, notes = find_thresholds(result.trial, muscles, cycles, settings)
    timings = {}
    for channel in _each(result.emg, progress, "Finding onsets"):
        name = channel.name
        if name not in thresholds:
            timings[name] = onsets.Timing(status="excluded" if name in result.excluded else "no usable signal")
            continue
        bursts = onsets.find_bursts(muscles[name].envelope, thresholds[name], settings.shortest_burst_s)
        found, status = onsets.find_activations(muscles[name].envelope, bursts, cycles)
        by_cycle = {activation.cycle: activation for activation in found}
        for move in (move for move in decisions.edges if move.channel == name):
            index = cycles.index_at(move.at_s)
            if index is not None and not cycles.cycles[index].used:
                continue
            try:
                by_cycle[index or 0] = by_cycle[-1 if index is None else index].with_edge(move.edge, move.time_s)
            except (KeyError, InputError):
                notes.append(f"The correction '{move}' no longer fits a burst and is ignored.")
        if status:
            timings[name] = onsets.Timing(thresholds[name], status)
        else:
            shift_pct = cycles.shift_pct(channel)
            timings[name] = onsets.summarise(list(by_cycle.values()), cycles, thresholds[name], shift_pct)
    notes += [f"{name} has no onset: {t.status}." for name, t in timings.items() if t.status not in ("", "excluded")]
    return replace(result, timings=timings, warnings=(*result.warnings, *notes))


def _with_pairs(result: Result, included: list[Channel]) -> Result:
    if Part.ONSETS in result.lacking:
        return _lacks(result, Part.BILATERAL, result.lacking[Part.ONSETS])
    matched, notes = bilateral.pair_channels([channel for channel in included if channel.kind is Kind.EMG])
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
    result = replace(result, pairs=tuple(pairs), warnings=(*result.warnings, *notes))
    why = "This needs the same muscle on both sides. Set muscle and side under Channels."
    return result if pairs else _lacks(result, Part.BILATERAL, why)


def _with_knee(result: Result, channels: list[Channel]) -> Result:
    seat = next((channel for channel in channels if channel.kind is Kind.SEAT_POSITION), None)
    if seat is None:
        why = "The knee model needs a seat position channel."
    else:
        try:
            measurements = result.trial.measurements
            knee = estimate_knee(result.traces[seat.name], seat, measurements, result.cycles, result.settings)
            return replace(result, knee=knee, warnings=(*result.warnings, *knee.notes))
        except InputError as error:
            why = str(error)
    if seat is not None or result.preset == "rowing-knee":
        result = replace(result, warnings=(*result.warnings, why))
    return _lacks(result, Part.KNEE, why)


def _with_spectrograms(result: Result, channels: list[Channel], progress: Progress) -> Result:
    settings, maps, notes = result.settings, [], []
    for index, channel in enumerate(channels):

        def step(share: float, index: int = index) -> None:
            progress((index + share) / len(channels), "Wavelets")

        scale = settings.emg_wavelet_scale if channel.kind is Kind.EMG else settings.mmg_wavelet_scale
        series = result.trial.signal(channel.name).series()
        try:
            maps.append(spectrogram(series, channel, scale, result.cycles, settings.cycle_points, step))
        except InputError as error:
            notes.append(str(error))
    result = replace(result, spectrograms=tuple(maps), warnings=(*result.warnings, *notes))
    why = notes[0] if notes else "This needs an EMG or MMG channel that is not excluded."
    return result if maps else _lacks(result, Part.WAVELETS, why)
