"""Small files that must survive a crash, and file errors in plain words."""

import errno
import hashlib
import json
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import platformdirs

from ...analysis.model import InputError
from . import disk

DOCUMENT_VERSION = 1
LONGEST_NAME = 255
"""Of one file or folder: in bytes on Linux, and in characters on Windows and macOS."""
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "the disk is full for a file of this size",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.EROFS: "the disk is read-only",
    errno.ENOENT: "there is no such file or folder",
    errno.ENOTDIR: "part of the path is a file, not a folder",
    errno.ENAMETOOLONG: "the name is too long",
    errno.EEXIST: "it exists already",
}


def user_folder() -> Path:
    """Where the program keeps what belongs to no study. ERGOMYO_HOME moves it."""
    return Path(os.environ.get("ERGOMYO_HOME") or platformdirs.user_data_dir("ergomyo", appauthor=False))


def checked_path(name: str | Path) -> Path:
    """A path that a user gave, refused if no disk could hold it."""
    path = Path(name)
    if "\0" in str(path):
        raise InputError(f"{str(path)[:80]!r} holds a null character, which no file's name can.")
    for part in path.parts:
        length, unit = (len(os.fsencode(part)), "bytes") if sys.platform == "linux" else (len(part), "characters")
        if length > LONGEST_NAME:
            raise InputError(
                f"The name '{part[:40]}…' is too long: {length} {unit}, and the limit is {LONGEST_NAME}. "
                "Choose a shorter one."
            )
    return path


def beside(path: Path, ending: str) -> Path:
    """The name of a file that belongs to `path`. Where that would be too long, a digest stands for part of it."""
    name = os.fsencode(path.name)
    if len(name) + len(ending) <= LONGEST_NAME:
        return Path(f"{path}{ending}")
    return path.with_name(f"{name[:200].decode(errors='ignore')}~{hashlib.sha256(name).hexdigest()[:12]}{ending}")


def unused_beside(path: Path, ending: str) -> Path:
    """`ending` is followed by -2, -3 and so on until the name is free."""
    names = (beside(path, ending if number == 1 else f"{ending}-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def visible(folder: Path, pattern: str) -> list[Path]:
    """Sorted, and without hidden files, such as the ._NAME that macOS puts beside each file on a foreign disk."""
    return sorted(each_visible(folder, pattern))


def each_visible(folder: Path, pattern: str) -> Iterator[Path]:
    """As they are found."""
    depth = len(folder.parts)
    return (path for path in folder.glob(pattern) if not any(part.startswith(".") for part in path.parts[depth:]))


def cause_of(error: BaseException) -> str:
    if isinstance(error, OSError):
        return _CAUSES.get(error.errno or 0) or error.strerror or str(error)
    return str(error) or type(error).__name__


@contextmanager
def explaining(failure: str, remedy: str = "") -> Iterator[None]:
    """Turn an OSError into an InputError that reads "`failure`: cause. `remedy`"."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure}: {cause_of(error)}. {remedy}".strip()) from error


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards `path` holds all of `data`, or what it held before."""
    with replacing(path) as scratch:
        scratch.write_bytes(data)


@contextmanager
def replacing(path: Path, ending: str = "") -> Iterator[Path]:
    """Gives a name to write to, which becomes `path` only if all goes well."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.part{ending}")
    with explaining(f"Cannot write {path}"):
        try:
            yield scratch
            with scratch.open("r+b") as file:
                disk.sync(file.fileno())
            disk.replace(scratch, path)
        finally:
            disk.try_to_delete(scratch)


def check_version(found: object, newest: int, name: str) -> None:
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{name} has no valid format version, so ergomyo did not write it.")
    if found > newest:
        raise InputError(f"{name} has format version {found}; this ergomyo reads up to {newest}. Update ergomyo.")


def write_document(path: Path, content: dict[str, Any], version: int = DOCUMENT_VERSION) -> None:
    text = json.dumps({"format_version": version, **content}, indent=1, ensure_ascii=False)
    write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))


def read_document(path: Path, newest: int = DOCUMENT_VERSION) -> dict[str, Any]:
    """The content of a versioned JSON file; empty if there is no such file."""
    with explaining(f"Cannot read {path}"):
        if not path.exists():
            return {}
        try:
            content = json.loads(path.read_bytes())
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is damaged ({error}). Restore it from a backup, or move it away.") from None
    version = content.pop("format_version", None) if isinstance(content, dict) else None
    check_version(version, newest, str(path))
    return dict(content)
