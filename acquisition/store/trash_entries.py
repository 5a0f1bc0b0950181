"""What lies in a study's trash: `.trash/N/` holds one trial, session or subject, and `.entry.json` its origin."""

import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from ...analysis.model import InputError, validated
from . import days
from .storage import explaining, read_document, visible, write_document

FOLDER, ENTRY = ".trash", ".entry.json"
Level = Literal["subject", "session", "trial"]
LEVELS: tuple[Level, ...] = ("subject", "session", "trial")


class _Stored(BaseModel):
    origin: str
    trashed: str = ""


@dataclass(frozen=True)
class Trashed:
    path: Path
    origin: Path
    level: Level
    when: datetime | None


def entries_of(study: Path) -> list[Trashed]:
    """The latest first."""
    entries = []
    for folder in sorted(visible(study / FOLDER, "*"), key=_number, reverse=True):
        with suppress(InputError):
            stored = validated(_Stored, read_document(folder / ENTRY), f"{ENTRY} entry")
            origin = Path(stored.origin)
            is_inside = 1 <= len(origin.parts) <= len(LEVELS) and not origin.anchor and ".." not in origin.parts
            if is_inside and os.path.lexists(path := folder / origin.name):
                level = LEVELS[len(origin.parts) - 1]
                entries.append(Trashed(path, study / origin, level, days.parse_moment(stored.trashed)))
    return entries


def new_entry(study: Path, origin: Path) -> Path:
    """The place in the trash for what is at `origin`."""
    folder = study / FOLDER / str(max(map(_number, visible(study / FOLDER, "*")), default=0) + 1)
    with explaining(f"Cannot create {folder}"):
        folder.mkdir(parents=True)
    stored = _Stored(origin=origin.relative_to(study).as_posix(), trashed=days.now().isoformat(timespec="seconds"))
    write_document(folder / ENTRY, stored.model_dump())
    return folder / origin.name


def set_origin(study: Path, entry: Trashed, origin: Path) -> None:
    path = entry.path.parent / ENTRY
    write_document(path, read_document(path) | {"origin": origin.relative_to(study).as_posix()})


def _number(folder: Path) -> int:
    return int(folder.name) if folder.name.isdecimal() else 0
