"""Check a trial file, or all that a folder holds, for damage and mix-ups. Nothing is repaired."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from ..acquisition.store import ReviewLog, Session, Study, Subject
from ..acquisition.store.journals import SUFFIX, journal_of, journals_of, recording_of
from ..acquisition.store.storage import explaining, visible
from ..acquisition.store.trial.check import check_trial_file
from ..acquisition.store.trial.recognising import check_not_interrupted, is_recording
from ..analysis.figures import Column, Table
from ..analysis.model import InputError, Progress, counted
from ..resources import VERSION

State = Literal["sound", "partly checked", "not checked", "faulty"]
_UNSEALED = "Its samples are sound. It has format version 1, in which names and times have no checksums."


@dataclass(frozen=True)
class Finding:
    """`file` counts from the folder that was checked."""

    file: str
    state: State
    note: str = ""


@dataclass(frozen=True)
class Verification:
    name: str
    findings: list[Finding]

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.state == "faulty"]

    @property
    def summary(self) -> str:
        states = [finding.state for finding in self.findings]
        counts = ", ".join(f"{states.count(state)} {state}" for state in dict.fromkeys(states))
        return f"{counted(len(states), 'file')}: {counts}."

    def table(self) -> Table:
        """Faults first."""
        findings = sorted(self.findings, key=lambda finding: (finding.state != "faulty", finding.state == "sound"))
        columns = (Column("file", "File"), Column("state", "State"), Column("note", "Note"))
        return Table(columns, tuple((each.file, each.state, each.note) for each in findings))

    def described(self) -> dict[str, Any]:
        """These keys are public: add, never rename."""
        return {"version": VERSION, "name": self.name, "ok": not self.faults, "files": list(map(asdict, self.findings))}


def verify(given: Path, progress: Progress) -> Verification:
    if not os.path.isdir(given):  # noqa: PTH112 (never raises)
        path = recording_of(given)
        if not os.path.lexists(journal_of(path)) and not is_recording(path):
            raise InputError(f"{path.name} is another program's file, and has no checksums. Only trials have.")
        return Verification(path.name, [_trial(path, path.name, progress)])

    with explaining(f"Cannot read {given}"):
        files = [path for path in visible(given, "**/*") if not path.is_dir()]
    journalled = (recording_of(path) for path in files if path.suffix == SUFFIX)
    trials = sorted({*(path for path in files if path.suffix.lower() in (".h5", ".hdf5")), *journalled})
    findings = []
    for number, path in enumerate(trials):

        def within(share: float, step: str, number: int = number) -> None:
            progress((number + share) / len(trials), step)

        findings.append(_trial(path, path.relative_to(given).as_posix(), within))
    for study in (Study(path.parent) for path in files if path.name == "study.json"):
        findings += _faulty_sheets(study, given)
    if not findings:
        raise InputError(f"{given} holds no trials. Choose a trial, or a session's, subject's or study's folder.")
    return Verification(given.absolute().name, findings)


def _trial(path: Path, name: str, progress: Progress) -> Finding:
    progress(0, "Verifying")
    try:
        check_not_interrupted(path)
        if not is_recording(path):
            return Finding(name, "not checked", "It is another program's file, and has no checksums.")
        is_sealed = check_trial_file(path, lambda share: progress(share, "Verifying"))
        notes = [*([] if is_sealed else [_UNSEALED]), *ReviewLog(path).notes]
    except InputError as error:
        return Finding(name, "faulty", str(error))
    if os.path.lexists(journal_of(path)):
        notes.append("A journal has been left beside it; 'ergomyo recover' compares the two and tidies up.")
    elif journals_of(path):
        notes.append("A damaged journal is kept beside it; 'ergomyo recover' takes from that whatever it lacks.")
    return Finding(name, "sound" if is_sealed else "partly checked", " ".join(notes))


def _faulty_sheets(study: Study, top: Path) -> list[Finding]:
    folders: list[Study | Subject | Session] = [study]
    for subject in study.subjects():
        folders += [subject, *subject.sessions()]
    faults = []
    for folder in folders:
        try:
            folder.sheet()
            problem = "" if isinstance(folder, Study) else folder.sheet_problem
        except InputError as error:
            problem = str(error)
        if problem:
            faults.append(Finding(folder.sheet_path.relative_to(top).as_posix(), "faulty", problem))
    return faults
