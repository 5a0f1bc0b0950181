"""Small files that must survive a crash, and file errors in plain words."""

import errno
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs

from ..analysis.errors import InputError
from . import disk

DOCUMENT_VERSION = 1
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "the disk is full for a file of this size",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.EROFS: "the disk is read-only",
    errno.ENOENT: "there is no such file or folder",
    errno.ENOTDIR: "part of the path is a file, not a folder",
    errno.EEXIST: "it exists already",
}


def user_folder() -> Path:
    """Where the program keeps what belongs to no study. ERGOMYO_HOME moves it."""
    return Path(os.environ.get("ERGOMYO_HOME") or platformdirs.user_data_dir("ergomyo", appauthor=False))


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


def write_document(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps({"format_version": DOCUMENT_VERSION, **content}, indent=1, ensure_ascii=False)
    write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))


def read_document(path: Path) -> dict[str, Any]:
    """The content of a versioned JSON file; empty if there is no such file."""
    with explaining(f"Cannot read {path}"):
        if not path.exists():
            return {}
        try:
            content = json.loads(path.read_bytes())
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is damaged ({error}). Restore it from a backup, or move it away.") from None
    check_version(
        content.pop("format_version", None) if isinstance(content, dict) else None,
        DOCUMENT_VERSION,
        str(path),
    )
    return dict(content)
