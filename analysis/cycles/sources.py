"""Find the cycles in the best source that a trial has, and apply the reviewer's choices."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from ..model import Array, Channel, Kind, Series, Settings, Trial
from ..model.decisions import Decisions
from ..model.stretches import used_as
from .acceleration import accelerated_strokes
from .crank import keep_first_turns, turns_of_cranks
from .cycle import ARTEFACT, BY_USER, Cycle, CycleSet, reject_gaps
from .events import OUTSIDE, EventReader, Events
from .gait import NO_STRIDE, Legs, foot_events
from .strokes import find_strokes, reported_strokes

_SOURCES = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.HANDLE_ACCELERATION, Kind.CRANK_ANGLE, Kind.DRIVE_TIME)


def find_cycles(
    trial: Trial, traces: Mapping[str, Series], settings: Settings, decisions: Decisions, events: Callable[[str], Array]
) -> CycleSet:
    """`events` reads a file of events."""
    channels = [channel for channel in trial.channels if channel.name not in decisions.excluded]
    if settings.cycle_source == "no_cycles":
        return CycleSet()
    if settings.cycle_source == "events" or (
        settings.cycle_source == "auto" and (settings.events_file or settings.start_event)
    ):
        found = _from_events(EventReader(trial, settings, events), channels, traces)
    else:
        found = _from_movement(trial, channels, traces, settings)

    emg = [channel for channel in channels if channel.kind is Kind.EMG]
    cycles, notes = reject_gaps(
        _reject_artefacts(found.cycles, trial), {channel.name: traces[channel.name] for channel in emg}
    )
    if found.is_crank:
        cycles = keep_first_turns(cycles, settings.most_turns)
    overruled = set()
    for decision in decisions.cycles:
        index = found.index_at(decision.at_s)
        if index is None:
            notes.append(f"The correction '{decision}' matches no cycle and is ignored.")
        else:
            reason = "" if decision.used else BY_USER
            cycles[index] = replace(cycles[index], used=decision.used, reason=reason)
            overruled |= set() if found.cycles[index].used else {index}
    if other := found.other_leg:
        # Where the reviewer vouches for a stride's events, that goes for the other leg's too.
        strides = [
            replace(own, used=True, reason="") if k in overruled and own.reason not in (NO_STRIDE, OUTSIDE) else own
            for k, own in enumerate(other.cycles)
        ]
        strides = [own.rejected(cycle.reason) for own, cycle in zip(strides, cycles, strict=True)]
        strides = reject_gaps(strides, {c.name: traces[c.name] for c in emg if c.side is other.side})[0]
        if any(cycle.used for cycle in cycles) and not any(stride.used for stride in strides):
            notes.append(f"The {other.side} leg has no whole stride, so it has no results. Check that foot's events.")
        found = replace(found, other_leg=_with_cycles(other, strides, settings))
    return replace(_with_cycles(found, cycles, settings), notes=(*found.notes, *notes))


def _reject_artefacts(cycles: Sequence[Cycle], trial: Trial) -> list[Cycle]:
    """Those of every muscle. One channel's count as its gaps."""
    spans_s = [stretch.span_s for stretch in used_as("artefact", trial.stretches) if not stretch.channel]
    return [
        cycle.rejected(ARTEFACT if any(start < cycle.end_s and end > cycle.start_s for start, end in spans_s) else "")
        for cycle in cycles
    ]


def _with_cycles(found: CycleSet, cycles: list[Cycle], settings: Settings) -> CycleSet:
    if settings.split_phases and not found.is_crank:
        cycles = [replace(cycle, knots_s=(cycle.start_s, cycle.turn_s, cycle.end_s)) for cycle in cycles]
    return replace(found, cycles=tuple(cycles))


def _from_movement(trial: Trial, channels: list[Channel], traces: Mapping[str, Series], settings: Settings) -> CycleSet:
    kinds = _SOURCES if settings.cycle_source == "auto" else (Kind(settings.cycle_source),)
    sources = [channel for kind in kinds for channel in channels if channel.kind is kind]
    if not sources:
        *others, last = (kind.caption.lower() for kind in kinds[:4])
        wanted = f"{', '.join(others)} or {last}" if others else last
        remedy = "Set the kind of the one that is, or make cycles from markers."
        return CycleSet(notes=(f"No cycles: no channel is a {wanted}. {remedy}",))
    attempts: list[CycleSet] = []
    notes: list[str] = []
    for attempt in _attempts(trial, sources, traces, settings):
        attempts.append(attempt)
        notes += attempt.notes
        if attempt.used:
            break
        if attempt.source:
            candidates = f" among {len(attempt.cycles)} candidates" if attempt.cycles else ""
            notes.append(
                f"No cycles were found in {attempt.source.name}{candidates}. Check that it shows the movement."
            )
    found = attempts[-1] if attempts[-1].used else max(attempts, key=lambda attempt: len(attempt.cycles))
    return replace(found, notes=tuple(notes))


def _attempts(
    trial: Trial, sources: list[Channel], traces: Mapping[str, Series], settings: Settings
) -> Iterator[CycleSet]:
    for kind, alike in groupby(sources, lambda channel: channel.kind):
        own = {channel: traces[channel.name] for channel in alike}
        if kind is Kind.HANDLE_ACCELERATION:
            yield accelerated_strokes(own, settings)
        elif kind is Kind.CRANK_ANGLE:
            yield from turns_of_cranks(own, settings, _passive_span(trial, settings))
        elif kind is Kind.DRIVE_TIME:
            yield from (reported_strokes(trial.signal(channel.name), settings) for channel in own)
        else:
            yield from (find_strokes(position, channel, settings) for channel, position in own.items())


def _passive_span(trial: Trial, settings: Settings) -> tuple[float, float] | None:
    """From the settings, or from a marker "passive" to the next one called "active"."""
    if settings.passive_start_s is not None and settings.passive_end_s is not None:
        return settings.passive_start_s, settings.passive_end_s
    passive, active = trial.event_times_s("passive"), trial.event_times_s("active")
    if not passive.size:
        return None
    return float(passive[0]), float(min(active[active > passive[0]], default=trial.end_s))


def _from_events(reader: EventReader, channels: list[Channel], traces: Mapping[str, Series]) -> CycleSet:
    settings = reader.settings
    if settings.events_file:
        events: Events | None = reader.from_file(settings.events_file)
    else:
        events = (
            reader.named(settings.start_event, settings.turn_event) if settings.start_event else foot_events(reader)
        )
    if events is None:
        return CycleSet(notes=("No cycles: name the events under Settings, as a marker, a trigger channel or a file.",))
    return Legs(reader, channels, traces).strides(events)
