"""How hard each muscle worked, in % of its maximal contraction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...model import Channel
from ...model.efforts import is_meant, maximal_for
from ...signals.flags import FLAT, WEAK
from ...signals.maximal import highest_mean
from ..base import Result, Work


@dataclass(frozen=True)
class Share:
    """The envelope's mean over the used cycles, or without any over the trial, and its highest half second."""

    mean_pct: float
    peak_pct: float


Shares = Mapping[str, Share]


def allowing_stillness(result: Result) -> Result:
    """In an attempt, the sensors and the other muscles are meant to be still, which is no fault of theirs."""
    if not (meant := maximal_for(result.trial.tags)):
        return result
    checks = dict(result.quality)
    for channel in (channel for channel in result.trial.channels if not is_meant(meant, channel)):
        own, still = checks[channel.name], FLAT if channel.kind.is_sensor else WEAK
        checks[channel.name] = replace(own, problems=tuple(each for each in own.problems if each.name != still))
    return replace(result, quality=checks)


def find_shares(result: Result, work: Work) -> Shares | None:
    """None unless the trial is normalised to its session's attempts."""
    if result.maxima is None:
        return None
    return {channel.name: _share(result, channel) for channel in result.emg if channel.name in result.scales}


def _share(result: Result, channel: Channel) -> Share:
    envelope, scale = result.envelopes[channel.name], result.scales[channel.name]
    parts = [envelope.within((cycle.start_s, cycle.end_s)) for cycle in result.cycles.for_channel(channel).used]
    values = np.concatenate([part.values for part in parts or [envelope]])
    known = values[np.isfinite(values)]
    mean = float(known.mean(dtype=np.float64)) if known.size else np.nan
    return Share(100 * mean / scale, 100 * highest_mean(envelope) / scale)
