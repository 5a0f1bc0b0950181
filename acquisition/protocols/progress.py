"""What a session's folder remembers of the protocols that were run in it."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field, model_validator

from ...analysis.model import validated
from ..store import Session, read_document
from .protocol import Protocol

PROGRESS_FILE = "protocol.json"
Event = Literal["recorded", "done", "skipped", "repeat"]


class Entry(BaseModel):
    step: int
    event: str
    file: str = ""


class Progress(BaseModel):
    """All that is needed to carry on. `queue` holds the numbers of the steps still to do, the present one first.

    The log says what happened, not what there is: a trial may since have been moved, trashed or marked to repeat.
    """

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

    @property
    def order(self) -> list[int]:
        return self.protocol.order(self.seed)


def present_run(session: Session) -> Progress | None:
    return _read(session.path / PROGRESS_FILE)


def earlier_runs(session: Session) -> list[Progress]:
    """Oldest first."""
    return [run for path in _earlier_paths(session) if (run := _read(path))]


def place_for_earlier_run(session: Session) -> Path:
    return session.path / f"protocol-{max(map(_number, _earlier_paths(session)), default=0) + 1}.json"


def _earlier_paths(session: Session) -> list[Path]:
    return sorted(filter(_number, session.path.glob("protocol-*.json")), key=_number)


def _number(path: Path) -> int:
    digits = path.stem.removeprefix("protocol-")
    return int(digits) if digits.isdecimal() else 0


def _read(path: Path) -> Progress | None:
    content = read_document(path)
    return validated(Progress, content, f"{path.name} entry") if content else None
