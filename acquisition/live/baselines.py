"""Whether a rest recording can serve a rig's trials, and the form in which they carry it."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ...analysis.live.stillness import movement_in
from ...analysis.model import Array, Channel, Trial
from ...analysis.signals.rates import is_far
from ..store.streams import Block, Stream
from ..store.trial.clock_reports import STORED_AT_WRONG_RATE

REST_S = 5.0
LEAST_REST_S = 0.9 * REST_S
NOT_TODAY = "not_today"
"""The tag that lists the devices which were switched off for a trial."""

_movements: WeakKeyDictionary[Trial, str] = WeakKeyDictionary()


def too_short(rest: Trial) -> str:
    """As the end of a sentence; or ""."""
    return f"the rest is shorter than {REST_S:g} s" if rest.end_s - rest.start_s < LEAST_REST_S else ""


def unrest(rest: Trial) -> str:
    """Why it is no rest, as the end of a sentence; or "". Kept, because every trial's start asks again."""
    if rest not in _movements:
        _movements[rest] = movement_in(rest)
    return f"the subject was moving during the rest ({_movements[rest]})" if _movements[rest] else ""


def misfit(rest: Trial, streams: Sequence[Stream], devices: Sequence[str], simulated: bool) -> str:
    """Why it cannot serve these `streams` of these `devices`, as the end of a sentence; or ""."""
    if rest.simulated != simulated:
        return f"the rest is {'simulated' if rest.simulated else 'real'}, and this source is not"
    if any(STORED_AT_WRONG_RATE in note for note in rest.notes):
        return f"the rest {STORED_AT_WRONG_RATE}"
    rates = {(s.channel.label, s.channel.name, s.channel.unit): s.rate_hz for s in rest.signals}
    for stream in streams:
        expected_hz = [stream.shown_rate_hz]
        if not stream.measured_rate_hz:
            # Until the device is measured, it may be as far off its stated rate as it was for the baseline.
            expected_hz += [stream.rate_hz * (1 + c.drift_ppm / 1e6) for c in rest.clocks if c.drift_ppm]
        for channel in (channel for channel in stream.channels if channel.kind.is_muscle):
            if devices[stream.device] in rest.tags.get(NOT_TODAY, ()):
                return f"the rest was recorded while {devices[stream.device]} was off"
            if (rate_hz := rates.get((channel.label, channel.name, channel.unit))) is None:
                return f"the rest was recorded without the channel {channel.name} as it is now"
            if all(is_far(rate_hz / each, 2 * max(stream.rate_tolerance, 0.01)) for each in expected_hz):
                return f"the rest has {channel.name} at {rate_hz:.5g} Hz, not {stream.shown_rate_hz:.5g} Hz"
    return unrest(rest)


def baseline_blocks(rest: Trial | None, live: Sequence[Stream]) -> tuple[tuple[Stream, ...], list[Block]]:
    """A rest trial's sampled channels, as streams of one block each. Muscles that are no longer recorded stay out."""
    stated = {channel.name: stream.rate_hz for stream in live for channel in stream.channels}
    groups: dict[tuple[float, int], list[tuple[Channel, Array]]] = {}
    for signal in rest.signals if rest else ():
        if not signal.is_events and (signal.channel.name in stated or not signal.channel.kind.is_muscle):
            values = signal.even_raw().values
            groups.setdefault((signal.rate_hz, len(values)), []).append((signal.channel, values))
    streams, blocks = [], []
    for number, ((rate_hz, _), members) in enumerate(groups.items()):
        channels, columns = zip(*members, strict=True)
        name, stated_hz = rest.name if rest else "", stated.get(channels[0].name) or rate_hz
        streams.append(Stream(name=name, rate_hz=stated_hz, measured_rate_hz=rate_hz, channels=channels))
        blocks.append(Block(len(live) + number, 0, np.stack(columns, axis=1).astype(np.float32), 0.0))
    return tuple(streams), blocks
