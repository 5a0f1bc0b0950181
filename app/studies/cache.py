"""Each trial's digest, kept on disk under everything that it depends on."""

import hashlib
import json
import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from ... import acquisition, analysis, resources
from ...acquisition.importers.named_files import NamedFiles
from ...acquisition.store import ReviewLog, disk
from ...acquisition.store.attempts import attempts_for
from ...acquisition.store.storage import explaining, read_document, replacing, user_folder, write_document
from ...analysis.cohorts import Digest
from ...analysis.model import Array, InputError
from ...analysis.pipeline import Analyser
from ...analysis.presets import load_preset
from ...analysis.study.digesting import digest_of
from ..error_log import explained, log_errors_to_file
from ..request import Request

KEEP_DAYS = 60

_log = logging.getLogger(__name__)


class Cached(BaseModel):
    """`others` holds the fingerprint of every other file that the analysis looked for."""

    key: str
    digest: Digest
    others: dict[str, str]

    def array(self, name: str) -> Array:
        try:
            with (_folder() / f"{self.key}.npz").open("rb") as file, np.load(file) as arrays:
                return np.asarray(arrays[name], np.float64)
        except Exception as error:
            disk.try_to_delete(_folder() / f"{self.key}.json")
            raise InputError("A stored result has gone or is damaged. Analyse the study again.") from error


@dataclass(frozen=True)
class Digests:
    """For one preset, with `settings` on top of each trial's own."""

    preset: str
    settings: Mapping[str, Any]

    def stored(self, path: Path) -> Cached | None:
        """None unless the samples, the corrections, the settings, the program and all other inputs are the same."""
        with suppress(InputError, OSError, ValueError):
            entry = _folder() / f"{self._key(path)}.json"
            found = Cached.model_validate(read_document(entry))
            unchanged = (_fingerprint(Path(other)) == own for other, own in found.others.items())
            if entry.with_suffix(".npz").exists() and all(unchanged):
                entry.touch()
                return found
        return None

    def compute(self, path: Path) -> Cached | str:
        """The digest, which is also stored; or why there is none."""
        try:
            key, files = self._key(path), NamedFiles(path.parent)
            trial, corrections = Request(path, self.preset, settings=self.settings).load()
            digest, arrays = digest_of(Analyser(trial, files).run(corrections, load_preset(self.preset).study_methods))
            if key != self._key(path):
                return self.compute(path)
            made = Cached(key=key, digest=digest, others={str(other): _fingerprint(other) for other in files.sought})
            with explaining(f"Cannot create {_folder()}"):
                _folder().mkdir(parents=True, exist_ok=True)
            with replacing(_folder() / f"{key}.npz", ".npz") as scratch:
                np.savez(scratch, allow_pickle=False, **arrays)
            write_document(_folder() / f"{key}.json", made.model_dump())
        except Exception as error:
            log_errors_to_file()
            return explained(error, _log)
        return made

    def _key(self, path: Path) -> str:
        # Names in settings count from the trial's folder, so the place is part of the key.
        place, attempts = str(path.absolute()), [astuple(attempt) for attempt in attempts_for(path)]
        inputs = (_program(), place, _fingerprint(path), self.preset, dict(self.settings), attempts)
        return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()[:40]


def forget_unused() -> None:
    for entry in _folder().glob("*.json"):
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > KEEP_DAYS * 86400:
                disk.delete(entry.with_suffix(".npz"))
                disk.delete(entry)


def _folder() -> Path:
    return user_folder() / "results"


def _fingerprint(path: Path) -> str:
    """Of a file and its corrections; "" if it cannot be read."""
    try:
        state = path.stat()
        content = _content(path, (state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns))
    except OSError:
        return ""
    log = ReviewLog(path)
    decided = "".join(each.model_dump_json() for each in (log.read_options, *log.corrections))
    return hashlib.sha256((content + decided + "".join(log.notes)).encode()).hexdigest()


@lru_cache(maxsize=10_000)
def _content(path: Path, state: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _program() -> str:
    """The version, and the source too, which changes between releases."""
    digest = hashlib.sha256(resources.VERSION.encode())
    for package in (acquisition, analysis, resources):
        for file in sorted(Path(package.__path__[0]).rglob("*.*")):
            digest.update(file.read_bytes() if file.suffix in (".py", ".toml") else b"")
    return digest.hexdigest()
