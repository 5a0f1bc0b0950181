"""Time to failure, and each muscle and force at the start against the end."""

from dataclasses import replace

import numpy as np

from ...model.channels import Array, Channel, Kind
from ...model.errors import InputError
from ...model.series import Series
from ...model.units import METRES
from ..base.result import Part, Result
from ..base.work import Work
from . import changes as fatigue

_FORCES = (Kind.HANDLE_FORCE, Kind.STRETCHER_FORCE, Kind.STRETCHER_NORMAL_FORCE, Kind.STRETCHER_PARALLEL_FORCE)
_POWER = Channel(name="Power at the handle", kind=Kind.POWER, unit="W")


def with_fatigue(result: Result, work: Work) -> Result:
    settings, strokes = result.settings, result.cycles.used
    too_few = "Comparing start and end needs at least four used strokes before the task fails."
    if len(strokes) < 4:
        return result.warning(too_few).lacks(Part.FATIGUE, too_few)
    mechanics = _mechanics(result)
    found = fatigue.find_failure(strokes, _stroke_power(result, mechanics.get(_POWER)), settings)
    count = len(found.windows[0])
    if count < 2:
        return result.warning(too_few).lacks(Part.FATIGUE, too_few)
    if count < settings.fatigue_strokes:
        result = result.warning(
            f"There are too few strokes for {settings.fatigue_strokes}; start and end have {count} each."
        )
    if found.target_w is None:
        result = result.warning(
            "There is no power, which needs a working handle force in N and a handle position as a length, or a "
            "power channel. The time to failure runs to the last stroke."
        )

    points = settings.cycle_points
    muscles = [
        fatigue.muscle_change(channel, emg.filtered, emg.envelope, found, points)
        for channel in result.emg
        if (emg := work.muscles.get(channel.name))
    ]
    forces = [fatigue.mechanical_change(channel, series, found, points) for channel, series in mechanics.items()]
    found = replace(found, muscles=tuple(filter(None, muscles)), mechanics=tuple(filter(None, forces)))
    return (
        _pooled(replace(result, fatigue=found), found, work) if settings.pool_file else replace(result, fatigue=found)
    )


def _mechanics(result: Result) -> dict[Channel, Series]:
    signals = {c: result.traces[c.name] for c in result.included(*_FORCES) if not result.is_flat(c)}
    force, normal, parallel = (
        result.newtons(kind) for kind in (Kind.HANDLE_FORCE, Kind.STRETCHER_NORMAL_FORCE, Kind.STRETCHER_PARALLEL_FORCE)
    )
    if normal and parallel:
        turned = fatigue.stretcher_forces(normal[1], parallel[1], result.settings.plate_deg)
        for name, series in zip(("Stretcher, forward", "Stretcher, downward"), turned, strict=True):
            signals[Channel(name=name, kind=Kind.STRETCHER_FORCE, unit="N")] = series
        del signals[normal[0]], signals[parallel[0]]
    handle = next((c for c in result.included(Kind.HANDLE_POSITION) if c.value_unit in METRES), None)
    if force and handle:
        position = result.traces[handle.name]
        signals[_POWER] = fatigue.handle_power(
            force[1], position.with_values(position.values * METRES[handle.value_unit])
        )
    return signals


def _stroke_power(result: Result, power: Series | None) -> Array:
    if power is not None:
        return np.array([power.between(s.start_s, s.end_s).values.mean() for s in result.cycles.used])
    reported = next((c for c in result.included(Kind.POWER) if c.value_unit == "W"), None)
    if reported is None:
        return np.empty(0)
    # A monitor reports a stroke's power soon after its finish, and the value stands until the next.
    return result.traces[reported.name].at(np.array([stroke.end_s for stroke in result.cycles.used]))


def _pooled(result: Result, own: fatigue.Fatigue, work: Work) -> Result:
    """Add the muscles that only the other session has."""
    try:
        other = work.companion(result.settings.pool_file, Part.FATIGUE)
    except InputError as error:
        return result.warning(f"The second session is not pooled. {error}")
    if other.fatigue is None:
        return result.warning(f"{other.trial.name} is not pooled: {other.lacking[Part.FATIGUE]}")
    added = [change for change in other.fatigue.muscles if result.twin_of(change.channel) is None]
    flagged = [
        f"{change.channel.name} ({', '.join(flags)})" for change in added if (flags := other.flags(change.channel))
    ]
    named = [
        replace(change, channel=change.channel.model_copy(update={"name": f"{change.channel.name} (2)"}))
        for change in added
    ]
    return replace(result, fatigue=replace(own, muscles=(*own.muscles, *named))).warning(
        f"{len(added)} muscles, marked (2), are pooled from {other.trial.name}.",
        f"Flagged in {other.trial.name}: {', '.join(flagged)}." * bool(flagged),
    )
