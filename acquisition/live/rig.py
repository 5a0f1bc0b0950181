"""A rig: the devices that record together, each with its settings and channel map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import tomli_w

from ...analysis.model import Channel, ChannelEdits, FormModel, InputError, rename, unknown_name, validated
from ...analysis.model.electrodes import Electrodes
from ..store import Stream, checked_path, write_atomically
from ..store.toml_text import named_text, parse_toml
from .drivers import DRIVERS

RIG_VERSION = 2
"""Version 2 has [electrodes]. A rig without them is saved as version 1, which earlier releases read."""


@dataclass(frozen=True)
class DeviceEntry:
    driver: str
    settings: FormModel
    channels: ChannelEdits = field(default_factory=dict)
    """Changes to the device's channels, by its own names for them. A change of "name" renames one."""
    name: str = ""
    is_off: bool = field(default=False, compare=False)
    """Switched off for today, which no rig file holds."""

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "DeviceEntry":
        values = {key.lower(): value for key, value in table.items()}
        driver, channels = str(values.pop("driver", "")).strip().lower(), values.pop("channels", {})
        if driver not in DRIVERS:
            raise unknown_name("driver", driver, DRIVERS)
        if not isinstance(channels, dict) or not all(isinstance(edit, dict) for edit in channels.values()):
            raise InputError("'channels' must hold one table a channel, such as [device.channels.VL].")
        name = str(values.pop("name", "")).strip()
        entry = cls(driver, validated(DRIVERS[driver].Settings, values, f"{driver} setting"), channels, name)
        for own_name in channels:
            entry.describe(Channel(name=own_name))
        return entry

    def describe(self, own: Channel) -> Channel:
        """One of the device's channels as this rig has it."""
        key = own.name if own.name in self.channels else own.name.casefold()
        changes = {**{name.casefold(): edit for name, edit in self.channels.items()}, **self.channels}.get(key, {})
        return rename(own, str(changes.get("name", own.name))).edited(changes)

    def mapping(self, own: Channel, wanted: Channel) -> "DeviceEntry":
        """This entry, changed so that it describes `own` as `wanted`."""
        changes = {**wanted.changes_from(rename(own, wanted.name)), **wanted.changes_from(own)}
        others = {name: edit for name, edit in self.channels.items() if name.casefold() != own.name.casefold()}
        return replace(self, channels={**others, own.name: changes} if changes else others)

    def unknown_channels(self, streams: Sequence[Stream]) -> str:
        """A complaint if the rig describes a channel that the device does not have."""
        own = [channel.name for stream in streams for channel in stream.channels]
        unknown = [name for name in self.channels if name.casefold() not in map(str.casefold, own)]
        return str(unknown_name("channel", unknown[0], own)) if unknown else ""

    def as_table(self) -> dict[str, Any]:
        settings = self.settings.model_dump(mode="json", exclude_none=True)
        optional = {"name": self.name, "channels": dict(self.channels)}
        return {"driver": self.driver, **settings, **{key: value for key, value in optional.items() if value}}


@dataclass(frozen=True)
class Rig:
    devices: tuple[DeviceEntry, ...] = ()
    electrodes: Electrodes = field(default_factory=Electrodes)

    @property
    def names(self) -> list[str]:
        names = [entry.name or DRIVERS[entry.driver].title for entry in self.devices]
        return [f"{name} #{number}" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]

    @property
    def off_today(self) -> list[str]:
        return [name for name, entry in zip(self.names, self.devices, strict=True) if entry.is_off]

    def save(self, path: Path) -> None:
        tables = "".join(f"\n{_as_toml(entry)}" for entry in self.devices)
        if electrodes := self.electrodes.as_table():
            tables += "\n" + tomli_w.dumps({"electrodes": electrodes})
        write_atomically(path, f"format_version = {RIG_VERSION if electrodes else 1}\n{tables}".encode())


def _as_toml(entry: DeviceEntry) -> str:
    """Always as a [[device]] table, which the library would shorten to one line."""
    return "[[device]]\n" + tomli_w.dumps({"device": entry.as_table()}).removeprefix("[device]\n")


def load_rig(name_or_path: str | Path) -> Rig:
    """A built-in rig by name, or a TOML file."""
    path = checked_path(name_or_path)
    text = named_text("rigs", name_or_path)
    content = parse_toml(text, path.name, RIG_VERSION)
    was_saved_by_ergomyo = text.startswith("format_version")
    tables = content.get("device")
    if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{path.name} lists no device. Add a [[device]] table with a driver.")
    entries = []
    for number, table in enumerate(tables, 1):
        try:
            # Made absolute here, so that the rig can be saved anywhere.
            files = {key: str(path.absolute().parent / str(table[key])) for key in table if key.lower() == "file"}
            entry = DeviceEntry.from_table(table | files)
            if was_saved_by_ergomyo:
                entry = replace(entry, channels=DRIVERS[entry.driver].upgrade(table, entry.channels))
            entries.append(entry)
        except InputError as error:
            raise InputError(f"{path.name}, device {number}: {error}") from None
    if not isinstance(electrodes := content.get("electrodes", {}), dict):
        raise InputError(f"{path.name}: 'electrodes' must be a table, [electrodes].")
    return Rig(tuple(entries), validated(Electrodes, electrodes, f"{path.name} electrodes' field"))
