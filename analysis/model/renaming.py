"""The corrections that rename channels, swap two, or swap left and right."""

from collections.abc import Iterable, Mapping, Sequence

from .channels import Channel, Side, find_channel
from .corrections import Correction, EditChannels, Naming, RenameChannels
from .errors import InputError
from .fitting_names import OTHER_SIDE, contradiction, fitting_names, mirrored, named_sides
from .naming import rename
from .stretches import LONGEST_NAME
from .trial import Trial


def naming_of(channel: Channel) -> Naming:
    return Naming(name=channel.name, kind=channel.kind, muscle=channel.muscle, side=channel.side)


def renaming(trial: Trial, renames: Mapping[str, Naming]) -> RenameChannels | None:
    """None if it would change nothing. Raises InputError if two channels would have one name."""
    before = {channel.name: naming_of(channel) for channel in trial.channels}
    changed = {old: new for old, new in renames.items() if new != before[old]}
    after = [own.name.casefold() for own in (before | changed).values()]
    for old, new in changed.items():
        if after.count(new.name.casefold()) > 1 and new.name not in changed:
            raise InputError(f"Another channel is called {new.name}. Swap the two, or give {old} another name.")
        if [own.name for own in changed.values()].count(new.name) > 1:
            raise InputError(f"Two channels cannot both be called {new.name}.")
    texts = {marker.text.strip().casefold() for marker in trial.markers}
    markers = tuple(old for old in changed if old.casefold() in texts)
    return RenameChannels(renames=changed, markers=markers) if changed else None


def by_new_names(channels: Sequence[Channel], names: Mapping[str, str]) -> dict[str, Naming]:
    """A name that another channel has brings that one's kind, muscle and side, and a new name whatever it says."""
    present, renames = {channel.name: channel for channel in channels}, {}
    for old, typed in names.items():
        channel, name = find_channel(channels, old), typed.strip()
        if len(name) > LONGEST_NAME or not name.isprintable():
            raise InputError(f"A channel's name is one line of up to {LONGEST_NAME} characters.")
        if (holder := present.get(name)) is None:
            new = rename(channel, name)
        elif contradiction(holder, name):
            new = rename(holder.model_copy(update={"name": ""}), name)
        else:
            new = holder
        renames[channel.name] = naming_of(new)
    return renames


def swapped(channels: Sequence[Channel], first: str, second: str) -> dict[str, Naming]:
    if first == second:
        raise InputError("Choose two different channels.")
    return by_new_names(channels, {first: second, second: first})


def sided_muscles(channels: Iterable[Channel]) -> dict[str, list[Channel]]:
    """The EMG and MMG channels that have a side, by their muscle, or without one by their own name."""
    muscles: dict[str, list[Channel]] = {}
    for channel in channels:
        if channel.kind.is_muscle and channel.side:
            muscles.setdefault(channel.muscle or channel.name, []).append(channel)
    return muscles


def sides_swapped(channels: Sequence[Channel], muscle: str | None = None) -> dict[str, Naming]:
    """Of one of the `sided_muscles`, or of all. A channel without a fellow on the other side just changes sides."""
    chosen = [own for name, group in sided_muscles(channels).items() if muscle in (None, name) for own in group]
    sides, renames = named_sides(channels), dict[str, Naming]()
    mirrors = {own.name: mirrored(own.name, sides[own.name], sides) if sides[own.name] else "" for own in chosen}
    for name, mirror in mirrors.items():
        if mirror in sides:
            renames |= swapped(channels, name, mirror)
    for channel in (own for own in chosen if own.name not in renames):
        alike = [
            own
            for own in chosen
            if own.muscle and (own.kind, own.muscle) == (channel.kind, channel.muscle) and own.name not in renames
        ]
        left, right = ([own.name for own in alike if own.side is side] for side in (Side.LEFT, Side.RIGHT))
        if left and len(left) == len(right):
            for pair in zip(left, right, strict=True):
                renames |= swapped(channels, *pair)
        else:
            name, side = mirrors[channel.name] or channel.name, OTHER_SIDE[sides[channel.name] or channel.side]
            renames[channel.name] = naming_of(channel.model_copy(update={"name": name, "side": side}))
    return renames


def describing(trial: Trial, wanted: Sequence[Channel]) -> list[Correction]:
    """From the trial's channels to `wanted`, which has them in the same order. A name follows its muscle and side."""
    names, edits = fitting_names(wanted), {}
    for before, after in zip(trial.channels, wanted, strict=True):
        changes = after.changes_from(before)
        if after.name in names:
            changes = {key: value for key, value in changes.items() if key not in Naming.model_fields}
        if changes:
            edits[after.name] = changes
    renames = {
        own.name: naming_of(own.model_copy(update={"name": names[own.name]})) for own in wanted if own.name in names
    }
    following = renaming(trial, renames)
    return [*([EditChannels(edits=edits)] if edits else []), *([following] if following else [])]
