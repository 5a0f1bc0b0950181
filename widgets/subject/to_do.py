"""What is left to do in one part of the Subject screen."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...analysis.model import counted


@dataclass(frozen=True)
class ToDo:
    """`wrong` and `missing` name fields. `defaults` and `copied` count the values that wait to be confirmed."""

    wrong: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    defaults: int = 0
    copied: int = 0
    is_optional: bool = False

    @property
    def state(self) -> str:
        if self.wrong or self.missing:
            return "alarm" if self.wrong else "waiting"
        return "warning" if self.defaults or self.copied else "off" if self.is_optional else "good"


def in_a_line(parts: Sequence[ToDo]) -> str:
    """Empty if nothing is left."""
    wrong, missing = [name for own in parts for name in own.wrong], [name for own in parts for name in own.missing]
    defaults, copied = sum(own.defaults for own in parts), sum(own.copied for own in parts)
    steps = {
        f"correct {_some(wrong)}": wrong,
        f"enter {_some(missing)}": missing,
        f"confirm {counted(defaults, 'default')}": defaults,
        f"confirm {counted(copied, 'value')} from last time": copied,
    }
    return "; ".join(step for step, is_left in steps.items() if is_left)


def _some(names: Sequence[str]) -> str:
    return ", ".join(names if len(names) <= 4 else names[:3]) + (f" and {len(names) - 3} more" if names[4:] else "")
