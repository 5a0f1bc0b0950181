"""Muscles in words, and which of them work together."""

from functools import cache
from typing import NamedTuple

from ... import resources
from .channels import Channel, Side


class Muscle(NamedTuple):
    """One of the subject's, by its code in muscles.toml."""

    code: str
    side: Side = Side.NONE

    @classmethod
    def of(cls, channel: Channel) -> "Muscle":
        return cls(channel.muscle, channel.side)

    @property
    def words(self) -> str:
        """For the middle of a sentence: "left vastus lateralis". A code of the user's own stays as it is."""
        title = muscle_titles().get(self.code)
        return f"{self.side.value} {title.lower() if title else self.code}".strip()

    @property
    def title(self) -> str:
        return self.words[:1].upper() + self.words[1:]

    @property
    def channel_name(self) -> str:
        return f"{self.code}_{self.side.value[0].upper()}" if self.side else self.code

    def mirrors(self, other: "Muscle") -> bool:
        return self.code == other.code and {self.side, other.side} == {Side.LEFT, Side.RIGHT}

    def works_with(self, other: "Muscle") -> bool:
        """Whether a contraction of one is expected to show in the other too."""
        same_side = self.side == other.side or Side.NONE in (self.side, other.side)
        return same_side and (self.code == other.code or any({self.code, other.code} <= group for group in _groups()))


@cache
def muscle_titles() -> dict[str, str]:
    return {code: names[0] for code, names in resources.read_table("muscles").items() if code}


@cache
def _groups() -> list[set[str]]:
    return [set(codes) for codes in resources.read_table("muscle_groups").values()]
