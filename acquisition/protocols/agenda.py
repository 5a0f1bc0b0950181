"""The order in which steps are still to be done, and how long they will take."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from ..live.baselines import REST_S
from .protocol import Protocol, Step

Bound = Literal["", "about", "at least"]


@dataclass(frozen=True)
class Duration:
    seconds: float
    bound: Bound = ""


def duration_of(step: Step, elapsed_s: float = 0.0) -> Duration:
    """What is left of it. A trial that ends on a count takes as long as its cycles would at the target rate."""
    if step.until == "time":
        return Duration(max((step.seconds or REST_S) - elapsed_s, 0))
    if step.until == "cycles" and step.needed_cycles and step.rate_per_min:
        expected_s = step.passive_s + 60 * step.needed_cycles / step.rate_per_min
        return Duration(max(min(expected_s, step.seconds or expected_s) - elapsed_s, 0), "about")
    return Duration(max(step.passive_s - elapsed_s, 0), "at least")


def total(durations: Iterable[Duration]) -> Duration:
    parts = list(durations)
    bounds = {part.bound for part in parts}
    bound: Bound = "at least" if "at least" in bounds else "about" if "about" in bounds else ""
    return Duration(sum(part.seconds for part in parts), bound)


def queue_from(first: int, owed: Collection[int], protocol: Protocol, order: Sequence[int]) -> list[int]:
    """Step `first`, then the `owed` steps in their order, with the breaks that the protocol puts between trials."""
    steps, place = protocol.step, order.index(first)

    def breaks(numbers: Iterable[int]) -> list[int]:
        return list(takewhile(lambda number: steps[number].kind == "break", numbers))

    def before(number: int) -> list[int]:
        return breaks(reversed(order[: order.index(number)]))[::-1]

    def after(number: int) -> list[int]:
        return breaks(order[order.index(number) + 1 :])

    queue = [first]
    for number in order:
        # A warm-up that has been jumped over is of no use later.
        is_due = steps[number].is_recorded or (steps[number].kind == "warm_up" and order.index(number) > place)
        if number == first or number not in owed or not is_due:
            continue
        previous = queue[-1]
        if order.index(number) == order.index(previous) + 1 or steps[previous].kind == "break":
            between = []
        elif steps[previous].kind == "trial":
            between = before(number) or after(previous) or before(previous)
        else:
            between = before(number) if order.index(number) == order.index(previous) + len(before(number)) + 1 else []
        queue += [*between, number]
    return queue + [number for number in breaks(reversed(order))[::-1] if number in owed and number != first]
