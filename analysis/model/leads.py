"""Which input is wired to which muscle. A calibration belongs to the input, and stays with it."""

from collections.abc import Sequence
from itertools import count

from .anatomy import Muscle
from .channels import Channel, Kind, Side
from .muscle_names import muscle_and_side
from .naming import unused_name


def can_take_a_muscle(channel: Channel) -> bool:
    return channel.kind.is_muscle or channel.kind is Kind.OTHER


def swapped(channels: Sequence[Channel], first: Channel, second: Channel) -> list[Channel]:
    def as_other(channel: Channel, other: Channel) -> Channel:
        return channel.model_copy(update=other.model_dump(include={"name", "muscle", "side"}))

    changed = {first: as_other(first, second), second: as_other(second, first)}
    return [changed.get(channel, channel) for channel in channels]


def assigned(channels: Sequence[Channel], channel: Channel, muscle: Muscle, own_names: Sequence[str]) -> list[Channel]:
    """A channel of the same kind that had the muscle takes the other's in exchange, or is left without one.

    `own_names` are the devices' names for `channels`.
    """
    kind = channel.kind if channel.kind.is_muscle else Kind.EMG
    holder = next((each for each in channels if each.kind is kind and Muscle.of(each) == muscle), None)
    if holder == channel:
        return list(channels)
    if holder is not None and channel.muscle and channel.kind is kind:
        return swapped(channels, holder, channel)
    others = released(channels, holder, own_names) if holder else channels
    name = muscle.channel_name if kind is Kind.EMG else f"MMG_{muscle.channel_name}"
    name = unused_name(name, {each.name for each in others if each != channel})
    changed = channel.model_copy(update={"name": name, "kind": kind, "muscle": muscle.code, "side": muscle.side})
    return [changed if each == channel else each for each in others]


def released(channels: Sequence[Channel], channel: Channel, own_names: Sequence[str]) -> list[Channel]:
    """Under the device's own name again, unless that would still speak of a muscle."""
    own, taken = own_names[channels.index(channel)], {each.name for each in channels if each != channel}
    if own in taken or muscle_and_side(own).is_muscle:
        own = next(name for number in count(channels.index(channel) + 1) if (name := f"Input {number}") not in taken)
    freed = channel.model_copy(update={"name": own, "muscle": "", "side": Side.NONE})
    return [freed if each == channel else each for each in channels]
