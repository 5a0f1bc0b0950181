"""The example study, recorded from the simulated rower through the ordinary recorder."""

from pathlib import Path

from ..acquisition.formats import read_trial
from ..acquisition.headless import record_trial
from ..acquisition.rig import DeviceEntry, Rig, load_rig
from ..acquisition.station import REST_S, TrialPlan
from ..acquisition.study import Sheet, Study
from ..analysis.measurements import EXAMPLE_SUBJECT, MEASUREMENTS

_TRIALS: tuple[tuple[str, dict[str, object]], ...] = (
    ("24 spm", {"strokes_per_min": 24}),
    (
        "28 spm loose electrode",
        {"strokes_per_min": 28, "loose_electrode": "GM_R", "lost_packets_pct": 0.2, "seed": 2},
    ),
)


def demo_study(parent: Path) -> Path:
    """Made once; whatever the user adds to it afterwards is kept."""
    path = parent / "Demo study"
    study = Study.open(path) if (path / "study.json").exists() else Study.create(path)
    if not study.rig_path.exists():
        load_rig("simulated-rowing").save(study.rig_path)
    if study.subjects():
        return path

    subject = study.add_subject("SIM01")
    session = subject.add_session("example")
    for folder in (subject, session):
        own = {key: value for key, value in EXAMPLE_SUBJECT.items() if MEASUREMENTS[key].owner == folder.owner}
        folder.save(Sheet(measurements=own, notes="Simulated; no real person."))
    names = {"study": study.name, "subject": subject.name, "session": session.name}
    rest = TrialPlan(session.next_path("", is_rest=True), REST_S, True, None, EXAMPLE_SUBJECT, **names)
    _record(rest, {})
    for label, settings in _TRIALS:
        _record(
            TrialPlan(session.next_path(label), 30, False, read_trial(rest.path), EXAMPLE_SUBJECT, **names),
            settings,
        )
    return path


def _record(plan: TrialPlan, settings: dict[str, object]) -> None:
    rig = Rig((DeviceEntry.from_table({"driver": "simulated-rower", **settings}),))
    record_trial(rig, plan, speed=1000)
