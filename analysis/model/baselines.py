"""A trial with another rest than the one that it was recorded with."""

from dataclasses import replace

from .errors import InputError
from .trial import Trial


def with_baseline(trial: Trial, rest: Trial | None) -> Trial:
    """Both as they were recorded. Raises InputError unless the rest has each of the trial's muscle channels."""
    if rest is None:
        return replace(trial, baseline=())
    if rest.simulated != trial.simulated:
        raise InputError(f"Only one of {rest.name} and {trial.name} is simulated.")
    ours = {(channel.label, channel.name, channel.unit): channel for channel in trial.channels}
    signals = tuple(
        replace(signal, channel=ours[key])
        for signal in rest.signals
        if (key := (signal.channel.label, signal.channel.name, signal.channel.unit)) in ours and not signal.is_events
    )
    at_rest = {signal.channel.name for signal in signals}
    if lacking := [
        channel.name for channel in trial.channels if channel.kind.is_muscle and channel.name not in at_rest
    ]:
        raise InputError(f"{rest.name} was recorded without the channel {lacking[0]} as it is in {trial.name}.")
    return replace(trial, baseline=signals)
