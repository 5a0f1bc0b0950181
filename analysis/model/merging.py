"""Put a second system's recording on the clock of the first."""

from dataclasses import replace

import numpy as np

from .channels import Array, Kind
from .errors import InputError
from .naming import unused_name
from .trial import Marker, Signal, Trial
from .typed_numbers import LARGEST

MOST_PULSES = 2000
WORST_DRIFT = 5e-4


def merged(first: Trial, second: Trial, offset_s: float | None, triggers: tuple[str, str] = ("", "")) -> Trial:
    """With `offset_s`, that is the time in `first` of the second's time 0.

    Otherwise `triggers` name the same pulses in each, as a channel or a marker's text; "" means the trigger channel.
    """
    if offset_s is None:
        offset_s, scale, how = _by_pulses(first, second, triggers)
    elif not abs(offset_s) <= LARGEST:
        raise InputError(f"The offset must be a time in {first.name}, of at most {LARGEST:g} s either way.")
    else:
        scale, how = 1.0, "as you stated"

    taken, moved = {channel.name for channel in first.channels}, []
    for signal in second.signals:
        channel = signal.channel.model_copy(update={"name": unused_name(signal.channel.name, taken)})
        taken.add(channel.name)
        times_s = None if signal.times_s is None else offset_s + scale * signal.times_s
        rate_hz = signal.rate_hz / (1 if signal.is_events else scale)
        start_s = offset_s + scale * signal.start_s
        moved.append(Signal(channel, signal.raw, rate_hz, start_s, times_s=times_s, is_events=signal.is_events))
    if not (offset_s + scale * second.start_s < first.end_s and offset_s + scale * second.end_s > first.start_s):
        raise InputError(f"Moved by {offset_s:g} s, {second.name} does not overlap {first.name}.")
    markers = (*first.markers, *(Marker(offset_s + scale * marker.time_s, marker.text) for marker in second.markers))
    return replace(
        first,
        signals=(*first.signals, *moved),
        markers=tuple(sorted(markers, key=lambda marker: marker.time_s)),
        source=f"{first.source} and {second.source}",
        simulated=first.simulated or second.simulated,
        notes=(*first.notes, *second.notes, f"{second.name} was moved by {offset_s:.4f} s, {how}."),
    )


def _pulses(trial: Trial, name: str) -> tuple[Array, float]:
    """Their times, and the sampling period that limits how well those are known."""
    if not name:
        own = [channel.name for channel in trial.channels if channel.kind is Kind.TRIGGER]
        if len(own) != 1:
            raise InputError(f"{trial.name} has {len(own)} trigger channels. Name its pulses, or give an offset.")
        name = own[0]
    times_s = trial.event_times_s(name)
    if not 0 < len(times_s) <= MOST_PULSES:
        raise InputError(f"{trial.name} has {len(times_s)} pulses called '{name}'; expected 1 to {MOST_PULSES}.")
    rates = [s.rate_hz for s in trial.signals if s.channel.name.casefold() == name.strip().casefold()]
    return times_s, 1 / rates[0] if rates else 0.01


def _by_pulses(first: Trial, second: Trial, triggers: tuple[str, str]) -> tuple[float, float, str]:
    """Every pairing of a first pulse is tried. It holds if all pulses in the overlap then have a partner."""
    (ours, our_period_s), (theirs, their_period_s) = _pulses(first, triggers[0]), _pulses(second, triggers[1])
    slack_s = our_period_s + their_period_s + 0.002
    fits = []
    for skipped in range(1 - len(theirs), len(ours)):
        a, b = ours[max(skipped, 0) :], theirs[max(-skipped, 0) :]
        pairs = min(len(a), len(b))
        offsets_s, offset_s = a[:pairs] - b[:pairs], a[0] - b[0]
        alone = _within(np.concatenate((ours[: max(skipped, 0)], a[pairs:])) - offset_s, second, slack_s) or _within(
            np.concatenate((theirs[: max(-skipped, 0)], b[pairs:])) + offset_s, first, slack_s
        )
        if not alone and (np.abs(offsets_s - offset_s) <= slack_s + WORST_DRIFT * (a[:pairs] - a[0])).all():
            fits.append((a[:pairs], b[:pairs]))
    most = max((len(a) for a, _ in fits), default=0)
    if most < min(len(ours), len(theirs)) / 2:
        raise InputError(f"The pulses do not match: {len(ours)} in {first.name}, {len(theirs)} in {second.name}.")
    best = [fit for fit in fits if len(fit[0]) == most]
    if len(best) > 1:
        choices = ", ".join(f"{a[0] - b[0]:.3f}" for a, b in best[:4])
        raise InputError(f"The pulses match at several offsets ({choices} s). Give the right one as the offset.")
    a, b = best[0]
    # Drift is taken out only where it exceeds what sampling alone could make of the pulses.
    drifts = most > 2 and abs(np.ptp(a) - np.ptp(b)) > our_period_s + their_period_s
    scale = float(np.polyfit(b, a, 1)[0]) if drifts else 1.0
    offset_s = float(np.mean(a - scale * b))
    how = f"by {most} pulses, which then agree to {1000 * np.abs(a - offset_s - scale * b).max():.2g} ms"
    return offset_s, scale, f"{how}; its drift of {1e6 * (1 / scale - 1):+.0f} ppm was taken out" if drifts else how


def _within(times_s: Array, trial: Trial, slack_s: float) -> bool:
    return bool(((times_s > trial.start_s + slack_s) & (times_s < trial.end_s - slack_s)).any())
