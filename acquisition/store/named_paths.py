"""The names by which corrections and settings refer to other files, and what they become when a file moves."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ...analysis.model import ChangeSettings, Correction
from ...analysis.model.corrections import UseBaseline

_SEVERAL = ("fes_file",)
Renaming = Callable[[str], str]


def moved(path: Path, source: Path, target: Path) -> Path:
    """Where `path` is once `source` has become `target`."""
    return target / path.relative_to(source) if path.is_relative_to(source) else path


def named_by(name: str, folder: Path) -> Path:
    return Path(os.path.normpath(folder / name))


def name_after(name: str, folders: tuple[Path, Path], source: Path, target: Path) -> str:
    """`folders` are those that the name counts from, before and after. One that still leads there is kept."""
    before, after = folders
    wanted = moved(named_by(name, before), source, target)
    if named_by(name, after) == wanted:
        return name
    return str(wanted) if Path(name).is_absolute() else Path(os.path.relpath(wanted, after)).as_posix()


def settings_renamed(values: Mapping[str, Any], rename: Renaming) -> dict[str, Any]:
    def renamed(key: str, value: Any) -> Any:
        if not (key.endswith("_file") and isinstance(value, str) and value):
            return value
        names = [name.strip() for name in value.split(";") if name.strip()] if key in _SEVERAL else [value]
        new = list(map(rename, names))
        return value if new == names else "; ".join(new)

    return {key: renamed(key, value) for key, value in values.items()}


def corrections_renamed(corrections: Iterable[Correction], rename: Renaming) -> list[Correction]:
    def renamed(correction: Correction) -> Correction:
        if isinstance(correction, ChangeSettings):
            return correction.model_copy(update={"values": settings_renamed(correction.values, rename)})
        if isinstance(correction, UseBaseline) and correction.file:
            return UseBaseline(file=rename(correction.file))
        return correction

    return list(map(renamed, corrections))


def names_in(corrections: Iterable[Correction]) -> list[str]:
    names: dict[str, str] = {}
    corrections_renamed(corrections, lambda name: names.setdefault(name, name))
    return list(names)
