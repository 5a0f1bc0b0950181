"""The protocol engine. It decides what comes next and when a trial is over; its caller does the recording."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...analysis.model import InputError, validated
from ..devices.base import Targets
from ..live.analysis import LiveAnalysis
from ..live.baselines import REST_S
from ..live.station import TrialPlan
from ..recording.recorder import Recorder
from ..store import ReviewLog, Session, write_document
from .agenda import Duration, duration_of, queue_from, total
from .completeness import attempts_in, missing_in, shortfall, standings
from .progress import PROGRESS_FILE, Entry, Event, Progress, earlier_runs, place_for_earlier_run, present_run
from .protocol import Protocol, Step

TAIL_S = 1.5
"""Recorded after a trial's criterion is met, so that the analysis is sure to find it too."""


class Runner:
    """Every change is on disk before the call returns, so after a crash `stored` gives the same step.

    A warm-up or break counts down in `tick`. A rest or trial waits for its caller: `plan`, `is_over`
    and `saved`. Pausing stops a countdown, never a recording.

    An empty queue does not mean that the protocol is complete: `missing` tells that, as of the last `take_stock`.
    """

    def __init__(self, session: Session, progress: Progress) -> None:
        self.session, self.progress = session, progress
        self.paused = False
        self.reset_step()
        self.take_stock()

    def reset_step(self) -> None:
        """Begin the present step afresh, as after a trial that left nothing to keep."""
        self._elapsed_s = self._next_look_s = 0.0
        self._ticked_s: float | None = None
        self._met_s: float | None = None
        self._marked: set[str] = set()
        self.cycles: int | None = None
        """Of the trial in progress, if they are needed and can be counted."""

    @classmethod
    def begin(cls, session: Session, protocol: Protocol, seed: int | None, power_w: float | None) -> "Runner":
        """If the session has run this protocol before and lacks some of it, only that is left to do."""
        if protocol.needs_power and power_w is None:
            raise InputError(
                "This protocol sets powers as shares of the subject's mean 2000 m power. Give that power in W."
            )
        present = present_run(session)
        runs = [*earlier_runs(session), *([present] if present else [])]
        same = next((run for run in reversed(runs) if run.protocol == protocol), None)
        found = standings(same, attempts_in(session)) if same else {}
        lacking = [number for number, standing in found.items() if standing.lack]
        if same and lacking and any(found[n].counting and protocol.step[n].kind == "trial" for n in found):
            values = {**dict(same), "queue": queue_from(lacking[0], lacking, protocol, same.order)}
        else:
            seed = secrets.randbelow(1_000_000) if seed is None else seed
            values = {"protocol": protocol, "seed": seed, "queue": protocol.order(seed)}
        progress = validated(Progress, {**values, "reference_power_w": power_w}, "value")
        if present is not None:
            write_document(place_for_earlier_run(session), present.model_dump(mode="json"))
        runner = cls(session, progress)
        runner._save()
        return runner

    @staticmethod
    def stored(session: Session) -> Progress | None:
        return present_run(session)

    def take_stock(self) -> None:
        """Judge the session's trials anew. One that has been moved in, or recovered whole, takes its step."""
        attempts, log = attempts_in(self.session), self.progress.log
        self.standings = standings(self.progress, attempts)
        known = {entry.file for run in (*earlier_runs(self.session), self.progress) for entry in run.log}
        arrived = {
            number: attempt.path.name
            for number, standing in self.standings.items()
            for attempt in standing.counting
            if attempt.path.name not in known and attempt.tags.get("protocol") == self.progress.protocol.title
        }
        self.missing = missing_in(self.session, self.progress, attempts)
        if due := [number for number in arrived if number in self.progress.queue]:
            log += [Entry(step=number, event="recorded", file=name) for number, name in arrived.items()]
            self._drop(due)

    def reload(self) -> None:
        """After something else has changed the session's folder. A countdown goes on."""
        if (stored := present_run(self.session)) is not None:
            if stored.queue[:1] != self.progress.queue[:1]:
                self.reset_step()
            self.progress = stored
        self.take_stock()

    @property
    def number(self) -> int | None:
        """Of the present step, from 0."""
        return self.progress.queue[0] if self.progress.queue else None

    @property
    def step(self) -> Step | None:
        """None once no step is left."""
        return None if self.number is None else self.progress.protocol.step[self.number]

    @property
    def last_trial(self) -> Entry | None:
        """The latest that is still in the session."""
        here = {(n, attempt.path.name) for n, standing in self.standings.items() for attempt in standing.attempts}
        entries = (e for e in reversed(self.progress.log) if e.event == "recorded" and (e.step, e.file) in here)
        return next(entries, None)

    @property
    def place(self) -> str:
        order = self.progress.order
        return f"{len(order) if self.number is None else order.index(self.number) + 1} of {len(order)}"

    @property
    def step_left(self) -> Duration:
        return duration_of(self.step, self._elapsed_s) if self.step else Duration(0)

    @property
    def all_left(self) -> Duration:
        """Without the time that it takes to get ready for each trial."""
        return total([self.step_left, *(duration_of(self.progress.protocol.step[n]) for n in self.progress.queue[1:])])

    @property
    def targets(self) -> Targets | None:
        step, reference_w = self.step, self.progress.reference_power_w
        if step is None:
            return None
        power_w = reference_w * step.power_pct / 100 if step.power_pct and reference_w else step.power_w
        targets = Targets(step.rate_per_min, power_w, step.passive_s, step.until == "failure")
        return replace(targets, maximal_for=step.maximal_for, seconds=step.seconds) if step.maximal_for else targets

    @property
    def remaining_s(self) -> float | None:
        """Of the present countdown, passive phase or timed trial."""
        step = self.step
        if step is None:
            return None
        length_s = step.passive_s if self.is_passive else self._length_s(step)
        return None if length_s is None else max(length_s - self._elapsed_s, 0)

    @property
    def is_passive(self) -> bool:
        return self.step is not None and self._elapsed_s < self.step.passive_s

    def tick(self, now_s: float) -> None:
        step, passed_s = self.step, max(now_s - self._ticked_s, 0) if self._ticked_s is not None else 0
        self._ticked_s = now_s
        if step is not None and not step.is_recorded and not self.paused:
            self._elapsed_s += passed_s
            if self.remaining_s == 0:
                self._advance("done")

    def plan(self, basis: TrialPlan, overruled: Sequence[str] = ()) -> TrialPlan:
        """`basis` gives the subject and the baseline; the step gives the name, the length and the tags."""
        step, targets, protocol = self.step, self.targets, self.progress.protocol
        assert step is not None and targets is not None
        is_rest = step.kind == "rest"
        attempt = 1 + self._attempts_so_far(self.progress.queue[0])
        tags = {
            **{"protocol": protocol.title, "step": self.progress.queue[0] + 1, "condition": step.title},
            **{"attempt": attempt, "seed": self.progress.seed, "preset": None if is_rest else protocol.preset},
            **{"rate_per_min": step.rate_per_min, "power_w": targets.power_w, "needed_cycles": step.needed_cycles},
            "overruled": list(overruled),
            "maximal_for": list(step.maximal_for),
        }
        return replace(
            basis,
            path=self.session.next_path(step.name, is_rest),
            seconds=self._length_s(step),
            is_rest=is_rest,
            baseline=None if is_rest else basis.baseline,
            tags={key: value for key, value in tags.items() if value or value == 0},
        )

    def is_over(self, recorder: Recorder, analysis: LiveAnalysis) -> bool:
        """To be called often during a trial; it also sets the markers of the phases."""
        step, targets = self.step, self.targets
        assert step is not None and targets is not None
        self._elapsed_s = recorder.seconds
        for text, at_s in (("passive", 0.0), ("active", step.passive_s)) if step.passive_s else ():
            if text not in self._marked and recorder.seconds > at_s:
                self._marked.add(text)
                recorder.mark_at(at_s, text)
        if self._met_s is None and recorder.seconds >= self._next_look_s:
            self._next_look_s = recorder.seconds + 0.25
            cycles = analysis.cycles_since(step.passive_s)
            if step.needed_cycles and (cycles or step.until == "cycles" or analysis.monitor.rhythm()):
                self.cycles = cycles
            met = (
                (step.until == "cycles" and cycles >= (step.needed_cycles or 0))
                or (step.until == "failure" and analysis.task_failed(targets.power_w))
                or (step.until == "knee" and analysis.knee_gave_way())
            )
            self._met_s = recorder.seconds if met else None
        return self._met_s is not None and recorder.seconds >= self._met_s + TAIL_S

    def saved(self, path: Path, seconds: float, again: bool = False) -> str:
        """A trial that falls far short is marked to repeat, and leaves the step waiting; so does any if `again`.

        Returns how it falls short, or "".
        """
        step, number = self.step, self.number
        assert step is not None and number is not None
        short = "" if self._met_s is not None else shortfall(step, seconds, self.cycles)
        if not (short or again):
            self._advance("recorded", path.name)
            return ""
        self.progress.log.append(Entry(step=number, event="recorded", file=path.name))
        self.reset_step()
        if short and path.exists():
            ReviewLog(path).set_kept(False)
        self._save()
        return short

    def skip(self) -> None:
        self._advance("skipped")

    def go_to(self, number: int) -> None:
        """Make any step the present one. No rest or trial that was still to do is dropped."""
        if number != self.number:
            self.progress.queue = queue_from(number, self.progress.queue, self.progress.protocol, self.progress.order)
            self.reset_step()
            self._save()

    def go_to_missing(self) -> None:
        """Put every missing step of this protocol back among those to do, keeping the present one."""
        queue = self.progress.queue
        if dropped := [n for n, standing in self.standings.items() if standing.lack and n not in queue]:
            owed = [*queue, *dropped]
            self.progress.queue = queue_from(owed[0], owed, self.progress.protocol, self.progress.order)
            self._save()

    def step_of(self, path: Path) -> int | None:
        return next((n for n, own in self.standings.items() if any(a.path == path for a in own.attempts)), None)

    def repeat(self, path: Path) -> None:
        """Record this rest or trial again, after the present break. Its file stays."""
        number, queue, step = self.step_of(path), self.progress.queue, self.step
        if number is None or number in queue:
            return
        resting = step is not None and step.kind == "break"
        # The subject is owed the same break after the repeat.
        self.progress.queue = [queue[0], number, *queue] if resting else [number, *queue]
        self.progress.log.append(Entry(step=number, event="repeat", file=path.name))
        if not resting:
            self.reset_step()
        self._save()

    def keep(self, path: Path) -> None:
        """After a trial has been marked as kept: its step need not be recorded again."""
        self.take_stock()
        number = self.step_of(path)
        if number is not None and number in self.progress.queue and not self.standings[number].lack:
            self._drop([number])

    def end(self) -> None:
        queue, self.progress.queue = self.progress.queue, []
        self.progress.log += [Entry(step=number, event="skipped") for number in queue]
        self.reset_step()
        self._save()

    def _attempts_so_far(self, number: int) -> int:
        """Those that have left the session count too, because they may come back."""
        logged = sum(entry.step == number and entry.event == "recorded" for entry in self.progress.log)
        tagged = (attempt.tags.get("attempt") for attempt in self.standings[number].attempts)
        return max([logged, *(each for each in tagged if isinstance(each, int))])

    def _drop(self, numbers: Sequence[int]) -> None:
        """Take steps out of the queue, with any break that would then follow another or lead to nothing."""
        steps, present, queue = self.progress.protocol.step, self.number, list[int]()
        is_after_dropped = False
        for number in self.progress.queue:
            is_resting = bool(queue) and steps[queue[-1]].kind == "break"
            if number in numbers:
                is_after_dropped = True
            elif not (is_after_dropped and is_resting and steps[number].kind == "break"):
                is_after_dropped = False
                queue.append(number)
        while is_after_dropped and queue and steps[queue[-1]].kind == "break":
            queue.pop()
        self.progress.queue = queue
        if self.number != present:
            self.reset_step()
        self._save()

    @staticmethod
    def _length_s(step: Step) -> float | None:
        return step.seconds or (REST_S if step.kind == "rest" else None)

    def _advance(self, event: Event, file: str = "") -> None:
        if self.progress.queue:
            self.progress.log.append(Entry(step=self.progress.queue.pop(0), event=event, file=file))
            self.reset_step()
            self._save()

    def _save(self) -> None:
        write_document(self.session.path / PROGRESS_FILE, self.progress.model_dump(mode="json"))
        self.take_stock()
