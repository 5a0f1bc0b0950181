"""Simulated studies: people who differ, each doing a short form of a paper's trials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...analysis.model import EXAMPLE_SUBJECT, Clinical, Marker, Signal, Trial
from ...analysis.model.demographics import Demographics
from ...analysis.model.measurements import confirmed, owned_by
from ..devices.base import Clock, Context, Cue
from ..live.baselines import REST_S
from ..live.drivers import DRIVERS
from ..live.rig import DeviceEntry
from ..simulators.simulated import Simulated
from ..store import Block, Mark, Session, Sheet, Study
from ..store.trial.importing import store_trial

Chance = np.random.Generator


@dataclass(frozen=True)
class Task:
    """One trial: its condition, its length, and the simulator's table as in a rig file."""

    condition: str
    seconds: float
    device: Mapping[str, Any]


@dataclass(frozen=True)
class Person:
    code: str
    preset: str
    tasks: Sequence[Task]
    clinical: Clinical | None = None
    body: Mapping[str, float] = field(default_factory=lambda: EXAMPLE_SUBJECT)


def simulated_trial(task: Task, body: Mapping[str, float], baseline: Trial | None) -> Trial:
    """Without a baseline, a rest that can serve as one."""
    entry = DeviceEntry.from_table(task.device)
    device = DRIVERS[entry.driver](entry.settings, Context(body))
    assert isinstance(device, Simulated)
    device.start(Clock())
    device.cue(Cue.REST if baseline is None else Cue.TRIAL)
    items, signals = device.take(REST_S if baseline is None else task.seconds), []
    for index, stream in enumerate(device.describe()):
        blocks = [item for item in items if isinstance(item, Block) and item.stream == index]
        rows = np.full((len(stream.channels), blocks[-1].counter + len(blocks[-1].samples)), np.nan, np.float32)
        for block in blocks:
            rows[:, block.counter : block.counter + len(block.samples)] = block.samples.T
        signals += [Signal(channel, raw, stream.rate_hz) for channel, raw in zip(stream.channels, rows, strict=True)]
    marks = [item for item in items if isinstance(item, Mark)]
    markers = tuple(Marker(mark.arrival_s - device.began_s, mark.text) for mark in marks)
    trial = Trial(task.condition, tuple(signals), markers, measurements=body, source=device.source, simulated=True)
    return replace(trial, is_rest=True) if baseline is None else replace(trial, baseline=baseline.signals)


def add_person(study: Study, person: Person) -> Session:
    subject = study.add_subject(person.code)
    session = subject.add_session("example")
    # The simulated body is exactly this, so none of it is a guess.
    person, note = replace(person, body=confirmed(person.body)), "Simulated; no real person."
    of_subject = Sheet(measurements=owned_by("subject", person.body), notes=note, clinical=person.clinical)
    subject.save(of_subject.model_copy(update={"person": _demographics(person)}))
    session.save(Sheet(measurements=owned_by("session", person.body), notes=note))
    rest = simulated_trial(person.tasks[0], person.body, None)
    store_trial(rest, session.next_path("", is_rest=True))
    for task in person.tasks:
        tags = {"preset": person.preset, "condition": task.condition}
        store_trial(replace(simulated_trial(task, person.body, rest), tags=tags), session.next_path(task.condition))
    return session


def _demographics(person: Person) -> Demographics:
    """The same for the same code, and of a height that suits the legs."""
    chance = np.random.default_rng(list(person.code.encode()))
    height_m = round(person.body["shank_m"] / 0.246 + chance.normal(0, 0.02), 2)
    return Demographics(
        age_years=int(chance.integers(20, 60)),
        sex="male" if height_m > 1.74 else "female",
        height_m=height_m,
        mass_kg=round(chance.normal(23.5, 1.5) * height_m**2, 1),
    )


def invent_person(preset: str, number: int, cycles: int, seed: int) -> Person:
    """The same for the same arguments. Odd and even numbers make the two groups, where a paper has two."""
    chance = np.random.default_rng((seed, number))
    tasks, clinical = _PLANS[preset](chance, cycles, number % 2 == 0)
    own, size = int(chance.integers(1, 2**31)), float(np.clip(chance.normal(1, 0.05), 0.9, 1.1))
    seeded = [replace(task, device={**task.device, "person": own, "seed": own + k}) for k, task in enumerate(tasks)]
    body = {key: round(EXAMPLE_SUBJECT[key] * size, 3) for key in ("shank_m", "thigh_m")}
    body["seat_finish_m"] = round(EXAMPLE_SUBJECT["seat_finish_m"] + 0.9 * (size - 1), 3)
    return Person(f"S{number:02}", preset, seeded, clinical, {**EXAMPLE_SUBJECT, **body})


