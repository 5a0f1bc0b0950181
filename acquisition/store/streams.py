"""What devices deliver: streams of channels, in blocks, and markers."""

import math
import time
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict

from ...analysis.model.channels import Array, Channel
from ...analysis.model.trial import EVENT_RATE_HZ


class Stream(BaseModel):
    """Channels that are sampled together, by device number `device`.

    Sample number `n` was taken at `offset_s + n / rate_hz` on the device's clock, whose true rate may differ
    by the share `rate_tolerance`. A rate of 0 means events: each block is one row, at its own time.

    `rate_hz` is what the device states. `measured_rate_hz` is what it was seen to send before the trial, or 0.
    A stream without a counter or stamps closes up around lost samples, and has `shows_losses` false.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    rate_hz: float
    channels: tuple[Channel, ...]
    offset_s: float = 0.0
    rate_tolerance: float = 0.001
    device: int = 0
    measured_rate_hz: float = 0.0
    shows_losses: bool = True

    @property
    def shown_rate_hz(self) -> float:
        return self.measured_rate_hz or self.rate_hz or EVENT_RATE_HZ


@dataclass(frozen=True, eq=False)
class Block:
    """(samples, channels) in float32. `counter` numbers the first sample, so a skip in it is a loss.

    Counters are comparable only within one `segment`; a device that restarts its count begins another.
    A device that knows when its last sample was taken gives its own `stamp_s`, and the `correction_s` that
    turns that into the computer's time.
    """

    stream: int
    counter: int
    samples: Array
    arrival_s: float
    segment: int = 0
    stamp_s: float = math.nan
    correction_s: float = math.nan

    @property
    def latest_s(self) -> float:
        """The computer's time by which the last sample had been taken."""
        return self.arrival_s if math.isnan(self.stamp_s) else self.stamp_s + self.correction_s


class Mark(BaseModel):
    """A marker, on the same clock as the blocks' arrival."""

    arrival_s: float
    text: str


class Clock:
    """The computer's time for a run of acquisition. It never jumps; `speed` hurries simulations along."""

    def __init__(self, speed: float = 1.0) -> None:
        self.speed = speed
        self._origin = time.perf_counter()

    def now_s(self) -> float:
        return (time.perf_counter() - self._origin) * self.speed

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds / self.speed, 0.001))
