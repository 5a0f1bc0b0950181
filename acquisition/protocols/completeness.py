"""Which of a protocol's conditions a session holds. The trials in its folder decide, not the protocol's log."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ...analysis.model import InputError
from ..live.baselines import LEAST_REST_S, REST_S
from ..store import ReviewLog, Session
from ..store.study import trial_title
from .progress import Progress, earlier_runs, present_run
from .protocol import MOST_PER_MIN, Protocol, Step

ENOUGH = 0.8
"""The share of its length, or of its cycles, with which a trial that was stopped still counts."""
FALSE_START_S = 2.0
"""No trial with an open end is over so soon."""

Lack = Literal["", "not recorded", "skipped", "stopped early", "to repeat", "removed"]


@dataclass(frozen=True)
class Attempt:
    """A trial of the session. `kept` is the user's choice, and `condition` theirs too where they have changed it."""

    path: Path
    seconds: float
    tags: Mapping[str, Any]
    is_rest: bool
    was_interrupted: bool
    kept: bool | None
    condition: str


@dataclass(frozen=True)
class Standing:
    """Of one rest or trial step. It lacks nothing if any of its attempts counts."""

    attempts: tuple[Attempt, ...]
    counting: tuple[Attempt, ...]
    lack: Lack


@dataclass(frozen=True)
class Missing:
    """`name` also gives the protocol, if `run` is not the session's present one."""

    run: Progress
    step: int
    name: str
    lack: Lack

    def __str__(self) -> str:
        return f"{self.name} ({self.lack})"


def missing_conditions(session: Session) -> list[str] | None:
    """None if the session never ran a protocol. A trial's file is opened only the first time that it is met."""
    try:
        run = present_run(session)
        return None if run is None else [each.name for each in missing_in(session, run, attempts_in(session))]
    except InputError:
        return ["an unreadable protocol"]


def missing_in(session: Session, run: Progress, attempts: Sequence[Attempt]) -> list[Missing]:
    """Also from protocols that were run before `run`, except those given up before their first trial."""
    latest = {earlier.protocol.title: earlier for earlier in earlier_runs(session)}
    latest.pop(run.protocol.title, None)
    missing = []
    for each in (run, *latest.values()):
        found, steps = standings(each, attempts), each.protocol.step
        if each is run or any(standing.counting and steps[n].kind == "trial" for n, standing in found.items()):
            of = "" if each is run else f" of {each.protocol.title}"
            missing += [Missing(each, n, steps[n].title + of, own.lack) for n, own in found.items() if own.lack]
    return missing


def standings(run: Progress, attempts: Sequence[Attempt]) -> dict[int, Standing]:
    """By step number, in the order of the run."""
    places = [(step_of(attempt, run.protocol), attempt) for attempt in attempts]
    events = {entry.step: entry.event for entry in run.log}
    recorded = {entry.step for entry in run.log if entry.event == "recorded"}
    found = {}
    for number in run.order:
        if not (step := run.protocol.step[number]).is_recorded:
            continue
        own = tuple(attempt for place, attempt in places if place == number)
        # As in a study's results, a run's last attempt replaces those before it that were not expressly kept.
        last = {str(attempt.tags.get("seed")): attempt for attempt in own if attempt.kept is not False}.values()
        counting = tuple(a for a in own if a.kept or (a in last and not _is_cut_short(a, step)))
        lack: Lack
        if counting:
            lack = ""
        elif own:
            lack = "stopped early" if last or _is_cut_short(own[-1], step) else "to repeat"
        elif events.get(number) == "skipped":
            lack = "skipped"
        else:
            lack = "removed" if number in recorded else "not recorded"
        found[number] = Standing(own, counting, lack)
    return found


def step_of(attempt: Attempt, protocol: Protocol) -> int | None:
    """The step that a trial is for: by its tags, or by its name if it was recorded outside any protocol."""
    tags, kind = attempt.tags, "rest" if attempt.is_rest else "trial"
    if not attempt.is_rest and tags.get("protocol", protocol.title) != protocol.title:
        return None
    for name in (attempt.condition, tags.get("condition") or trial_title(attempt.path)):
        numbers = [n for n, step in enumerate(protocol.step) if (step.kind, step.title) == (kind, name)]
        # Several steps may share a name, and an edit of the protocol may have changed their numbers.
        if exact := [n for n in numbers if n + 1 == tags.get("step")]:
            return exact[0]
        if len(numbers) == 1:
            return numbers[0]
    return None


def shortfall(step: Step, seconds: float, cycles: int | None = None) -> str:
    """How a trial that was stopped after `seconds` falls far short of its step, or "" if it does not."""
    length_s = step.seconds or (REST_S if step.kind == "rest" else None)
    after = f"after {seconds:.{0 if seconds >= 10 else 1}f} s"
    if step.kind == "rest" and seconds < LEAST_REST_S:
        return f"{after} of {length_s:g}"
    if length_s and seconds >= ENOUGH * length_s:
        return ""
    if step.until == "time":
        return f"{after} of {length_s:g}"
    if seconds < FALSE_START_S:
        return after
    if step.needed_cycles and cycles is not None:
        return f"after {cycles} of {step.needed_cycles} cycles" if cycles < ENOUGH * step.needed_cycles else ""
    if step.until == "cycles":
        # Uncounted, they are too few only if they could not have fitted in at twice the rate that was asked for.
        most_cycles = (seconds - step.passive_s) / 60 * 2 * (step.rate_per_min or MOST_PER_MIN)
        return after if most_cycles < ENOUGH * (step.needed_cycles or 0) else ""
    return ""


def attempts_in(session: Session) -> list[Attempt]:
    """Oldest first. A file that cannot be read is no attempt."""
    from ..store.trial.glance import glance_at

    attempts = []
    for path in session.trials():
        with suppress(InputError):
            seen = glance_at(path)
            attempts.append(Attempt(path, seen.seconds, seen.tags, seen.is_rest, seen.was_interrupted, *_choices(path)))
    return attempts


def _is_cut_short(attempt: Attempt, step: Step) -> bool:
    has_open_end = step.until != "time" and not (step.seconds and attempt.seconds >= ENOUGH * step.seconds)
    return (attempt.was_interrupted and has_open_end) or bool(shortfall(step, attempt.seconds))


def _choices(path: Path) -> tuple[bool | None, str]:
    try:
        log = ReviewLog(path)
    except InputError:
        return None, ""
    return log.kept, log.condition
