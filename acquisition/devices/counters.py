"""From a device's wrapping counter to sample numbers in which every loss has its true length."""

from collections.abc import Callable
from typing import Generic, TypeVar

Item = TypeVar("Item")

EARLY_S = 2.0
"""A count that runs this far ahead of the arrival times has been reset; nothing was lost."""
NEAR = 64


class Unwrapper:
    """Gives (segment, sample number) for each jump of a counter that wraps at `modulus`."""

    def __init__(self, modulus: int, rate_hz: float) -> None:
        self.modulus, self.rate_hz = modulus, rate_hz
        self.segment = 0
        self.number = -1
        self._arrival_s: float | None = None

    def advance(self, steps: int, arrival_s: float, count: int = 1) -> int:
        """The number of the first of `count` samples, which lies `steps` after the previous sample."""
        if steps != 1 and self._arrival_s is not None:
            elapsed = (arrival_s - self._arrival_s) * self.rate_hz - (count - 1)
            # A loss longer than the counter's range shows only in the time that has passed.
            steps += self.modulus * max(round((elapsed - steps) / self.modulus), 0)
            if steps < 1 or steps > elapsed + EARLY_S * self.rate_hz:
                self.segment, steps = self.segment + 1, 1
        first = self.number + (steps if self._arrival_s is not None else 1)
        self.number, self._arrival_s = first + count - 1, arrival_s
        return first


class JumpGuard(Generic[Item]):
    """Believes a jump of the counter only when the next packet bears it out, since a garbled one jumps too."""

    def __init__(self, steps: Callable[[int, int], int]) -> None:
        """`steps` gives the number of packets from one counter value to a later one."""
        self._steps = steps
        self._last: int | None = None
        self._suspect: tuple[int, Item] | None = None

    def push(self, counter: int, item: Item) -> list[tuple[int, Item]]:
        """The packets now believed, each with its steps from the one before."""
        last, suspect, believed = self._last, self._suspect, []
        if suspect is not None and (last is None or self._steps(last, counter) != 1):
            onward = self._steps(suspect[0], counter)
            jump = 1 if last is None else self._steps(last, suspect[0])
            between = last is not None and jump > 0 and 0 < onward <= NEAR and self._steps(last, counter) > jump
            if onward == 1 or between:
                believed.append((jump, suspect[1]))
                last = suspect[0]
        self._last, self._suspect = last, (counter, item)
        if last is not None and self._steps(last, counter) == 1:
            believed.append((1, item))
            self._last, self._suspect = counter, None
        return believed
