"""The flags of the muscles in a set of synergies, some of which may be pooled from another trial."""

from collections.abc import Sequence

from ..base import Result
from ..rowing_fatigue import FATIGUE


def muscle_flags(result: Result, name: str) -> str:
    changes = fatigue.muscles if (fatigue := FATIGUE.of(result)) else ()
    return next((own.flags for own in changes if own.channel.name == name), result.flag_text(name))


def set_flags(result: Result, muscles: Sequence[str]) -> str:
    """Each synergy rests on all the muscles."""
    return "; ".join(f"{name}: {flags}" for name in muscles if (flags := muscle_flags(result, name)))
