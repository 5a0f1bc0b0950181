"""Small simulated studies, and ways into their results."""

from dataclasses import replace

from ergomyo.acquisition.protocols.simulation import SETTINGS, add_person, invent_person
from ergomyo.acquisition.store.study import Study


def small_study(folder, preset, subjects, tasks=slice(None), cycles=4, **device):
    study = Study.create(folder / "Study")
    study.set_analysis_settings(preset, SETTINGS.get(preset, {}))
    for number in range(1, subjects + 1):
        person = invent_person(preset, number, cycles, seed=0)
        chosen = [replace(task, device={**task.device, **device}) for task in person.tasks[tasks]]
        add_person(study, replace(person, tasks=chosen))
    return study.path


def rows(described, title, caption):
    tables = next(result["tables"] for result in described["results"] if result["title"] == title)
    return next(table for name, table in tables.items() if caption in name)


def keyed(described, title, caption, *keys):
    return {" ".join(row[key] for key in keys): row for row in rows(described, title, caption)}
