"""The checks before recording, gathered from the rig, the baseline and the live signals."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...analysis.live import readiness
from ...analysis.live.readiness import AtRest, Finding
from ...analysis.model import Kind, Trial
from .analysis import LiveAnalysis
from .link import Link
from .station import Station

LEAST_MINUTES = 30
"""The disk should hold this much recording, with its journal."""


class Checklist:
    """Remembers its verdicts on the baseline, which are slow, so that the rest can be asked for often."""

    def __init__(self) -> None:
        self._baseline: Trial | None = None
        self._at_rest: dict[str, AtRest] = {}

    def findings(
        self,
        station: Station,
        analysis: LiveAnalysis | None,
        baseline: Trial | None,
        measurements: Mapping[str, float],
        folder: Path | None,
        requires: Sequence[Sequence[Kind]] = (),
    ) -> list[Finding]:
        """`requires` lists groups of kinds, of each of which the rig needs one."""
        if baseline is not self._baseline:
            muscles = [signal for signal in baseline.signals if signal.channel.kind.is_muscle] if baseline else []
            self._baseline, self._at_rest = baseline, {s.channel.name: readiness.judge_rest(s) for s in muscles}
        found = [finding for link in station.links for finding in _device(link)]
        found += [Finding(name, "open", "Switched off for today.") for name in station.rig.off_today]
        found += missing_kinds(station, requires)
        found += _disk(station, folder) if folder else []
        if any(channel.kind is Kind.SEAT_POSITION for channel in station.channels):
            needed = [Kind.SEAT_POSITION] in map(list, requires)
            furthest_m = analysis.furthest_seat_m if analysis else float("nan")
            found.append(readiness.check_reach(measurements, furthest_m, needed))

        peaks, faults = (analysis.peaks, analysis.faults) if analysis else ({}, {})
        responding = [
            name for name, rest in self._at_rest.items() if peaks.get(name, 0) > readiness.RESPONSE * rest.rms
        ]
        doubts, unzeroed = analysis.sensors.doubts if analysis else {}, station.unzeroed
        # One silent muscle among many that work is suspect; when none has worked, the subject has not moved yet.
        # In the first stroke, some have not had their turn.
        has_moved = len(responding) > len(self._at_rest) / 2 and analysis is not None and bool(analysis.tracker.cycles)
        for channel in station.channels:
            if channel in unzeroed:
                found.append(readiness.check_zero(channel))
            elif channel.name in doubts:
                found.append(Finding(channel.name, "problem", doubts[channel.name].text))
            elif channel.name in faults:
                found.append(readiness.check_live(channel, faults[channel.name]))
            elif channel.kind.is_muscle:
                rest, peak = self._at_rest.get(channel.name), peaks.get(channel.name, 0)
                found.append(readiness.check_muscle(channel, rest, peak, has_moved))
            elif channel.kind.is_sensor:
                found.append(readiness.check_calibration(channel))
        return found


def missing_kinds(station: Station, requires: Sequence[Sequence[Kind]]) -> list[Finding]:
    kinds = {channel.kind for channel in station.channels}
    reason = "The protocol needs it, and no channel has that kind."
    if off := station.rig.off_today:
        reason += f" Switched off for today: {', '.join(off)}. If that has it, switch it on under Devices."
    return [
        Finding(" or ".join(kind.caption for kind in group), "problem", reason)
        for group in requires
        if not kinds & set(group)
    ]


def _device(link: Link) -> list[Finding]:
    """Each under its own name, because overruling one must not overrule the others."""
    if link.state != "streaming":
        problem = link.problem or f"Not connected yet. {link.device.how}"
        return [Finding(link.name, "problem", f"{problem} To do without it, choose Not today under Devices.")]
    found = [Finding(link.name, "good", f"Streaming. {link.device.notice}".strip())]
    if link.fault:
        found.append(Finding(f"{link.name} sensors", "problem", link.fault))
    if link.rate_alarm:
        found.append(Finding(f"{link.name} rate", "problem", link.rate_alarm))
    return found


def _disk(station: Station, folder: Path) -> list[Finding]:
    bytes_a_minute = 2 * 60 * sum(4 * len(stream.channels) * stream.shown_rate_hz for stream in station.streams)
    with suppress(OSError):
        minutes = shutil.disk_usage(folder).free / max(bytes_a_minute, 1)
        if minutes < LEAST_MINUTES:
            return [Finding("Disk", "problem", f"Room for only {minutes:.0f} minutes. Free some space.")]
        return [Finding("Disk", "good", f"Room for {minutes / 60:.1f} hours.")]
    return [Finding("Disk", "problem", f"{folder} cannot be reached. Reconnect its drive.")]
