"""Files that belong together, such as a table and its settings: all of them are written, or nothing changes."""

import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from . import disk
from .storage import explaining

Content = bytes | Callable[[Path], object]
"""The bytes, or a function that writes them to the path that it is given."""


def write_together(files: Mapping[Path, Content], stale: Iterable[Path] = (), make_folders: bool = False) -> None:
    """The `stale` files go at the same time. No earlier file is touched until all new ones are on the disk."""
    scratches = {path: _hidden_beside(path, "part") for path in files}
    earlier: list[Path] = []
    with ExitStack() as undo:
        for path, content in files.items():
            if make_folders:
                _make_folder(path.parent, undo)
            undo.callback(disk.try_to_delete, scratches[path])
            with explaining(f"Cannot write {path}"):
                _write(scratches[path], content)
        for path in (*stale, *files):
            with explaining(f"Cannot replace {path}", "If another program has it open, close it there."):
                if os.path.lexists(path):
                    disk.rename(path, aside := _hidden_beside(path, "old"))
                    undo.callback(_put_back, aside, path)
                    earlier.append(aside)
                if path in files:
                    disk.rename(scratches[path], path)
                    undo.callback(disk.try_to_delete, path)
        undo.pop_all()
    for aside in earlier:
        disk.try_to_delete(aside)


def _hidden_beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.{ending}")


def _write(scratch: Path, content: Content) -> None:
    if isinstance(content, bytes):
        scratch.write_bytes(content)
    else:
        content(scratch)
    with scratch.open("r+b") as file:
        disk.sync(file.fileno())


def _make_folder(folder: Path, undo: ExitStack) -> None:
    with explaining(f"Cannot create {folder}"):
        for missing in reversed([each for each in (folder, *folder.parents) if not each.is_dir()]):
            missing.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, missing)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _put_back(aside: Path, path: Path) -> None:
    with suppress(OSError):
        disk.replace(aside, path)
