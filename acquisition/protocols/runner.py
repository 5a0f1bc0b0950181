"""The protocol engine. It decides what comes next and when a trial is over; its caller does the recording."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, Field, model_validator

from ...analysis.model import InputError, validated
from ..devices.base import Targets
from ..live.analysis import LiveAnalysis
from ..live.station import REST_S, TrialPlan
from ..recording.recorder import Recorder
from ..store import Session, read_document, write_document
from .protocol import Protocol, Step

PROGRESS_FILE = "protocol.json"
TAIL_S = 1.5
"""Recorded after a trial's criterion is met, so that the analysis is sure to find it too."""


class Entry(BaseModel):
    step: int
    event: str
    file: str = ""


class Progress(BaseModel):
    """All that is needed to carry on. `queue` holds the numbers of the steps still to do, the present one first."""

    protocol: Protocol
    seed: int
    reference_power_w: float | None = Field(default=None, gt=0, le=3000)
    queue: list[int]
    log: list[Entry] = []

    @model_validator(mode="after")
    def _steps_exist(self) -> "Progress":
        if not {*self.queue, *(entry.step for entry in self.log)} <= set(range(len(self.protocol.step))):
            raise ValueError(f"{PROGRESS_FILE} names a step that its protocol lacks. Move the file away.")
        return self


class Runner:
    """Every change is on disk before the call returns, so after a crash `stored` gives the same step.

    A warm-up or break counts down in `tick`. A rest or trial waits for its caller: `plan`, `is_over`
    and `saved`. Pausing stops a countdown, never a recording.
    """

    def __init__(self, session: Session, progress: Progress) -> None:
        self.session, self.progress = session, progress
        self.paused = False
        self.reset_step()

    def reset_step(self) -> None:
        """Begin the present step afresh, as after a trial that left nothing to keep."""
        self._elapsed_s = self._next_look_s = 0.0
        self._ticked_s: float | None = None
        self._met_s: float | None = None
        self._marked: set[str] = set()

    @classmethod
    def begin(cls, session: Session, protocol: Protocol, seed: int | None, power_w: float | None) -> "Runner":
        if protocol.needs_power and power_w is None:
            raise InputError(
                "This protocol sets powers as shares of the subject's mean 2000 m power. Give that power in W."
            )
        seed = secrets.randbelow(1_000_000) if seed is None else seed
        earlier = cls.stored(session)
        values = {"protocol": protocol, "seed": seed, "reference_power_w": power_w, "queue": protocol.order(seed)}
        runner = cls(session, validated(Progress, values, "value"))
        if earlier is not None:
            number = len(list(session.path.glob("protocol*.json")))
            write_document(session.path / f"protocol-{number}.json", earlier.model_dump(mode="json"))
        runner._save()
        return runner

    @staticmethod
    def stored(session: Session) -> Progress | None:
        content = read_document(session.path / PROGRESS_FILE)
        return validated(Progress, content, f"{PROGRESS_FILE} entry") if content else None

    @property
    def step(self) -> Step | None:
        """None once the protocol is complete."""
        return self.progress.protocol.step[self.progress.queue[0]] if self.progress.queue else None

    @property
    def last_trial(self) -> Entry | None:
        return next((entry for entry in reversed(self.progress.log) if entry.event == "recorded"), None)

    @property
    def place(self) -> str:
        done = sum(entry.event in ("recorded", "done", "skipped") for entry in self.progress.log)
        return f"{done + 1} of {done + len(self.progress.queue)}"

    @property
    def targets(self) -> Targets | None:
        step, reference_w = self.step, self.progress.reference_power_w
        if step is None:
            return None
        power_w = reference_w * step.power_pct / 100 if step.power_pct and reference_w else step.power_w
        return Targets(step.rate_per_min, power_w, step.passive_s, step.until == "failure")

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
        attempt = 1 + sum(e.step == self.progress.queue[0] and e.event == "recorded" for e in self.progress.log)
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
            met = (
                (step.until == "cycles" and analysis.cycles_since(step.passive_s) >= (step.needed_cycles or 0))
                or (step.until == "failure" and analysis.task_failed(targets.power_w))
                or (step.until == "knee" and analysis.knee_gave_way())
            )
            self._met_s = recorder.seconds if met else None
        return self._met_s is not None and recorder.seconds >= self._met_s + TAIL_S

    def saved(self, path: Path) -> None:
        self._advance("recorded", path.name)

    def skip(self) -> None:
        self._advance("skipped")

    def repeat(self) -> None:
        """Record the last rest or trial again, after the present break. Its file stays."""
        last, queue = self.last_trial, self.progress.queue
        if last is None or last.step in queue:
            return
        step = self.step
        resting = step is not None and step.kind == "break"
        # The subject is owed the same break after the repeat.
        self.progress.queue = [queue[0], last.step, *queue] if resting else [last.step, *queue]
        self.progress.log.append(Entry(step=last.step, event="repeat", file=last.file))
        if not resting:
            self.reset_step()
        self._save()

    def end(self) -> None:
        while self.progress.queue:
            self.skip()

    @staticmethod
    def _length_s(step: Step) -> float | None:
        return step.seconds or (REST_S if step.kind == "rest" else None)

    def _advance(self, event: str, file: str = "") -> None:
        if self.progress.queue:
            self.progress.log.append(Entry(step=self.progress.queue.pop(0), event=event, file=file))
            self.reset_step()
            self._save()

    def _save(self) -> None:
        write_document(self.session.path / PROGRESS_FILE, self.progress.model_dump(mode="json"))
