"""What a rig connects to, and which of that this computer has used before.

A rig can come with somebody else's study, and names any host, port or device that they like.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...analysis.model import InputError
from ..store import read_document, user_folder, write_document
from .drivers import DRIVERS
from .rig import DeviceEntry, Rig

_PLACE = re.compile(r"host|interface|address|stream|source_id|file|(\w+_)?port")
_NETWORK_PATH = re.compile(r"[\\/]{2}|/(net|network|afs)/", re.IGNORECASE)
"""A Windows share, or a folder under which a system mounts any host that is named."""


def connection_of(entry: DeviceEntry) -> dict[str, Any]:
    """The driver with the settings that say where its device is. Empty for a simulator or a local file."""
    places = {key: value for key, value in entry.settings.model_dump(mode="json").items() if _PLACE.fullmatch(key)}
    if DRIVERS[entry.driver].stands_in and not _NETWORK_PATH.match(places.get("file", "")):
        return {}
    return {"driver": entry.driver, **places}


def described(connection: dict[str, Any]) -> str:
    """Under the driver's own title, because a rig's names for its devices are its author's."""
    own = {key: repr(value) if not str(value).isprintable() else str(value) for key, value in connection.items()}
    ports = " and ".join(value for key, value in own.items() if key.endswith("port"))
    if "host" in own:
        action = f"connect to {own['host']}, port {ports}"
    elif "interface" in own:
        action = f"listen on {own['interface']}, port {ports}"
    elif "stream" in own:
        action = f"search the network for the stream {own['stream']}"
    elif "file" in own:
        action = f"read {own['file']} over the network"
    elif "address" in own:
        action = f"connect by Bluetooth to {own['address'] or 'the one in range'}"
    else:
        action = f"open the port {ports}"
    return f"{DRIVERS[connection['driver']].title}: {action}"


class KnownConnections:
    """Kept in the user's folder. If that cannot be read or written, they are known only until the program ends."""

    def __init__(self) -> None:
        self._added: list[dict[str, Any]] = []

    def new_in(self, rig: Rig) -> list[str]:
        """In words, what the rig would connect to for the first time."""
        known = list(self._added)
        with suppress(InputError):
            known += _stored()
        return [described(own) for own in map(connection_of, rig.devices) if own and own not in known]

    def add(self, *entries: DeviceEntry) -> None:
        self._added += [own for own in map(connection_of, entries) if own and own not in self._added]
        with suppress(InputError, OSError):
            stored = _stored()
            if new := [own for own in self._added if own not in stored]:
                user_folder().mkdir(parents=True, exist_ok=True)
                write_document(_path(), {"connections": stored + new})


def _path() -> Path:
    return user_folder() / "connections.json"


def _stored() -> list[Any]:
    stored = read_document(_path()).get("connections", [])
    if not isinstance(stored, list):
        raise InputError(f"{_path()} is damaged. Move it away.")
    return stored
