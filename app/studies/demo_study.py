"""The example study: one subject for each paper, and a small crew of rowers for the Study screen."""

import shutil
from dataclasses import replace
from pathlib import Path

from ...acquisition.live.rig import load_rig
from ...acquisition.protocols.simulation import Person, Task, invent_person
from ...acquisition.store import ReviewLog, Study, disk, explaining
from ...analysis.model import ChangeSettings, Clinical, Progress
from ..references import save_reference
from .simulate import add_people

_ROWER = {"driver": "simulated-rower"}
_FAULTY = {**_ROWER, "strokes_per_min": 28, "loose_electrode": "GM_R", "lost_packets_pct": 0.2, "seed": 2}
_CYCLIST = {"driver": "simulated-cyclist", "rpm": 50, "passive_s": 14}
_PARETIC = Task("50 rpm", 52, {**_CYCLIST, "paretic_side": "left", "seed": 2})
# The subject whose code comes last is the one that opens.
_PEOPLE = (
    Person("CONTROL", "cycling", [Task("50 rpm", 52, _CYCLIST)]),
    Person(
        "FATIGUE", "rowing-fatigue", [Task("to failure", 80, {"driver": "simulated-fatiguing-rower", "failure_s": 66})]
    ),
    Person("FES", "mmg-fatigue", [Task("hold", 48, {"driver": "simulated-quadriceps", "failure_s": 40})]),
    Person("PARETIC", "cycling", [_PARETIC], Clinical(paretic_side="left")),
    Person("ROWER", "rowing-timing", [Task("24 spm", 30, _ROWER), Task("28 spm", 30, _FAULTY)]),
)


def demo_study(parent: Path, progress: Progress) -> Path:
    """Made once, under another name until it is whole; whatever the user adds to it afterwards is kept."""
    path = parent / "Demo study"
    if (path / "study.json").exists():
        return path
    draft = parent / "Demo study, unfinished"
    shutil.rmtree(draft, ignore_errors=True)
    study = Study.create(draft)
    load_rig("simulated-rowing").save(study.rig_path)
    crew = [invent_person("rowing-timing", number, 6, seed=0) for number in range(1, 5)]
    crew = [replace(each, code=f"CREW {number}", tasks=each.tasks[1:]) for number, each in enumerate(crew, 1)]
    add_people(study, [*_PEOPLE, *crew], lambda share, _: progress(share, "Preparing the example study"), jobs=1)
    control, paretic = (draft / code / "example" / "02-50 rpm.h5" for code in ("CONTROL", "PARETIC"))
    save_reference([control], draft / "reference.json", None)
    ReviewLog(paretic).add(ChangeSettings(preset="cycling", values={"reference_file": "../../reference.json"}))
    with explaining(f"Cannot create {path}", "Move what is there away."):
        disk.replace(draft, path)
    return path