Plan = tuple[list[Task], Clinical | None]


def _rowing(chance: Chance, cycles: int, rates: Sequence[int], drive_pct: float, goniometer: bool) -> list[Task]:
    tasks = []
    for rate in rates:
        actual, shift_pct = chance.normal(rate, 0.6), 0.5 * (rate - 24) + chance.normal(0, 1)
        drive = drive_pct + (shift_pct if goniometer else 0.0)
        device = {"driver": "simulated-rower", "strokes_per_min": actual, "drive_pct": drive, "goniometer": goniometer}
        tasks.append(Task(f"{rate} spm", (cycles + 0.8) * 60 / actual, device))
    return tasks


def _knee(chance: Chance, cycles: int, second: bool) -> Plan:
    tasks = _rowing(
        chance, cycles, (18, 24, 32), drive_pct=(42 if second else 38) + chance.normal(0, 1), goniometer=True
    )
    return tasks, Clinical(group="para" if second else "able-bodied")


def _to_failure(chance: Chance, cycles: int, second: bool) -> Plan:
    failure_s = 20 + 5 * cycles * chance.uniform(1, 1.6)
    device = {"driver": "simulated-fatiguing-rower", "failure_s": failure_s, "power_w": chance.uniform(170, 280)}
    return [Task("to failure", failure_s + 15, device)], None


def _cycling(chance: Chance, cycles: int, is_patient: bool) -> Plan:
    """One degree of recovery sets a patient's synergies, push, Motricity Index and gait, each with its own scatter."""
    recovery, side = chance.uniform(0, 1), "left" if chance.random() < 0.5 else "right"
    device: dict[str, Any] = {"driver": "simulated-cyclist"}
    record: dict[str, Any] = {"group": "patient" if is_patient else "control", "dominant_side": "right"}
    if is_patient:
        near = np.clip(chance.normal(recovery, 0.12, 5), 0, 1)
        device |= {
            "paretic_side": side,
            "paretic_synergies": 2 + int(3 * recovery),
            "paretic_push_pct": 30 + 55 * near[0],
        }
        record |= {"paretic_side": side, "stroke_type": "ischaemic", "motricity_index": round(35 + 55 * near[1])}
        record |= {"gait_speed_m_s": round(0.25 + 0.75 * near[2], 2), "double_support_pct": round(45 - 20 * near[3])}
        record |= {"stance_affected_pct": 62, "stance_unaffected_pct": round(78 - 14 * near[4])}
    tasks = [
        Task(f"{rpm} rpm", (cycles + 5.4) * 60 / rpm, {**device, "rpm": rpm, "passive_s": 4.2 * 60 / rpm})
        for rpm in (20, 30, 40, 50)
    ]
    return tasks, Clinical(**record)


def _hold(chance: Chance, cycles: int, second: bool) -> Plan:
    failure_s = float(np.clip(chance.normal(83, 30), 40, 160))
    return [Task("hold", failure_s + 8, {"driver": "simulated-quadriceps", "failure_s": failure_s})], None


def _walk(chance: Chance, cycles: int, second: bool) -> Plan:
    return [Task("level", 1.3 * (cycles + 1), {"driver": "simulated-walker"})], None


_PLANS: dict[str, Callable[[Chance, int, bool], Plan]] = {
    "rowing-timing": lambda chance, cycles, _: (_rowing(chance, cycles, (18, 24, 28), 40, goniometer=False), None),
    "rowing-knee": _knee,
    "rowing-fatigue": _to_failure,
    "emg-fatigue": _to_failure,
    "general": _walk,
    "cycling": _cycling,
    "mmg-fatigue": _hold,
    "walking": _walk,
}
SETTINGS = {"walking": {"start_event": "Strike trigger", "turn_event": "Lift trigger"}}
"""What a preset's simulated trials need, for the study to set."""
