"""Names that agree with a channel's muscle and side: where one does not, and what it would have to be."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from ... import resources
from .channels import Channel, Kind, Side
from .muscle_names import SIDES, muscle_and_side, plain_words
from .muscle_pairs import paired_by_name
from .naming import guess_channel, unused_name
from .wording import listed

MISNAMED = "Despite the name,"
OTHER_SIDE = {Side.LEFT: Side.RIGHT, Side.RIGHT: Side.LEFT, Side.NONE: Side.NONE}
_PAIRS = (
    *(("left", "right"), ("links", "rechts"), ("sinistro", "destro"), ("izquierdo", "derecho")),
    *(("lt", "rt"), ("sx", "dx"), ("l", "r")),
)
_OPPOSITE = {**dict(_PAIRS), **{right: left for left, right in _PAIRS}}


@lru_cache(maxsize=4096)
def _reading(name: str) -> tuple[str, Side]:
    return muscle_and_side(name).code, guess_channel(name).side


def named_sides(channels: Sequence[Channel]) -> dict[str, Side]:
    """The side that each name gives, by itself or like LREC beside RREC."""
    plain = [
        Channel(name=channel.name, kind=channel.kind, muscle=muscle, side=side)
        for channel in channels
        for muscle, side in [_reading(channel.name)]
    ]
    return {channel.name: channel.side for channel in paired_by_name(plain)}


def contradiction(channel: Channel, name: str) -> bool:
    """Whether `name` by itself says the other side, or another muscle."""
    return _is_opposite(channel.side, _reading(name)[1]) or _is_another_muscle(channel, name)


def misnamed(channels: Sequence[Channel]) -> list[Channel]:
    sides = named_sides([channel for channel in channels if channel.side or channel.kind.is_muscle])
    return [
        channel
        for channel in channels
        if _is_opposite(channel.side, sides.get(channel.name, Side.NONE)) or _is_another_muscle(channel, channel.name)
    ]


def name_says_all(name: str, muscle: str, side: str) -> bool:
    named_muscle, named_side = _reading(name)
    return side == named_side and muscle in ("", named_muscle)


def site_of(channel: Channel) -> str:
    """Such as "right VL"."""
    return f"{channel.side} {channel.muscle or 'side'}".strip()


def contradiction_notes(channels: Sequence[Channel]) -> list[str]:
    if not (wrong := misnamed(channels)):
        return []
    held = listed([f"{own.name} holds the {site_of(own)}" for own in wrong], 4, ", ")
    return [
        f"{MISNAMED} {held}. Go by the columns muscle and side, or let the names follow: "
        "open Channels and press Apply, or use --rename."
    ]


def fitting_names(channels: Sequence[Channel]) -> dict[str, str]:
    """A new name for each channel whose own contradicts its muscle or side."""
    wrong, sides = misnamed(channels), named_sides(channels)
    taken, names = {channel.name for channel in channels if channel not in wrong}, {}
    for channel in wrong:
        name = channel.name
        if _is_opposite(channel.side, sides[name]):
            name = mirrored(name, sides[name], sides) or _usual_name(channel)
        if _is_another_muscle(channel, name):
            name = _with_muscle(channel, name)
        names[channel.name] = unused_name(name, taken)
        taken.add(names[channel.name])
    return names


def mirrored(name: str, side: Side, others: Collection[str]) -> str:
    """The name, which gives `side`, for the other side and spelt alike; "" if there is none."""
    known, muscle = {other.casefold(): other for other in others}, _reading(name)[0]
    for candidate in _with_other_side(name, side):
        is_of_a_pair = not _reading(name)[1] and candidate.casefold() in known
        if is_of_a_pair or _reading(candidate) == (muscle, OTHER_SIDE[side]):
            return known.get(candidate.casefold(), candidate)
    return ""


def _with_other_side(name: str, side: Side) -> Iterator[str]:
    """Each reading of a word or a letter in it as the side, the likeliest first."""
    for word in sorted((word for word, own in SIDES.items() if own is side), key=len, reverse=True):
        other = _OPPOSITE.get(word, OTHER_SIDE[side][0])
        for found in reversed(list(re.finditer(word, name, re.IGNORECASE))):
            spelt = other.upper() if found[0].isupper() else other.capitalize() if found[0].istitle() else other
            yield f"{name[: found.start()]}{spelt}{name[found.end() :]}"


def _is_opposite(side: Side, named: Side) -> bool:
    return bool(side) and named is OTHER_SIDE[side]


def _is_another_muscle(channel: Channel, name: str) -> bool:
    """A head of a muscle is not another one: GAS may be the GM."""
    if not (channel.kind.is_muscle and channel.muscle) or (named := _reading(name)[0]) in ("", channel.muscle):
        return False
    if channel.muscle.casefold() in name.casefold() and channel.muscle not in _full_names():
        return False
    ours, theirs = (_full_names().get(code) for code in (_reading(channel.muscle)[0] or channel.muscle, named))
    return not (ours and theirs and (ours <= theirs or theirs <= ours))


@lru_cache(maxsize=1)
def _full_names() -> dict[str, frozenset[str]]:
    return {code: frozenset(plain_words(names[0])) for code, names in resources.read_table("muscles").items() if code}


def _with_muscle(channel: Channel, name: str) -> str:
    code = re.escape(_reading(name)[0])
    spelt_alike = re.sub(rf"(?<![^\W_]){code}(?![^\W_])", lambda _: channel.muscle, name, count=1, flags=re.IGNORECASE)
    return _usual_name(channel) if contradiction(channel, spelt_alike) else spelt_alike


def _usual_name(channel: Channel) -> str:
    """Such as VL_L."""
    stem = channel.muscle if channel.kind.is_muscle and channel.muscle else channel.kind.caption
    name = f"{stem}_{channel.side[0].upper()}" if channel.side else stem
    return f"{name} MMG" if channel.kind is Kind.MMG and channel.muscle else name
