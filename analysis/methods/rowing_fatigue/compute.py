"""Time to failure, and each muscle and force at the start against the end."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model import METRES, Array, Channel, InputError, Kind, Series
from ..base import Lacking, Result, Work
from .changes import Change, Fatigue, find_failure, handle_power, mechanical_change, muscle_change, stretcher_forces
from .settings import FatigueSettings

_FORCES = (Kind.HANDLE_FORCE, Kind.STRETCHER_FORCE, Kind.STRETCHER_NORMAL_FORCE, Kind.STRETCHER_PARALLEL_FORCE)
_POWER = Channel(name="Power at the handle", kind=Kind.POWER, unit="W")
_TOO_FEW = "Comparing start and end needs at least four used strokes before the task fails."


def find_fatigue(result: Result, work: Work) -> Fatigue:
    found = _changes(result, work.warn)
    pool_file = result.settings.of(FatigueSettings).pool_file
    return replace(found, muscles=(*found.muscles, *_pooled(result, pool_file, work))) if pool_file else found


def _changes(result: Result, warn: Callable[[str], None]) -> Fatigue:
    settings, strokes = result.settings.of(FatigueSettings), result.cycles.used
    mechanics = _mechanics(result) if strokes else {}
    found = find_failure(strokes, _stroke_power(result, mechanics.get(_POWER)), settings) if strokes else None
    if found is None or (count := len(found.windows[0])) < 2:
        warn(_TOO_FEW)
        raise Lacking(_TOO_FEW)
    if count < settings.fatigue_strokes:
        warn(f"There are too few strokes for {settings.fatigue_strokes}; start and end have {count} each.")
    if found.target_w is None:
        warn(
            "There is no power, which needs a working handle force in N and a handle position as a length, or a "
            "power channel. The time to failure runs to the last stroke."
        )

    points = settings.cycle_points
    muscles = [
        muscle_change(channel, result.traces[channel.name], result.envelopes[channel.name], found, points)
        for channel in result.included(Kind.EMG)
        if channel.name in result.envelopes
    ]
    forces = [mechanical_change(channel, series, found, points) for channel, series in mechanics.items()]
    return replace(found, muscles=tuple(filter(None, muscles)), mechanics=tuple(filter(None, forces)))


def _mechanics(result: Result) -> dict[Channel, Series]:
    signals = {c: result.traces[c.name] for c in result.included(*_FORCES) if not result.is_flat(c)}
    force, normal, parallel = (
        result.newtons(kind) for kind in (Kind.HANDLE_FORCE, Kind.STRETCHER_NORMAL_FORCE, Kind.STRETCHER_PARALLEL_FORCE)
    )
    if normal and parallel:
        turned = stretcher_forces(normal[1], parallel[1], result.settings.of(FatigueSettings).plate_deg)
        for name, series in zip(("Stretcher, forward", "Stretcher, downward"), turned, strict=True):
            signals[Channel(name=name, kind=Kind.STRETCHER_FORCE, unit="N")] = series
        del signals[normal[0]], signals[parallel[0]]
    handle = next((c for c in result.included(Kind.HANDLE_POSITION) if c.value_unit in METRES), None)
    if force and handle:
        position = result.traces[handle.name]
        signals[_POWER] = handle_power(force[1], position.with_values(position.values * METRES[handle.value_unit]))
    return signals


def _stroke_power(result: Result, power: Series | None) -> Array:
    if power is not None:
        return np.array([power.between(s.start_s, s.end_s).values.mean() for s in result.cycles.used])
    reported = next((c for c in result.included(Kind.POWER) if c.value_unit == "W"), None)
    if reported is None:
        return np.empty(0)
    # A monitor reports a stroke's power soon after its finish, and the value stands until the next.
    return result.traces[reported.name].at(np.array([stroke.end_s for stroke in result.cycles.used]))


def _pooled(result: Result, name: str, work: Work) -> list[Change]:
    """The muscles that only the other session has."""
    try:
        other = work.companion(name, ())
        added = [own for own in _changes(other, warn=lambda note: None).muscles if result.twin_of(own.channel) is None]
    except InputError as error:
        work.warn(f"The second session is not pooled. {error}")
        return []
    except Lacking as lack:
        work.warn(f"{other.trial.name} is not pooled: {lack}")
        return []
    work.warn(f"{len(added)} muscles, marked (2), are pooled from {other.trial.name}.")
    if flagged := [f"{own.channel.name} ({flags})" for own in added if (flags := other.flag_text(own.channel))]:
        work.warn(f"Flagged in {other.trial.name}: {', '.join(flagged)}.")
    return [replace(own, channel=own.channel.model_copy(update={"name": f"{own.channel.name} (2)"})) for own in added]
