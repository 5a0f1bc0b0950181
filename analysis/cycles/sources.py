"""Find the cycles in the best source that a trial has, and apply the reviewer's choices."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ..model import Array, Channel, InputError, Kind, Series, Settings, Trial
from ..model.corrections import Decisions
from .crank import find_turns, keep_first_turns
from .cycle import Cycle, CycleSet, reject_gaps
from .strokes import find_strokes, reject_out_of_rhythm, reported_strokes

_SOURCES = (Kind.HANDLE_POSITION, Kind.SEAT_POSITION, Kind.CRANK_ANGLE, Kind.DRIVE_TIME)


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
        found = _from_events(trial, settings, events)
    else:
        found = _from_movement(trial, channels, traces, settings)

    emg = {channel.name: traces[channel.name] for channel in channels if channel.kind is Kind.EMG}
    cycles, notes = reject_gaps(found.cycles, emg)
    if found.is_crank:
        cycles = keep_first_turns(cycles, settings.most_turns)
    elif settings.split_phases:
        cycles = [replace(cycle, knots_s=(cycle.start_s, cycle.turn_s, cycle.end_s)) for cycle in cycles]
    for decision in decisions.cycles:
        index = found.index_at(decision.at_s)
        if index is None:
            notes.append(f"The correction '{decision}' matches no cycle and is ignored.")
        else:
            reason = "" if decision.used else "excluded by the user"
            cycles[index] = replace(cycles[index], used=decision.used, reason=reason)
    return CycleSet(tuple(cycles), found.source, (*found.notes, *notes))


def _from_movement(trial: Trial, channels: list[Channel], traces: Mapping[str, Series], settings: Settings) -> CycleSet:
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
        elif source.kind is Kind.CRANK_ANGLE:
            attempts.append(find_turns(traces[source.name], source, settings, _passive_span(trial, settings)))
        else:
            attempts.append(find_strokes(traces[source.name], source, settings))
        notes += attempts[-1].notes
        if attempts[-1].used:
            break
        candidates = f" among {len(attempts[-1].cycles)} candidates" if attempts[-1].cycles else ""
        notes.append(f"No cycles were found in {source.name}{candidates}. Check that it shows the movement.")
    found = attempts[-1] if attempts[-1].used else max(attempts, key=lambda attempt: len(attempt.cycles))
    return replace(found, notes=tuple(notes))


def _passive_span(trial: Trial, settings: Settings) -> tuple[float, float] | None:
    """From the settings, or from a marker "passive" to the next one called "active"."""
    if settings.passive_start_s is not None and settings.passive_end_s is not None:
        return settings.passive_start_s, settings.passive_end_s
    passive, active = trial.event_times_s("passive"), trial.event_times_s("active")
    if not passive.size:
        return None
    return float(passive[0]), float(min(active[active > passive[0]], default=trial.end_s))


def _from_events(trial: Trial, settings: Settings, events: Callable[[str], Array]) -> CycleSet:
    if settings.events_file:
        table = events(settings.events_file)
        starts_s, turns_s = table[:, 0], table[:, 1:].ravel()
    elif settings.start_event:
        starts_s, turns_s = trial.event_times_s(settings.start_event), trial.event_times_s(settings.turn_event)
    else:
        return CycleSet(notes=("No cycles: name the events under Settings, as a marker, a trigger channel or a file.",))
    starts_s = np.unique(starts_s[np.isfinite(starts_s)])
    if len(starts_s) < 2:
        return CycleSet(
            notes=(f"No cycles: there are fewer than two events '{settings.events_file or settings.start_event}'.",)
        )
    if starts_s[0] > trial.end_s or starts_s[-1] < trial.start_s:
        raise InputError(
            f"The events lie outside the trial, {trial.start_s:.4g}-{trial.end_s:.4g} s. They must be in seconds."
        )
    cycles = []
    for start_s, end_s in zip(starts_s.tolist(), starts_s[1:].tolist(), strict=False):
        inside = turns_s[(turns_s > start_s) & (turns_s < end_s)]
        cycle = Cycle(start_s, float(inside[0]) if inside.size else (start_s + end_s) / 2, end_s)
        if start_s < trial.start_s or end_s > trial.end_s:
            cycle = cycle.rejected("lies outside the recording")
        elif turns_s.size and inside.size != 1:
            cycle = cycle.rejected(f"has {inside.size} second events, not one")
        cycles.append(cycle)
    return CycleSet(tuple(reject_out_of_rhythm(cycles, settings)), Channel(name="Events", kind=Kind.TRIGGER))
