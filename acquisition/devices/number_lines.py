"""The format of home-built sensors: one line of numbers a sample, as docs/devices.md describes."""

import math
import re
from collections import deque
from functools import reduce
from operator import xor

import numpy as np
from pydantic import Field, model_validator

from ...analysis.model import Channel, FormModel, guess_channel, split_unit
from ..store import Block, Stream
from .counters import JumpGuard, Unwrapper

COUNTER = "counter"
LONGEST_LINE = 4096
LEAST_LEAP = 8
_SEPARATOR = re.compile(rb"\s*[,;]\s*|\s+")
_NUMBER = re.compile(rb"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|nan", re.IGNORECASE)


class LineSettings(FormModel):
    columns: str = Field(title="Columns", description="For example: counter, Handle, Seat, Handle force (V).")
    rate_hz: float = Field(title="Lines a second", gt=0, le=10_000)
    counter_bits: int = Field(16, title="Counter's bits", ge=4, le=32)
    encoders: str = Field("", title="Encoder columns", description="Those that are quadrature counts and wrap.")
    encoder_bits: int = Field(16, title="Encoders' bits", ge=4, le=32)

    @property
    def labels(self) -> list[str]:
        return [label.strip() for label in self.columns.split(",")]

    @property
    def channel_labels(self) -> list[str]:
        return [label for label in self.labels if label.casefold() != COUNTER]

    @property
    def encoder_names(self) -> list[str]:
        return [_key(label) for label in self.encoders.split(",") if label.strip()]

    @model_validator(mode="after")
    def _columns_make_sense(self) -> "LineSettings":
        names = [_key(label) for label in self.labels]
        if not all(names) or len(set(names)) < len(names) or not 0 < len(self.channel_labels) <= 64:
            raise ValueError("Columns must be 1-64 different names between commas, such as: counter, Handle, Seat.")
        for name in set(self.encoder_names) - set(map(_key, self.channel_labels)):
            raise ValueError(f"The encoder '{name}' is not one of the columns: {self.columns}.")
        return self


def _key(label: str) -> str:
    return split_unit(label.strip())[0].casefold()


class _Encoder:
    """Unwraps toward the median of the last three counts, so that one garbled value shifts nothing after it.

    `resets` counts its leaps to 0. A board that restarts without losing its port may show no other sign of that.
    """

    def __init__(self, bits: int) -> None:
        self._modulus = 2**bits
        self._recent: deque[float] = deque(maxlen=3)
        self._leap = 0.0
        self.resets = 0

    def unwrap(self, count: float) -> float:
        if math.isnan(count):
            return count
        near = sorted(self._recent)[1] if self._recent else 0.0
        count += self._modulus * round((near - count) / self._modulus)
        self._watch_for_reset(count, near)
        self._recent.extend([count] * (1 if self._recent else 3))
        return count

    def _watch_for_reset(self, count: float, near: float) -> None:
        """A leap is believed once the next line bears it out."""
        from_zero = abs(count - self._modulus * round(count / self._modulus))
        if self._leap:
            self.resets += from_zero < self._leap / 4
            self._leap = 0.0
        elif self._recent and from_zero <= 2:
            leap = abs(count - self._recent[-1])
            is_leap = min(leap, abs(count - near)) >= max(LEAST_LEAP, 4 * (max(self._recent) - min(self._recent)))
            self._leap = leap if is_leap else 0.0


class LineDecoder:
    """Bytes in any pieces to blocks. The encoders' totals outlive `restart`, and so a dropped connection."""

    def __init__(self, settings: LineSettings) -> None:
        self._settings = settings
        folded = [label.casefold() for label in settings.labels]
        self._width = len(folded)
        self._counter = folded.index(COUNTER) if COUNTER in folded else None
        self._encoders = {
            index: _Encoder(settings.encoder_bits)
            for index, label in enumerate(settings.channel_labels)
            if _key(label) in settings.encoder_names
        }
        self.restart()

    @property
    def encoder_resets(self) -> int:
        return sum(encoder.resets for encoder in self._encoders.values())

    @property
    def encoder_names(self) -> list[str]:
        return [self.stream().channels[index].name for index in self._encoders]

    def restart(self) -> None:
        modulus = 2**self._settings.counter_bits
        self._guard: JumpGuard[tuple[list[float], float]] = JumpGuard(lambda a, b: (b - a) % modulus)
        self._unwrapper = Unwrapper(modulus, self._settings.rate_hz)
        self._lines = 0
        self._has_checksums = False
        self._partial = b""
        self._midway = True
        """The first line may have begun before we listened."""

    def stream(self) -> Stream:
        channels: list[Channel] = [
            guess_channel(label, "counts" if index in self._encoders and not split_unit(label)[1] else "")
            for index, label in enumerate(self._settings.channel_labels)
        ]
        return Stream(
            name="Lines",
            rate_hz=self._settings.rate_hz,
            channels=tuple(channels),
            rate_tolerance=0.02,
            shows_losses=self._counter is not None,
        )

    def feed(self, data: bytes, arrival_s: float) -> list[Block]:
        *lines, partial = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        self._partial = partial[: LONGEST_LINE + 1]
        if lines and self._midway:
            lines, self._midway = lines[1:], False
        runs: list[tuple[int, int, float, list[list[float]]]] = []
        for line in lines:
            for segment, number, values, came_s in self._samples(line.strip(), arrival_s):
                for index, encoder in self._encoders.items():
                    values[index] = encoder.unwrap(values[index])
                if not runs or (runs[-1][0], runs[-1][1] + len(runs[-1][3]), runs[-1][2]) != (segment, number, came_s):
                    runs.append((segment, number, came_s, []))
                runs[-1][3].append(values)
        return [Block(0, first, np.array(rows, np.float32), came_s, segment) for segment, first, came_s, rows in runs]

    def _samples(self, line: bytes, arrival_s: float) -> list[tuple[int, int, list[float], float]]:
        if not line or line.startswith(b"#"):
            return []
        values = self._numbers(line)
        if self._counter is None:
            # Without a counter, a line that cannot be read is taken for one lost sample.
            self._lines += 1 if values or self._lines else 0
            return [(0, self._lines - 1, values, arrival_s)] if values else []
        if not values or not (counter := values.pop(self._counter)).is_integer():
            return []
        believed = []
        for steps, (row, came_s) in self._guard.push(int(counter), (values, arrival_s)):
            number = self._unwrapper.advance(steps, came_s)
            believed.append((self._unwrapper.segment, number, row, came_s))
        return believed

    def _numbers(self, line: bytes) -> list[float] | None:
        body, star, checksum = line.partition(b"*")
        if (star or self._has_checksums) and checksum.upper().zfill(2) != b"%02X" % reduce(xor, body, 0):
            return None
        cells = _SEPARATOR.split(body.strip().rstrip(b",;"))
        if len(line) > LONGEST_LINE or len(cells) != self._width or not all(map(_NUMBER.fullmatch, cells)):
            return None
        values = list(map(float, cells))
        self._has_checksums |= len(checksum) == 2
        return None if any(abs(value) > 1e30 for value in values) else values
