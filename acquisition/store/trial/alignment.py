"""From each stream's raw timing to its place on the trial's clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....analysis.model import Array
from ....analysis.signals.clocks import ClockFit, fit_clock, refine
from ....analysis.signals.rates import LEAST_ERROR, is_far, slip_s, trial_rate
from ..streams import SURE_S, Stream

TIMING_COLUMNS = ("counter", "samples", "arrival_s", "segment", "stamp_s", "correction_s")
LEAST_SLIP_S = {False: 0.1, True: 0.25}
"""The slip that is worth reporting, by whether a stream shows its losses."""


@dataclass(frozen=True, eq=False)
class RawTiming:
    """`blocks` has TIMING_COLUMNS. `edges` are the rows at which a trigger channel rises."""

    stream: Stream
    blocks: Array
    edges: Array

    @property
    def latest_s(self) -> Array:
        stamped = self.blocks[:, 4] + self.blocks[:, 5]
        return np.where(np.isnan(stamped), self.blocks[:, 2], stamped)

    def device_s(self, counters: Array) -> Array:
        return self.stream.offset_s + counters / self.stream.rate_hz

    def host_s(self, fit: ClockFit, rows: Array) -> Array:
        counters = self.blocks[0, 0] + rows
        segments = self.blocks[np.searchsorted(self.blocks[:, 0], counters, "right") - 1, 3]
        return fit.host_s(segments, self.device_s(counters))


class Alignment:
    """The trial runs on the clock of the device with the most samples, whose rate therefore stays as stated.

    Only if that device's clock is off by more than 0.1 % does the computer's take its place. Time zero is
    the first sample of any device.
    """

    def __init__(self, timings: Sequence[RawTiming]) -> None:
        heard = [timing for timing in timings if len(timing.blocks)]
        by_device: dict[int, list[RawTiming]] = {}
        for timing in sorted(heard, key=lambda each: -each.stream.rate_hz * len(each.stream.channels)):
            if timing.stream.rate_hz:
                by_device.setdefault(timing.stream.device, []).append(timing)
        self._streams = {device: own[0].stream for device, own in by_device.items()}
        self.fits: dict[int, ClockFit] = {}
        self._slips_s: dict[int, float] = {}
        for device, own in by_device.items():
            self.fits[device], self._slips_s[device] = _fit(own)
        self.reference = next(iter(self.fits), None)

        pulsed = {device: timing for device, own in by_device.items() for timing in own[::-1] if timing.edges.size}
        self.pulse_reference = next(iter(pulsed), None)
        if self.pulse_reference is not None:
            leader = pulsed.pop(self.pulse_reference)
            pulses_s = leader.host_s(self.fits[self.pulse_reference], leader.edges)
            for device, timing in pulsed.items():
                resolution_s = 0.5 / timing.stream.rate_hz + 0.5 / leader.stream.rate_hz
                own_s, span_s = timing.host_s(self.fits[device], timing.edges), float(np.ptp(timing.latest_s))
                self.fits[device] = refine(self.fits[device], own_s, pulses_s, resolution_s, span_s)

        slope = 1.0 if self.reference is None else self.fits[self.reference].slope
        self.scale = slope if abs(slope - 1) <= 0.001 else 1.0
        self.zero_s = min((float(self._first_s(timing)) for timing in heard), default=0.0)

    def trial_s(self, host_s: Array) -> Array:
        return (host_s - self.zero_s) / self.scale

    def rate_hz(self, stream: Stream) -> float:
        fit = self.fits.get(stream.device)
        return stream.rate_hz * (self.scale / fit.slope if fit else 1.0)

    def segments(self, timing: RawTiming) -> Array:
        """Rows of (first row, rows, time of the first row) for each unbroken count of a sampled stream."""
        blocks = timing.blocks
        if not len(blocks):
            return np.zeros((1, 3))
        firsts = np.flatnonzero(np.diff(blocks[:, 3], prepend=-1))
        lasts = np.append(firsts[1:], len(blocks)) - 1
        rows = blocks[firsts, 0] - blocks[0, 0]
        starts_s = self.trial_s(timing.host_s(self.fits[timing.stream.device], rows))
        return np.column_stack((rows, blocks[lasts, 0] + blocks[lasts, 1] - blocks[firsts, 0], starts_s))

    def report(self, device: int) -> dict[str, float | int | str]:
        """How the device was put on the trial's clock, as stored in the file."""
        fit = self.fits.get(device)
        if fit is None:
            return {"method": "events"}
        uncertainty_s = 0.0 if device == self.reference and not fit.pulses else fit.uncertainty_s
        partner = self.pulse_reference if fit.pulses else self.reference
        if partner is not None and partner != device and not (fit.pulses and partner == self.reference):
            uncertainty_s += self.fits[partner].uncertainty_s
        stream, slip = self._streams[device], self._slips_s[device]
        return {
            "method": "trigger" if fit.pulses else "reference" if device == self.reference else "arrival",
            "drift_ppm": 1e6 * (1 / fit.slope - 1),
            "measured_drift_ppm": 1e6 * (1 / fit.measured_slope - 1),
            "uncertainty_s": uncertainty_s,
            "pulses": fit.pulses,
            "restarts": len(fit.offsets_s) - 1,
            "stated_rate_hz": stream.rate_hz,
            "rate_mismatch": int(is_far(1 / fit.slope, stream.rate_tolerance)),
            "slip_s": slip if abs(slip) > LEAST_SLIP_S[stream.shows_losses] else 0.0,
        }

    def _first_s(self, timing: RawTiming) -> float:
        if not timing.stream.rate_hz:
            return float(timing.latest_s[0])
        return float(timing.host_s(self.fits[timing.stream.device], np.zeros(1))[0])


def _fit(timings: list[RawTiming]) -> tuple[ClockFit, float]:
    """One device's clock, at the rate that it really had, and how far it slipped from that."""
    stream = timings[0].stream
    host_s = np.concatenate([timing.latest_s for timing in timings])
    device_s = np.concatenate([timing.device_s(timing.blocks[:, 0] + timing.blocks[:, 1] - 1) for timing in timings])
    segments = np.concatenate([timing.blocks[:, 3] for timing in timings])
    order = np.argsort(host_s, kind="stable")
    segments, device_s, host_s = segments[order], device_s[order], host_s[order]

    ratio = trial_rate(segments, device_s, host_s, stream.shows_losses)
    if stream.measured_rate_hz and (ratio is None or np.ptp(host_s) < SURE_S):
        ratio = stream.measured_rate_hz / stream.rate_hz
    coarse = 1 / (ratio or 1)
    # Unseen losses would pass for drift.
    fit = fit_clock(segments, coarse * device_s, host_s, stream.rate_tolerance if stream.shows_losses else LEAST_ERROR)
    fit = replace(fit, slope=coarse * fit.slope, measured_slope=coarse * fit.measured_slope)
    return fit, slip_s(segments, host_s - fit.slope * device_s, is_rate_known=ratio is not None)
