"""Make a simulated study."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ...acquisition.protocols.simulation import SETTINGS, Person, add_person, invent_person
from ...acquisition.store import Sheet, Study, explaining
from ...analysis.model import DEFAULTS, InputError, Progress
from ...analysis.model.measurements import confirmed, owned_by
from ...analysis.presets import preset_settings
from .workers import in_parallel

MOST_SUBJECTS = 500


def simulate_study(preset: str, subjects: int, out: Path, cycles: int, seed: int, progress: Progress) -> Study:
    preset_settings(preset)
    for name, value, low, high in (
        ("subjects", subjects, 1, MOST_SUBJECTS),
        ("cycles", cycles, 3, 200),
        ("seed", seed, 0, 2**31),
    ):
        if not low <= value <= high:
            raise InputError(f"The value for {name} is {value}; expected {low}-{high}.")
    with explaining(f"Cannot use {out}"):
        if out.exists() and any(out.iterdir()):
            raise InputError(
                f"{out} is not empty, and simulated data must not mix with other data. Choose a new folder."
            )
    study = Study.create(out)
    if preset in SETTINGS:
        study.set_analysis_settings(preset, SETTINGS[preset])
    add_people(study, [invent_person(preset, number + 1, cycles, seed) for number in range(subjects)], progress)
    return study


def add_people(study: Study, people: Sequence[Person], progress: Progress, jobs: int | None = None) -> None:
    study.save(Sheet(measurements=owned_by("machine", confirmed(DEFAULTS))))
    for done, (person, session) in enumerate(in_parallel(partial(add_person, study), people, jobs), 1):
        if session is None:
            raise InputError(f"The computer stopped the simulation of {person.code}, perhaps for lack of memory.")
        progress(done / len(people), "Simulating")
