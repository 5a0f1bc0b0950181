"""What a trial file says of each device's clock, and what its reader should be told of that."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from ....analysis.model.trial import DeviceClock
from ....analysis.reporting.summary import plain

STORED_AT_WRONG_RATE = "is stored at the wrong rate"


def read_clocks(reports: Sequence[Mapping[str, Any]]) -> tuple[tuple[DeviceClock, ...], list[str]]:
    """`reports` are the attributes of each group under /clocks. Returns the clocks, and notes on them."""
    clocks, notes = [], []
    for stored in reports:
        clocks.append(DeviceClock(**{f.name: plain(stored[f.name]) for f in fields(DeviceClock) if f.name in stored}))
        rate_notes = _rate_notes if "stated_rate_hz" in stored else _version_1_rate_notes
        notes += [*rate_notes(clocks[-1].device, stored), *_clock_notes(clocks[-1])]
    return tuple(clocks), notes


def _rate_notes(device: str, stored: Mapping[str, Any]) -> list[str]:
    notes = []
    if stored["rate_mismatch"]:
        stated_hz = stored["stated_rate_hz"]
        notes.append(
            f"{device} stated {stated_hz:.5g} Hz but sent {stated_hz * (1 + stored['drift_ppm'] / 1e6):.4g} Hz. "
            "The measured rate is used. Correct the rate in the device's settings or its own software, and check "
            "that its connection loses nothing."
        )
    if (slip_s := stored["slip_s"]) > 0:
        notes.append(
            f"{device} fell {slip_s:.2f} s behind the computer's clock: samples were lost on the way unnoticed, or "
            "it slowed down. Its later samples may stand that much too early. Check its connection and settings."
        )
    elif slip_s < 0:
        notes.append(
            f"{device} ran {-slip_s:.2f} s ahead of the computer's clock, too unevenly to measure: it had a backlog, "
            "or samples faster than it states. Check its connection and settings before trusting its times."
        )
    return notes


def _version_1_rate_notes(device: str, stored: Mapping[str, Any]) -> list[str]:
    """These files kept the stated rate, however far off the measured one was."""
    ratio = (1e6 + stored.get("measured_drift_ppm", 0.0)) / (1e6 + stored.get("drift_ppm", 0.0))
    if abs(ratio - 1) <= 0.001:
        return []
    unless = " Or else it lost samples unnoticed." if ratio < 1 else ""
    return [
        f"{device} {STORED_AT_WRONG_RATE}: it sent {100 * (ratio - 1):+.1f} % off its stated rate, which this file "
        f"uses, so that 100 Hz reads as {100 / ratio:.1f} Hz and 1 s as {ratio:.3f} s.{unless} Multiply its "
        f"frequencies by {ratio:.4f} and divide its times by that, or record the trial again."
    ]


def _clock_notes(clock: DeviceClock) -> list[str]:
    notes = []
    if clock.method in ("trigger", "arrival") and clock.uncertainty_s is not None:
        within = f"to ±{1000 * clock.uncertainty_s:.2g} ms"
        notes.append(
            f"{clock.device} is aligned by {clock.pulses} trigger pulses, {within}."
            if clock.pulses
            else f"{clock.device} is aligned by arrival times, {within} plus any difference in least delay."
        )
    if clock.restarts:
        notes.append(f"{clock.device} dropped out and came back. If it counts encoder steps, check their zero.")
    return notes
