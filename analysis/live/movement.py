"""How far a sensor has moved, and whether that stands clear of its noise."""

from dataclasses import dataclass

import numpy as np

from ..cycles.strokes import turning_points
from ..model import DEGREES, METRES, NEWTONS, Array, Channel, Kind, Series
from ..signals.calibration import STANDARD_GRAVITY
from ..signals.filters import sample_noise

BLOCK_S = 0.05
CLEAR_STEPS = 40
"""A movement spans at least this many times the noise, or the converter's step."""

_FACTORS: dict[str, dict[str, float]] = {
    "position": METRES,
    "angle": DEGREES,
    "flexion": DEGREES,
    "force": NEWTONS,
    "acceleration": {"m/s^2": 1.0, "g": STANDARD_GRAVITY},
    "mmg": {"m/s^2": 1.0, "g": STANDARD_GRAVITY},
    "rate": {"1/min": 1.0, "rpm": 1.0, "Hz": 60.0},
    "power": {"W": 1.0},
    "time": {"s": 1.0, "ms": 0.001},
}
_SHOWN = {"position": "mm", "angle": "°", "flexion": "°", "force": "N", "rate": "a minute", "power": "W", "time": "s"}


def quantity(kind: Kind) -> str:
    return kind.rpartition("_")[2]


def to_standard(channel: Channel) -> float | None:
    """The factor to m, degrees, N, m/s², 1/min, W or s; None for a channel that is not calibrated in any such unit."""
    return _FACTORS.get(quantity(channel.kind), {}).get(channel.value_unit)


def in_words(kind: Kind, value: float) -> str:
    """Of a value in the standard unit. Lengths are in mm, as in the forms, unless that would take too many digits."""
    unit = _SHOWN.get(quantity(kind), "m/s²")
    if unit == "mm":
        value, unit = (1000 * value, "mm") if abs(value) < 10 else (value, "m")
    number = f"{value:.0f}" if 10 <= abs(value) < 1e7 else f"{round(value, 3) + 0:.2g}"
    return f"{number}{'' if unit == '°' else ' '}{unit}"


def blocks_of(series: Series, seconds: float) -> Array:
    """(blocks, samples), without the blocks that have a gap."""
    size = max(round(seconds * series.rate_hz), 1)
    blocks = series.values[len(series.values) % size :].reshape(-1, size)
    return blocks[np.isfinite(blocks).all(axis=1)]


@dataclass(frozen=True, eq=False)
class Course:
    """A sensor's values without their spikes, in the standard unit where `is_calibrated`.

    `grain` is its noise or its converter's step, whichever is larger.
    """

    values: Array
    step_s: float
    grain: float
    is_calibrated: bool

    @property
    def seconds(self) -> float:
        return len(self.values) * self.step_s

    @property
    def span(self) -> float:
        return float(np.ptp(self.values))

    @property
    def is_gradual(self) -> bool:
        """It passes through the values between its extremes, as a limb must and a glitch does not."""
        return self.span > 0 and int(np.count_nonzero(np.histogram(self.values, 8)[0])) >= 5

    @property
    def moves(self) -> bool:
        return self.span > CLEAR_STEPS * self.grain and self.is_gradual

    @property
    def swings(self) -> int:
        """How many times it has gone most of the way from one extreme to the other."""
        return max(len(turning_points(self.values, 0.5 * self.span)) - 1, 0) if self.is_gradual else 0


def course_of(channel: Channel, series: Series) -> Course | None:
    """None without at least three blocks of samples."""
    factor = to_standard(channel)
    series = series.thinned_to(200)
    series = series.with_values(series.values.astype(np.float64) * (factor or 1.0))
    blocks = blocks_of(series, BLOCK_S)
    if len(blocks) < 3:
        return None
    # A sample of each block, not the mean of two, which would invent values halfway up a jump.
    middles = np.sort(blocks, axis=1)[:, blocks.shape[1] // 2]
    values = np.median(np.lib.stride_tricks.sliding_window_view(middles, 3), axis=1)
    steps = np.diff(np.unique(blocks))
    grain = max(sample_noise(series.values), float(steps.min()) if steps.size else 0.0)
    return Course(values, blocks.shape[1] / series.rate_hz, grain, factor is not None)
