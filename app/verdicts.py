"""Whether a trial is good, worked out once and then kept in the user's folder."""

import hashlib
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel

from ..acquisition.live.baselines import too_short, unrest
from ..acquisition.store import ReviewLog, read_document, user_folder, write_document
from ..acquisition.store.identity import identity_of
from ..analysis.methods.quality.verdict import verdict
from ..analysis.model import InputError, Progress, validated
from ..resources import VERSION
from .request import Request


class Verdict(BaseModel):
    is_good: bool
    text: str
    basis: str = ""
    """A digest of the corrections and the program that it holds for."""


def stored_verdict(path: Path) -> Verdict | None:
    with suppress(InputError):
        found = validated(Verdict, read_document(_place(path)), "verdict")
        if found.basis == _basis(path):
            return found
    return None


def judge(path: Path, progress: Progress, even_if_long: bool) -> Verdict | None:
    """None for a long trial that nobody has asked about. Raises InputError if it cannot be analysed."""
    basis, request = _basis(path), Request(path)
    trial, corrections = request.load()
    if trial.is_long and not even_if_long:
        return None
    if trial.is_rest:
        why_not = too_short(trial) or unrest(trial)
        return _kept(path, Verdict(is_good=not why_not, text=why_not or "still", basis=basis))
    result = request.analyser(trial).run(corrections, methods=(), progress=progress)
    is_good, text = verdict(result, trial.tags.get("needed_cycles"))
    return _kept(path, Verdict(is_good=is_good, text=text, basis=basis))


def _kept(path: Path, found: Verdict) -> Verdict:
    with suppress(OSError, InputError):
        _place(path).parent.mkdir(parents=True, exist_ok=True)
        write_document(_place(path), found.model_dump())
    return found


def _place(path: Path) -> Path:
    return user_folder() / "verdicts" / f"{hashlib.sha256(identity_of(path).encode()).hexdigest()[:32]}.json"


def _basis(path: Path) -> str:
    decided = "".join(correction.model_dump_json() for correction in ReviewLog(path).corrections)
    return hashlib.sha256(f"{VERSION} {decided}".encode()).hexdigest()[:32]
