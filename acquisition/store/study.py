"""A study is a plain folder: subjects, their sessions, and one file a trial."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from pydantic import BaseModel

from ...analysis.model import DEFAULTS, InputError, validated
from ...analysis.model.measurements import Owner
from ...analysis.model.wording import plain_title
from .journals import SUFFIX, is_in_use, journal_of
from .moves import finish_move
from .sheets import Sheet, measurements_above, new_sheet, read_sheet, with_changes, write_sheet
from .storage import each_visible, explaining, read_document, visible, write_document
from .trash_entries import entries_of
from .trial.recognising import is_finished

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
ONE_SESSIONS_POSES = (
    "knee_poses belong to one subject in one session, so they cannot hold for a study. Take them on the Subject "
    "screen, or give them for each trial in Review."
)


def check_name(name: str, what: str) -> str:
    """A name that is safe as a folder or file name on every system."""
    name = name.strip()
    if not re.fullmatch(r"\w([\w .+-]{0,58}[\w+-])?", name) or _RESERVED.fullmatch(name):
        raise InputError(
            f"'{name[:70]}' cannot be a {what}. Use up to 60 letters, digits, spaces, '-', '+', '_' and '.', "
            "starting with a letter or digit; Windows also reserves names such as CON and AUX."
        )
    return name


def trial_label(name: str) -> str:
    """Whatever was typed as a trial's name, as near to it as a file's name on every system can be."""
    words = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    label = re.sub(r'[<>:;"/\\|?*]', "-", words)[:60].encode()[:200].decode(errors="ignore").rstrip(". ") or "trial"
    # That name is how baselines are known.
    return f"{label} trial" if label.casefold() == "rest" else label


def trial_title(path: Path) -> str:
    return plain_title(path.name)


class _Choices(BaseModel):
    settings: dict[str, dict[str, Any]] = {}


@dataclass(frozen=True)
class _Folder:
    """A folder that holds one sheet, in `<owner>.json`."""

    path: Path
    owner: ClassVar[Owner]

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def sheet_path(self) -> Path:
        return self.path / f"{self.owner}.json"

    @property
    def lacks_sheet(self) -> bool:
        return not os.path.lexists(self.sheet_path)

    @property
    def sheet_problem(self) -> str:
        """Empty if the sheet is there."""
        if not self.lacks_sheet:
            return ""
        return (
            f"The {self.owner} {self.name} has no {self.sheet_path.name}, so study results leave it out. "
            "Restore the file from a backup, or create a new sheet on the Subject screen."
        )

    def sheet(self) -> Sheet:
        return read_sheet(self.sheet_path)

    def save(self, sheet: Sheet) -> None:
        write_sheet(self.sheet_path, sheet)

    def save_changes(self, before: Sheet, after: Sheet) -> None:
        """Only what differs between the two, so that what another ergomyo has saved meanwhile stays."""
        self.save(with_changes(self.sheet(), before, after))

    def _create(self, measurements: Mapping[str, float]) -> None:
        with explaining(f"Cannot create {self.path}", "Choose another name or folder."):
            self.path.mkdir(parents=True, exist_ok=True)
        self.save(new_sheet(self.owner, measurements))

    def _children(self, *signs: str) -> list[Path]:
        """The folders that hold any of `signs`, so that one whose sheet has gone is still known by its content."""
        return [own for own in visible(self.path, "*") if any(any(each_visible(own, sign)) for sign in signs)]

    def new_child(self, name: str, what: str, renamed: Path | None = None) -> Path:
        """A free place for a subject or session. The one that is being `renamed` is in nobody's way."""
        name = check_name(name, what)
        with explaining(f"Cannot read {self.path}"):
            if any(child.name.casefold() == name.casefold() for child in self.path.iterdir() if child != renamed):
                raise InputError(f"'{name}' exists already. Choose it from the list, or give another {what}.")
        return self.path / name


