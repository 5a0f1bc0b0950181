"""A rig: the devices that record together, each with its settings and channel map."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli_w

from .. import resources
from ..analysis.channels import ChannelEdits
from ..analysis.errors import InputError, unknown_name, validated
from ..analysis.settings import FormModel
from .devices import DRIVERS
from .formats.text import read_text
from .storage import check_version, write_atomically

RIG_VERSION = 1
MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class DeviceEntry:
    driver: str
    settings: FormModel
    channels: ChannelEdits = field(default_factory=dict)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "DeviceEntry":
        values = {key.lower(): value for key, value in table.items()}
        driver, channels = str(values.pop("driver", "")).strip().lower(), values.pop("channels", {})
        if driver not in DRIVERS:
            raise unknown_name("driver", driver, DRIVERS)
        if not isinstance(channels, dict) or not all(isinstance(edit, dict) for edit in channels.values()):
            raise InputError("'channels' must hold one table a channel, such as [device.channels.VL].")
        return cls(driver, validated(DRIVERS[driver].Settings, values, f"{driver} setting"), channels)

    def as_table(self) -> dict[str, Any]:
        settings = self.settings.model_dump(mode="json", exclude_none=True)
        return {
            "driver": self.driver,
            **settings,
            **({"channels": dict(self.channels)} if self.channels else {}),
        }


@dataclass(frozen=True)
class Rig:
    """`folder` is where relative paths in the settings start."""

    devices: tuple[DeviceEntry, ...]
    folder: Path = Path()

    def save(self, path: Path) -> None:
        tables = "".join(f"\n{_as_toml(entry)}" for entry in self.devices)
        write_atomically(path, f"format_version = {RIG_VERSION}\n{tables}".encode())


def _as_toml(entry: DeviceEntry) -> str:
    """Always as a [[device]] table, which the library would shorten to one line."""
    return "[[device]]\n" + tomli_w.dumps({"device": entry.as_table()}).removeprefix("[device]\n")


def load_rig(name_or_path: str | Path) -> Rig:
    """A built-in rig by name, or a TOML file."""
    path, built_in = Path(name_or_path), resources.names_in("rigs")
    if str(name_or_path) in built_in:
        text = resources.read_text(f"rigs/{name_or_path}.toml")
    elif path.exists() or path.suffix:
        text = read_text(path, MOST_BYTES)[0]
    else:
        raise unknown_name("rig file or built-in rig", str(name_or_path), built_in)
    try:
        content = {key.lower(): value for key, value in tomllib.loads(text).items()}
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {error}.") from None
    check_version(content.get("format_version", RIG_VERSION), RIG_VERSION, path.name)
    tables = content.get("device")
    if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path.name} lists no device. Add a [[device]] table with a driver.")
    entries = []
    for number, table in enumerate(tables, 1):
        try:
            entries.append(DeviceEntry.from_table(table))
        except InputError as error:
            raise InputError(f"{path.name}, device {number}: {error}") from None
    return Rig(tuple(entries), path.absolute().parent)
