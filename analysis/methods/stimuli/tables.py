"""Tables of the stimuli and their M-waves."""

from collections.abc import Sequence

import numpy as np

from ...figures import CHANNEL, FLAGS, UNIT, Cell, Column, Table
from ...signals.stimulation.stimuli import rate_hz
from ..base import Result
from .compute import Stimulated

STATUS = Column("status", "Remarks")
_PULSE = (
    Column("pulse", "Pulse"),
    Column("time_s", "Time (s)", ".4f"),
    Column("m_wave_amplitude", "Amplitude", ".4g"),
    Column("m_wave_latency_ms", "Latency (ms)"),
    Column("m_wave_peak_latency_ms", "First peak (ms)"),
    Column("m_wave_clipped", "Clipped"),
)


def _summary(result: Result, own: Stimulated) -> dict[Column, Cell]:
    (start, end), latencies_ms = own.start_and_end("amplitude"), own.start_and_end("latency_ms")
    return {
        CHANNEL: own.channel.name,
        Column("pulses", "Pulses"): len(own.times_s),
        Column("rate_hz", "Rate (Hz)"): rate_hz(own.times_s),
        Column("blanked", "Blanked"): own.is_blanked,
        Column("m_waves", "M-waves"): int(np.isfinite(own.m_waves.amplitude).sum()),
        Column("start_amplitude", "Start", ".4g"): start,
        Column("end_amplitude", "End", ".4g"): end,
        UNIT: own.channel.value_unit,
        Column("change_pct", "Change (%)"): 100 * (end / start - 1),
        Column("start_latency_ms", "Latency, start (ms)"): latencies_ms[0],
        Column("end_latency_ms", "Latency, end (ms)"): latencies_ms[1],
        FLAGS: result.flag_text(own.channel),
        STATUS: own.status,
    }


def by_channel(result: Result, stimulated: Sequence[Stimulated] | None) -> Table:
    return Table.keyed(_summary(result, own) for own in stimulated or ())


def by_pulse(result: Result, stimulated: Sequence[Stimulated] | None) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for own in stimulated or ():
        waves, last = own.m_waves, (own.channel.value_unit, result.flag_text(own.channel), own.status)
        columns = (own.times_s, waves.amplitude, waves.latency_ms, waves.peak_latency_ms, waves.clipped)
        pulses = zip(*(column.tolist() for column in columns), strict=True)
        rows += [(own.channel.name, number, *values, *last) for number, values in enumerate(pulses, 1)]
    return Table((CHANNEL, *_PULSE, UNIT, FLAGS, STATUS), tuple(rows))
