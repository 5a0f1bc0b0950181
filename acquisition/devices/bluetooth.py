"""What all Bluetooth LE drivers share: one event loop, scanning, connecting, and advice when it fails."""

import asyncio
import concurrent.futures
import queue
import threading
from abc import abstractmethod
from collections.abc import Coroutine, Iterator
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from pydantic import Field

from ...analysis.model import FormModel, InputError
from ..store import Block
from .base import Batch, Clock, Context, Device, Found

if TYPE_CHECKING:
    from bleak import BleakClient
    from bleak.backends.device import BLEDevice

Outcome = TypeVar("Outcome")

SCAN_S = 4.0
SCANS = 8
"""How often a device is looked for before it counts as out of range. Other devices' scans fit in between."""
CONNECT_S = 30.0
SCANNER_OPTIONS: dict[str, Any] = {}
CLIENT_OPTIONS: dict[str, Any] = {}
"""Passed to bleak; the place to give it another back end."""

_DENIED = (
    "Permission to use Bluetooth is denied. Allow it in the system's privacy settings; on macOS, "
    "for the terminal that starts ergomyo."
)
_NO_ADAPTER = (
    "This computer has no Bluetooth LE adapter, or its Bluetooth service is not running. Plug in or start one."
)
_UNAVAILABLE = {
    "POWERED_OFF": "Bluetooth is switched off. Switch it on in the system's settings.",
    **dict.fromkeys(("NO_BLUETOOTH", "NO_BLE_CENTRAL_ROLE"), _NO_ADAPTER),
    **dict.fromkeys(("DENIED_BY_USER", "DENIED_BY_SYSTEM", "DENIED_BY_UNKNOWN"), _DENIED),
}
_loop_lock = threading.Lock()
# Some systems allow only one scan at a time.
_scan_lock = asyncio.Lock()


def standard_uuid(short: int) -> str:
    return f"0000{short:04x}-0000-1000-8000-00805f9b34fb"


@cache
def _start_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="bluetooth", daemon=True).start()
    return loop


def event_loop() -> asyncio.AbstractEventLoop:
    """bleak needs every call on one loop that always runs, and on Windows off the window's thread."""
    with _loop_lock:
        return _start_loop()


def run(work: Coroutine[Any, Any, Outcome], context: Context) -> Outcome:
    """Wait for `work` on the loop, turning bleak's errors into advice."""
    from bleak.exc import BleakBluetoothNotAvailableError, BleakError

    future = asyncio.run_coroutine_threadsafe(work, event_loop())
    try:
        while not concurrent.futures.wait([future], 0.05).done:
            context.check()
        return future.result()
    except BleakBluetoothNotAvailableError as error:
        raise InputError(_UNAVAILABLE.get(error.reason.name, f"Bluetooth is not available: {error.args[0]}")) from None
    except TimeoutError:
        raise InputError("It did not answer. Disconnect it from other apps and from the system's own list.") from None
    except (BleakError, OSError) as error:
        if isinstance(error, PermissionError) or "AccessDenied" in str(error):
            raise InputError(_DENIED) from None
        if isinstance(error, FileNotFoundError | ConnectionRefusedError) or "ServiceUnknown" in str(error):
            raise InputError(_NO_ADAPTER) from None
        raise InputError(f"Bluetooth failed ({error}). Move closer, or switch the device off and on.") from None
    finally:
        future.cancel()


class BluetoothSettings(FormModel):
    address: str = Field("", title="Name or address", description="Blank takes the only one in range.")


class BluetoothDevice(Device):
    """A subclass names its service, subscribes in `prepare` and turns notifications into blocks in `decode`."""

    Settings: ClassVar[type[FormModel]] = BluetoothSettings
    scans_for = "devices in range"
    service: ClassVar[str]
    name_part: ClassVar[str] = ""
    """Identifies a device that does not advertise its service."""
    _client: "BleakClient | None" = None
    _known = ""

    @classmethod
    def scan(cls, context: Context) -> list[Found]:
        found = run(cls._discover(""), context)
        names = [name for _, name in found]
        # Addresses differ from one Mac to the next, so a name is the better key where it is unique.
        return [
            Found(
                f"{name} ({device.address})", {"address": name if name and names.count(name) == 1 else device.address}
            )
            for device, name in found
        ]

    @abstractmethod
    async def prepare(self) -> None:
        """Reset the decoder, subscribe, and tell the device to send."""

    @abstractmethod
    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]: ...

    def start(self, clock: Clock) -> None:
        self._clock = clock
        self._packets: queue.SimpleQueue[tuple[str, bytes, float] | None] = queue.SimpleQueue()
        run(self._connect(), self.context)

    def blocks(self) -> Iterator[Batch]:
        while True:
            try:
                packet = self._packets.get(timeout=0.05)
            except queue.Empty:
                yield []
                continue
            if packet is None:
                raise InputError("The Bluetooth link was lost. Check the distance and the battery.")
            yield self.decode(*packet)

    def stop(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(InputError):
                run(asyncio.wait_for(client.disconnect(), 3), Context())

    async def listen(self, uuid: str, optional: bool = False) -> bool:
        assert self._client is not None
        if self._client.services.get_characteristic(uuid) is None:
            if optional:
                return False
            raise InputError(f"It does not offer the data of a {self.title} ({uuid}). Check its kind and firmware.")
        packets, clock = self._packets, self._clock
        await self._client.start_notify(uuid, lambda _, data: packets.put((uuid, bytes(data), clock.now_s())))
        return True

    async def write(self, uuid: str, data: bytes) -> None:
        assert self._client is not None
        characteristic = self._client.services.get_characteristic(uuid)
        response = characteristic is None or "write" in characteristic.properties
        await self._client.write_gatt_char(uuid, data, response=response)

    @classmethod
    async def _discover(cls, wanted: str) -> list[tuple["BLEDevice", str]]:
        """The wanted device as soon as it is seen, or with "" all of this kind in range."""
        from bleak import BleakScanner

        found: dict[str, tuple[BLEDevice, str]] = {}
        seen = asyncio.Event()

        def detected(device: "BLEDevice", advertised: Any) -> None:
            name = advertised.local_name or device.name or ""
            of_this_kind = cls.service in advertised.service_uuids or (cls.name_part and cls.name_part in name)
            if wanted.casefold() in (name.casefold(), device.address.casefold()) if wanted else of_this_kind:
                found[device.address] = (device, name)
                if wanted:
                    seen.set()

        async with _scan_lock, BleakScanner(detected, **SCANNER_OPTIONS):
            with suppress(TimeoutError):
                await asyncio.wait_for(seen.wait(), SCAN_S)
        return list(found.values())

    async def _connect(self) -> None:
        from bleak import BleakClient

        # A reconnection must find the same unit, not its neighbour on the next machine.
        wanted = self.settings.address.strip() or self._known
        for _ in range(SCANS):
            if found := await self._discover(wanted):
                break
        else:
            raise InputError(f"{f'{wanted} is not' if wanted else 'None is'} in range. {self.how}")
        if len(found) > 1 and not wanted:
            raise InputError(f"Several are in range: {', '.join(name for _, name in found)}. Choose one by its name.")
        self._known, packets = found[0][0].address, self._packets
        self._client = BleakClient(found[0][0], lambda _: packets.put(None), timeout=CONNECT_S, **CLIENT_OPTIONS)
        await asyncio.wait_for(self._client.connect(), CONNECT_S)
        await asyncio.wait_for(self.prepare(), CONNECT_S)
