"""Time to failure, and each muscle and force at the start against the end."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model import METRES, Channel, InputError, Kind, Series
from ..base import Lacking, Result, Work
from .changes import Change, Fatigue, compared_strokes, handle_power, mechanical_change, muscle_change, stretcher_forces
from .rowed import piece_of, power_of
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
    if not strokes:
        warn(_TOO_FEW)
        raise Lacking(_TOO_FEW)
    mechanics = _mechanics(result)
    power = power_of(result, mechanics.get(_POWER))
    piece, notes = piece_of(result, power)
    if piece.held_s is None:
        never = (
            f"Power never comes within {settings.failure_drop_pct:g} % of the target, {piece.target_w:.0f} W. "
            "Correct target_power_w under Settings, or check the calibration of the force and the handle."
        )
        warn(never)
        raise Lacking(never)
    for note in notes:
        warn(note)
    windows = compared_strokes(strokes, piece, settings)
    if (count := len(windows[0])) < 2:
        warn(_TOO_FEW)
        raise Lacking(_TOO_FEW)
    if count < settings.fatigue_strokes:
        warn(f"There are too few strokes for {settings.fatigue_strokes}; start and end have {count} each.")

    if power:
        first_w, last_w = (float(np.ma.masked_invalid(power.of(window)).mean() or 0) for window in windows)
        if 0 < min(first_w, last_w) < (1 - settings.failure_drop_pct / 100) * max(first_w, last_w):
            warn(
                f"The strokes compared have {first_w:.0f} W at the start and {last_w:.0f} W at the end, so the changes "
                "are not those of fatigue alone. Move them with fatigue_start_pct and fatigue_end_pct, under Settings."
            )

    sources = dict.fromkeys(filter(None, (result.cycles.source, *(power.sources if power else ()))))
    power_w = power.of(strokes) if power else np.empty(0)
    found = Fatigue(tuple(strokes), power_w, piece, windows, flags=result.named_flags(*sources))
    muscles, forces, points = [], [], settings.cycle_points
    for channel in result.included(Kind.EMG):
        envelope = result.envelopes.get(channel.name)
        if envelope and (change := muscle_change(channel, result.traces[channel.name], envelope, found, points)):
            muscles.append(replace(change, flags=result.flag_text(channel)))
    for channel, (series, rests_on) in mechanics.items():
        if change := mechanical_change(channel, series, found, points):
            flags = result.named_flags(*rests_on) if rests_on else result.flag_text(channel)
            forces.append(replace(change, flags=flags, is_derived=bool(rests_on)))
    return replace(found, muscles=tuple(muscles), mechanics=tuple(forces))


def _mechanics(result: Result) -> dict[Channel, tuple[Series, tuple[Channel, ...]]]:
    """Each signal, and for a derived one the channels that it rests on."""
    signals: dict[Channel, tuple[Series, tuple[Channel, ...]]] = {
        c: (result.traces[c.name], ()) for c in result.included(*_FORCES) if not result.is_flat(c)
    }
    force, normal, parallel = (
        result.newtons(kind) for kind in (Kind.HANDLE_FORCE, Kind.STRETCHER_NORMAL_FORCE, Kind.STRETCHER_PARALLEL_FORCE)
    )
    if normal and parallel:
        turned = stretcher_forces(normal[1], parallel[1], result.settings.of(FatigueSettings).plate_deg)
        for name, series in zip(("Stretcher, forward", "Stretcher, downward"), turned, strict=True):
            signals[Channel(name=name, kind=Kind.STRETCHER_FORCE, unit="N")] = series, (normal[0], parallel[0])
        del signals[normal[0]], signals[parallel[0]]
    handles = (c for c in result.included(Kind.HANDLE_POSITION) if c.value_unit in METRES and not result.is_flat(c))
    if force and (handle := next(handles, None)):
        position = result.traces[handle.name]
        position = position.with_values(position.values * METRES[handle.value_unit])
        signals[_POWER] = handle_power(force[1], position), (force[0], handle)
    return signals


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
    if flagged := [f"{own.channel.name} ({own.flags})" for own in added if own.flags]:
        work.warn(f"Flagged in {other.trial.name}: {', '.join(flagged)}.")
    return [replace(own, channel=own.channel.model_copy(update={"name": f"{own.channel.name} (2)"})) for own in added]
