"""The TOML files that users write: rigs and protocols."""

import tomllib
from pathlib import Path
from typing import Any

from ... import resources
from ...analysis.model import InputError, unknown_name
from .storage import check_version
from .text import read_typed_text

MOST_BYTES = 1_000_000


def named_text(folder: str, name_or_path: str | Path) -> str:
    """The text of a built-in file of `folder` by its name, or of the user's own by its path."""
    path, built_in = Path(name_or_path), resources.names_in(folder)
    if str(name_or_path) in built_in:
        return resources.read_text(f"{folder}/{name_or_path}.toml")
    if path.is_file() or path.suffix:
        return read_typed_text(path, MOST_BYTES)
    raise unknown_name(f"file or built-in {folder.removesuffix('s')}", str(name_or_path), built_in)


def parse_toml(text: str, name: str, newest_version: int) -> dict[str, Any]:
    """With the top keys in lower case, and without the format version, which may be left out."""
    try:
        content = {key.lower(): value for key, value in tomllib.loads(text).items()}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    check_version(content.pop("format_version", newest_version), newest_version, name)
    return content