class Session(_Folder):
    owner = "session"

    def trials(self) -> list[Path]:
        """Finished recordings, oldest first."""
        finished = [path for path in visible(self.path, "*.h5") if not _awaits_journal(path)]
        return sorted(finished, key=lambda path: (trial_number(path), path.name))

    def unfinished(self) -> list[Path]:
        """Recordings that are running, or were interrupted."""
        journalled = (journal.with_suffix("") for journal in visible(self.path, f"*.h5{SUFFIX}"))
        return [path for path in journalled if _awaits_journal(path)]

    def all_measurements(self) -> dict[str, float]:
        """Its own, its subject's and the machine's, as far as the folders above it hold any."""
        return measurements_above(self.path)

    def rests(self) -> list[Path]:
        return [path for path in self.trials() if re.fullmatch(r"\d+-rest", path.stem)]

    def next_path(self, label: str, is_rest: bool = False) -> Path:
        """`03-label.h5`. Numbers follow the order of recording, and one in use is never given again."""
        label = "rest" if is_rest else trial_label(label)
        return self.path / f"{max(self._numbers(), default=0) + 1:02}-{label}.h5"

    def place_for(self, trial: Path) -> Path:
        """For a trial from elsewhere, which keeps its number if that is free."""
        taken, number = self._numbers(), trial_number(trial)
        if number not in taken and not os.path.lexists(self.path / trial.name):
            return self.path / trial.name
        label = trial.name.partition("-")[2] if re.match(r"[0-9]+-.+\.h5", trial.name) else trial.name
        return self.path / f"{max(taken, default=0) + 1:02}-{label}"

    def _numbers(self) -> set[int]:
        """Also those of trials in the trash, which settings and protocol logs may still name."""
        here = self.path.absolute()
        trashed = [entry.origin for entry in entries_of(here.parent.parent) if entry.origin.parent == here]
        return {trial_number(path) for path in (*self.path.glob("*.h5*"), *trashed)}


class Subject(_Folder):
    owner = "subject"

    def sessions(self) -> list[Session]:
        return [Session(path) for path in self._children("session.json", "*.h5", f"*.h5{SUFFIX}")]

    def add_session(self, name: str) -> Session:
        """Starts with the shoe and foot-plate values of the subject's latest session.

        Not with its knee poses, which hold only while the seat's zero and the foot plate stay as they were.
        """
        earlier = [session for session in self.sessions() if not session.lacks_sheet]
        session = Session(self.new_child(name, "session name"))
        session._create(earlier[-1].sheet().measurements if earlier else DEFAULTS)
        return session


class Study(_Folder):
    """Its sheet is the machine profile."""

    owner = "machine"

    @classmethod
    def create(cls, path: Path) -> "Study":
        if (path / "study.json").exists():
            raise InputError(f"{path} is a study already. Open it, or choose another name.")
        study = cls(path.absolute())
        study._create(DEFAULTS)
        write_document(path / "study.json", {})
        return study

    @classmethod
    def open(cls, path: Path) -> "Study":
        if not (path / "study.json").is_file():
            raise InputError(f"{path} is not a study: it has no study.json. Choose the study's top folder.")
        read_document(path / "study.json")
        finish_move(path.absolute())
        return cls(path.absolute())

    @property
    def rig_path(self) -> Path:
        return self.path / "rig.toml"

    def analysis_settings(self, preset: str) -> dict[str, Any]:
        """What the study sets for all its trials, on top of their own settings."""
        return validated(_Choices, read_document(self.path / "study.json"), "study.json entry").settings.get(preset, {})

    def set_analysis_settings(self, preset: str, values: Mapping[str, Any]) -> None:
        if values.get("knee_poses"):
            raise InputError(ONE_SESSIONS_POSES)
        stored = read_document(self.path / "study.json")
        stored["settings"] = {**validated(_Choices, stored, "study.json entry").settings, preset: dict(values)}
        write_document(self.path / "study.json", stored)

    def subjects(self) -> list[Subject]:
        return [Subject(path) for path in self._children("subject.json", "*/session.json", "*/*.h5")]

    def add_subject(self, code: str) -> Subject:
        subject = Subject(self.new_child(code, "subject code"))
        subject._create(DEFAULTS)
        return subject


def _awaits_journal(path: Path) -> bool:
    return os.path.lexists(journal_of(path)) and (is_in_use(journal_of(path)) or not is_finished(path))


def trial_number(path: Path) -> int:
    """What its name begins with, or 0."""
    leading = re.match(r"[0-9]+", path.name)
    return int(leading[0]) if leading else 0
