"""What a trial file says of each device's clock, and what its reader should be told of that."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from ...analysis.summary import plain
from ...analysis.trial import DeviceClock


def read_clocks(reports: Sequence[Mapping[str, Any]]) -> tuple[tuple[DeviceClock, ...], list[str]]:
    """`reports` are the attributes of each group under /clocks. Returns the clocks, and notes on them."""
    clocks, notes = [], []
    for stored in reports:
        clocks.append(DeviceClock(**{f.name: plain(stored[f.name]) for f in fields(DeviceClock) if f.name in stored}))
        notes += _clock_notes(clocks[-1], stored.get("measured_drift_ppm", 0.0))
    return tuple(clocks), notes


def _clock_notes(clock: DeviceClock, measured_drift_ppm: float) -> list[str]:
    notes = []
    if clock.method in ("trigger", "arrival") and clock.uncertainty_s is not None:
        within = f"to ±{1000 * clock.uncertainty_s:.2g} ms"
        notes.append(
            f"{clock.device} is aligned by {clock.pulses} trigger pulses, {within}."
            if clock.pulses
            else f"{clock.device} is aligned by arrival times, {within} plus any difference in least delay."
        )
    if abs(measured_drift_ppm - (clock.drift_ppm or 0)) > 1000:
        notes.append(
            f"{clock.device} delivered samples {measured_drift_ppm / 1e4:+.1f} % off its stated rate, too far for "
            "drift. The stated rate is used; check it."
        )
    if clock.restarts:
        notes.append(f"{clock.device} dropped out and came back. If it counts encoder steps, check their zero.")
    return notes
