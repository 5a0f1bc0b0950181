"""A double click, or a key or foot switch that bounces, is one press."""

import time
from collections.abc import Callable

from PySide6.QtWidgets import QApplication

LEAST_S = 0.5


class Bounces:
    """Tells a second press from the tail of the first. A simulation that is hurried hurries this too."""

    def __init__(self, speed: Callable[[], float]) -> None:
        self._speed = speed
        self._until_s = 0.0

    @property
    def left_s(self) -> float:
        """For so long a press is still taken for a bounce."""
        return max(self._until_s - time.monotonic(), 0.0)

    def expect(self) -> None:
        """Call it once the first press has been dealt with: the second may have been waiting all that time."""
        span_s = max(LEAST_S, QApplication.doubleClickInterval() / 1000)
        self._until_s = time.monotonic() + span_s / self._speed()
