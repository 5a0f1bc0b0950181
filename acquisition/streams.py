"""What devices deliver: streams of evenly sampled channels, in blocks."""

import time
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict

from ..analysis.channels import Array, Channel


class Stream(BaseModel):
    """Channels that are sampled together.

    Sample number `n` was taken at `offset_s + n / rate_hz` on the clock of device number `device`.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    rate_hz: float
    channels: tuple[Channel, ...]
    offset_s: float = 0.0
    device: int = 0


@dataclass(frozen=True, eq=False)
class Block:
    """(samples, channels) in float32. `counter` numbers the first sample, so a skip in it is a loss."""

    stream: int
    counter: int
    samples: Array
    arrival_s: float


class Clock:
    """The computer's time for a run of acquisition. It never jumps; `speed` hurries simulations along."""

    def __init__(self, speed: float = 1.0) -> None:
        self.speed = speed
        self._origin = time.perf_counter()

    def now_s(self) -> float:
        return (time.perf_counter() - self._origin) * self.speed

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds / self.speed, 0.001))
