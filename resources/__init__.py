"""Data that ships with the program: presets, rigs, the muscle list and the icon."""

import tomllib
from importlib import metadata, resources
from typing import Any

VERSION = metadata.version("ergomyo")


def read_text(name: str) -> str:
    """The shipped file `name`, such as "rigs/simulated-rowing.toml"."""
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")


def location(name: str) -> str:
    """Of a shipped file, with forward slashes, for a library that opens files itself."""
    return str(resources.files(__name__).joinpath(name)).replace("\\", "/")


def read_table(name: str) -> dict[str, Any]:
    """The shipped TOML file `name`, given without its ending."""
    return tomllib.loads(read_text(f"{name}.toml"))


def names_in(folder: str) -> list[str]:
    entries = resources.files(__name__).joinpath(folder).iterdir()
    return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))
