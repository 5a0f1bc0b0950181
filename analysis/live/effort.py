"""An effort as it is made: the cue that is due, and each muscle against its best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model import VOLTS, Channel, Side, handy_unit, shown_unit
from ..model.efforts import ATTEMPT_S, effort_span_s

Phase = Literal["waiting", "ready", "go", "relax", "resting"]
FULL_SHARE = 1.25
"""A bar is full at this much of the best, so that there is room to beat it."""
FIRST_VOLTS, FIRST_OVER_REST = 200e-6, 20
"""What a first attempt's bar is scaled to until the effort passes it. Without that, rest would fill it."""
MOST_BARS = 6


@dataclass(frozen=True)
class Bar:
    """`share` and `peak`, the highest of this attempt, count from the best so far, if the muscle `has_best`."""

    name: str
    side: Side
    share: float
    peak: float
    has_best: bool
    text: str


@dataclass(frozen=True)
class Cue:
    phase: Phase = "waiting"
    left_s: float | None = None
    instruction: str = ""
    bars: tuple[Bar, ...] = ()

    @property
    def word(self) -> str:
        return {"waiting": "Next", "ready": "Ready", "go": "Go!", "relax": "Relax", "resting": "Rest"}[self.phase]

    @property
    def countdown(self) -> str:
        if self.left_s is None:
            return ""
        seconds = math.ceil(self.left_s)
        return f"{seconds // 60}:{seconds % 60:02}" if self.phase == "resting" else str(seconds)

    def is_beat_after(self, before: "Cue") -> bool:
        """Each second of getting ready is sounded, and so are go and relax."""
        if self.phase == before.phase:
            return self.phase == "ready" and self.countdown != before.countdown
        return self.phase in ("ready", "go", "relax")

    @property
    def overall(self) -> Bar | None:
        """All muscles as one."""
        if not self.bars:
            return None
        share, peak = np.mean([(bar.share, bar.peak) for bar in self.bars], axis=0).tolist()
        has_best = all(bar.has_best for bar in self.bars)
        return Bar(
            f"All {len(self.bars)}", Side.NONE, share, peak, has_best, f"{100 * share:.0f} %" if has_best else ""
        )

    @property
    def shown_bars(self) -> tuple[Bar, ...]:
        return (self.overall,) if self.overall and len(self.bars) > MOST_BARS else self.bars


def phase_at(elapsed_s: float, length_s: float | None) -> tuple[Phase, float]:
    """With the time that is left of it."""
    go_s, relax_s = effort_span_s(length_s)
    if elapsed_s < go_s:
        return "ready", go_s - elapsed_s
    if elapsed_s < relax_s:
        return "go", relax_s - elapsed_s
    return "relax", max((length_s or ATTEMPT_S) - elapsed_s, 0)


def level_text(value: float, unit: str) -> str:
    factor, unit = handy_unit(unit, value)
    number = format(value * factor, ".0f" if value * factor >= 100 else "#.3g")
    return f"{number} {shown_unit(unit)}" if unit else number


class EffortMeter:
    """Remembers each muscle's extremes from `begin` on."""

    def __init__(self) -> None:
        self.begin()

    def begin(self) -> None:
        self._extremes: dict[str, tuple[float, float]] = {}

    def bars(self, levels: Mapping[Channel, float], best: Mapping[str, float]) -> tuple[Bar, ...]:
        """`levels` are the envelopes' means over the last half second, NaN for a channel that is silent."""
        return tuple(self._bar(channel, level, best.get(channel.name)) for channel, level in levels.items())

    def _bar(self, channel: Channel, level: float, best: float | None) -> Bar:
        name, unit = channel.name, channel.value_unit
        if not level > 0:
            return Bar(name, channel.side, 0, 0, best is not None, "silent")
        lowest, highest = self._extremes.get(name, (level, level))
        lowest, highest = self._extremes[name] = min(lowest, level), max(highest, level)
        full = best or max(highest, FIRST_VOLTS / VOLTS[unit] if unit in VOLTS else FIRST_OVER_REST * lowest)
        text = f"{100 * level / best:.0f} %" if best else level_text(level, unit)
        return Bar(name, channel.side, level / full, highest / full, best is not None, text)
