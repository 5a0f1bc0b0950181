"""What devices deliver and trial files hold: streams of channels, in blocks, and markers."""

import math
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict

from ...analysis.model import EVENT_RATE_HZ, Array, Channel

MOST_SAMPLES = 2_000_000_000
SURE_S = 3.0
"""How long a device is watched before its rate is judged. Before that, a backlog may look like a fast clock."""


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
