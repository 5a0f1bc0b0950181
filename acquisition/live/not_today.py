"""The devices that this computer does without for today's visit."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...analysis.model import InputError
from ..store import days, read_document, user_folder, write_document
from .known_connections import connection_of
from .rig import DeviceEntry, Rig


class NotToday:
    """Kept in the user's folder, so that the choice outlasts a restart but never travels with a study's rig."""

    def __init__(self) -> None:
        self._stored: dict[str, Any] = {}
        with suppress(InputError):
            self._stored = read_document(_path())

    @property
    def _devices(self) -> list[Any]:
        chosen, devices = days.parse_moment(str(self._stored.get("chosen"))), self._stored.get("devices")
        return devices if chosen and days.is_same_visit(chosen, days.now()) and isinstance(devices, list) else []

    def applied_to(self, rig: Rig) -> Rig:
        return replace(rig, devices=tuple(replace(entry, is_off=_key(entry) in self._devices) for entry in rig.devices))

    def switch(self, entry: DeviceEntry, on: bool) -> None:
        devices = [key for key in self._devices if key != _key(entry)] + ([] if on else [_key(entry)])
        if devices != self._devices:
            self._stored = {"chosen": days.now().isoformat(timespec="seconds"), "devices": devices}
            with suppress(InputError, OSError):
                user_folder().mkdir(parents=True, exist_ok=True)
                write_document(_path(), self._stored)


def _key(entry: DeviceEntry) -> dict[str, Any]:
    place = connection_of(entry) or entry.settings.model_dump(mode="json")
    return {"name": entry.name, "driver": entry.driver, **place}


def _path() -> Path:
    return user_folder() / "not-today.json"
