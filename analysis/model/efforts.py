"""Maximal contractions as they are asked for: the tasks, the muscles that each is for, and when to push."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ... import resources
from .channels import Channel, Kind, Side
from .muscle_names import muscle_and_side
from .stretches import Span
from .trial import Trial

TAG = "maximal_for"
GO, RELAX = "go", "relax"
"""The markers of a guided attempt."""
READY_S, EFFORT_S, RELAX_S = 3.0, 4.0, 2.0
ATTEMPT_S = READY_S + EFFORT_S + RELAX_S
_named = lru_cache(maxsize=4096)(muscle_and_side)


@dataclass(frozen=True)
class Task:
    """Each of `maximal_for` is a muscle ("VL"), a muscle of one side ("VL_L"), or the name of a channel.

    They say what the subject was asked to do, and so stay true when the leads turn out to have been swapped.
    """

    title: str
    instruction: str
    maximal_for: tuple[str, ...]

    def channels(self, among: Iterable[Channel]) -> list[Channel]:
        return [channel for channel in among if is_meant(self.maximal_for, channel)]


@dataclass(frozen=True)
class Attempt:
    """A recorded one, before its samples are read. `version` changes with them and with its corrections.

    `problem` says why it cannot serve the trial that it was sought for.
    """

    file: str
    title: str
    maximal_for: tuple[str, ...]
    number: int = 0
    kept: bool = True
    problem: str = ""
    version: str = ""


def maximal_for(tags: Mapping[str, Any]) -> tuple[str, ...]:
    """Empty unless the trial with these tags is an attempt at a maximal contraction."""
    named = tags.get(TAG)
    return tuple(map(str, named)) if isinstance(named, list | tuple) else ()


def is_meant(names: Iterable[str], channel: Channel) -> bool:
    def means(name: str) -> bool:
        named = _named(name)
        if named.code and channel.muscle:
            return named.code == channel.muscle and named.side in (Side.NONE, channel.side)
        return name.casefold() in (channel.name.casefold(), channel.muscle.casefold())

    return channel.kind is Kind.EMG and any(map(means, filter(None, names)))


def name_for(channel: Channel) -> str:
    """What `maximal_for` calls it. A channel's own name may say another muscle or side than it has been given."""
    name = f"{channel.muscle}_{channel.side[0].upper()}" if channel.side else channel.muscle
    return name if channel.muscle and _named(name).code == channel.muscle else channel.name


def tasks_for(channels: Sequence[Channel]) -> list[Task]:
    """Those that at least one of the channels has a part in."""
    tasks = []
    for table in resources.read_table("maximal_tasks")["task"]:
        whole = Task(table["title"], table["instruction"], tuple(table["muscles"]))
        sides = {channel.side for channel in whole.channels(channels)}
        if not table.get("sided", True) or Side.NONE in sides:
            tasks += [whole] if sides else []
            continue
        for side in sorted(sides):
            names = tuple(f"{muscle}_{side[0].upper()}" for muscle in whole.maximal_for)
            tasks.append(Task(f"{whole.title}, {side}", whole.instruction.replace(" the ", f" the {side} ", 1), names))
    return tasks


def effort_span_s(length_s: float | None) -> Span:
    """From go to relax, in an attempt of this length. The quiet before and after shows what rest is."""
    length_s = length_s or ATTEMPT_S
    share = min(length_s / ATTEMPT_S, 1)
    return READY_S * share, length_s - RELAX_S * share


def as_corrected(recorded: Trial, corrected: Trial) -> Trial:
    """A channel that was meant by a name that says no muscle is still meant once it has been given another."""
    names = maximal_for(corrected.tags)
    present = {channel.name for channel in corrected.channels}
    gone = [name for name in names if name not in present and not _named(name).code]
    samples = [signal.samples for signal in recorded.signals if signal.channel.name in gone]
    renamed = [own.channel.name for own in corrected.signals if any(own.samples is each for each in samples)]
    return replace(corrected, tags={**corrected.tags, TAG: [*names, *renamed]}) if renamed else corrected
