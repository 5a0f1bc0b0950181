"""The example study, recorded from the simulators through the ordinary recorder."""

from pathlib import Path

from ..acquisition.formats import read_trial
from ..acquisition.headless import record_trial
from ..acquisition.review_log import ReviewLog
from ..acquisition.rig import DeviceEntry, Rig, load_rig
from ..acquisition.station import REST_S, TrialPlan
from ..acquisition.study import Sheet, Study
from ..analysis.corrections import ChangeSettings
from ..analysis.measurements import EXAMPLE_SUBJECT, MEASUREMENTS
from ..analysis.stages.work import Progress, each
from .references import save_reference

_CYCLIST = {"driver": "simulated-cyclist", "rpm": 50, "passive_s": 14}
_FAULTY = {"strokes_per_min": 28, "loose_electrode": "GM_R", "lost_packets_pct": 0.2, "seed": 2}
# Subject: its trials, each a name, a length in seconds and a device. The last subject is the one that opens.
_SUBJECTS: dict[str, list[tuple[str, float, dict[str, object]]]] = {
    "CONTROL": [("50 rpm", 52, _CYCLIST)],
    "FATIGUE": [("to failure", 80, {"driver": "simulated-fatiguing-rower", "failure_s": 66})],
    "FES": [("hold", 48, {"driver": "simulated-quadriceps", "failure_s": 40})],
    "PARETIC": [("50 rpm", 52, {**_CYCLIST, "paretic_side": "left", "seed": 2})],
    "ROWER": [
        ("24 spm", 30, {"driver": "simulated-rower"}),
        ("28 spm loose electrode", 30, {"driver": "simulated-rower", **_FAULTY}),
    ],
}


def demo_study(parent: Path, progress: Progress) -> Path:
    """Made once; whatever the user adds to it afterwards is kept."""
    path = parent / "Demo study"
    study = Study.open(path) if (path / "study.json").exists() else Study.create(path)
    if not study.rig_path.exists():
        load_rig("simulated-rowing").save(study.rig_path)
    if not study.subjects():
        trials = {
            code: _add_subject(study, code) for code in each(list(_SUBJECTS), progress, "Preparing the example study")
        }
        save_reference([trials["CONTROL"]], path / "reference.json", None)
        ReviewLog(trials["PARETIC"]).add(
            ChangeSettings(preset="cycling", values={"reference_file": "../../reference.json"})
        )
        ReviewLog(trials["FATIGUE"]).add(ChangeSettings(preset="rowing-fatigue"))
    return path


def _add_subject(study: Study, code: str) -> Path:
    """Returns the subject's last trial."""
    subject = study.add_subject(code)
    session = subject.add_session("example")
    for folder in (subject, session):
        own = {key: value for key, value in EXAMPLE_SUBJECT.items() if MEASUREMENTS[key].owner == folder.owner}
        folder.save(Sheet(measurements=own, notes="Simulated; no real person."))

    def record(device: dict[str, object], path: Path, seconds: float, rest: Path | None) -> Path:
        baseline = read_trial(rest) if rest else None
        plan = TrialPlan(path, seconds, rest is None, baseline, EXAMPLE_SUBJECT, study.name, code, session.name)
        return record_trial(Rig((DeviceEntry.from_table(device),)), plan, speed=1000).path

    rest = record(_SUBJECTS[code][0][2], session.next_path("", is_rest=True), REST_S, None)
    return [record(device, session.next_path(name), seconds, rest) for name, seconds, device in _SUBJECTS[code]][-1]
