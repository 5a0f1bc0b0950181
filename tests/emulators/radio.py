"""bleak back ends on bumble's virtual controllers, so that drivers meet a real GATT stack without an adapter."""

import asyncio
import contextlib
from itertools import count

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from ergomyo.acquisition.devices.bluetooth import event_loop


def call(work):
    return asyncio.run_coroutine_threadsafe(work, event_loop()).result(30)


def long_form(uuid):
    text = uuid.to_bytes(force_128=True)[::-1].hex()
    return f"{text[:8]}-{text[8:12]}-{text[12:16]}-{text[16:20]}-{text[20:]}"


class Radio:
    """The air between the computer and its peripherals."""

    def __init__(self):
        self._link, self._numbers, self.peripherals = LocalLink(), count(1), []

    async def station(self, services=()):
        number = next(self._numbers)
        controller = Controller(f"controller {number}", link=self._link)
        controller.le_acl_data_packet_length = 251
        address = Address(f"F0:00:00:00:{number // 256:02X}:{number % 256:02X}")
        device = Device(address=address, host=Host(controller, AsyncPipeSink(controller)))
        device.add_services(services)
        await device.power_on()
        return device

    def add(self, peripheral):
        call(peripheral.power_on(self))
        self.peripherals.append(peripheral)
        return peripheral

    def close(self):
        for peripheral in self.peripherals:
            call(peripheral.power_off())


class Peripheral:
    """Subclasses list their characteristics, and `send` once the one named `begins_with` is subscribed to."""

    name, service, notifies, writes = "", "", (), ()
    begins_with, indicates = None, ()

    async def power_on(self, radio):
        self.written, self._task = [], None
        self.characteristics = {
            uuid: Characteristic(uuid, Characteristic.NOTIFY, "READABLE", b"") for uuid in self.notifies
        }
        for uuid in self.writes:
            value = CharacteristicValue(write=lambda _, data, uuid=uuid: self._written(uuid, bytes(data)))
            properties = Characteristic.WRITE | (Characteristic.INDICATE if uuid in self.indicates else 0)
            self.characteristics[uuid] = Characteristic(uuid, properties, "WRITEABLE", value)
        if self.begins_with:
            self.characteristics[self.begins_with].on("subscription", lambda *_: self.begin())
        self.device = await radio.station([Service(self.service, list(self.characteristics.values()))])
        self.device.on("connection", lambda link: link.on("disconnection", lambda _: self._end()))
        await self.advertise()

    async def advertise(self):
        uuid = bytes(UUID(self.service))
        kind = {2: 0x03, 16: 0x07}[len(uuid)]
        data = bytes(AdvertisingData([(0x09, self.name.encode()), (kind, uuid)]))
        await self.device.start_advertising(
            advertising_data=data, auto_restart=True, advertising_interval_min=20, advertising_interval_max=20
        )

    async def drop_link(self):
        for link in list(self.device.connections.values()):
            await link.disconnect()

    async def power_off(self):
        self._end()
        await self.drop_link()
        await asyncio.sleep(0.05)
        await self.device.stop_advertising()

    def begin(self):
        self._end()
        self._task = asyncio.ensure_future(self.send())

    async def notify(self, uuid, data):
        await self.device.notify_subscribers(self.characteristics[uuid], bytes(data))

    async def ticks(self, period_s):
        """0, 1, 2, … each at its time, however late the one before was."""
        loop = asyncio.get_running_loop()
        self.began = loop.time()
        for number in count():
            await asyncio.sleep(self.began + (number + 1) * period_s - loop.time())
            yield number

    def on_write(self, uuid, data):
        pass

    def _written(self, uuid, data):
        self.written.append((uuid, data))
        self.on_write(uuid, data)

    def _end(self):
        if self._task is not None:
            self._task.cancel()


class Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, scanning_mode, *, radio, **_):
        super().__init__(detection_callback, service_uuids)
        self._radio = radio

    async def start(self):
        self.seen_devices = {}
        self._central = await self._radio.station()
        self._central.on("advertisement", self._heard)
        await self._central.start_scanning()

    async def stop(self):
        await self._central.stop_scanning()

    def _heard(self, advertisement):
        fields = dict(advertisement.data.ad_structures)
        name = fields.get(0x09, b"").decode()
        uuids = [long_form(UUID.from_bytes(fields[kind])) for kind in (0x03, 0x07) if kind in fields]
        data = AdvertisementData(name, {}, {}, uuids, None, -50, ())
        address = advertisement.address.to_string(False)
        self.call_detection_callbacks(self.create_or_update_device(address, address, name, None, data), data)


class Client(BaseBleakClient):
    name, mtu_size = "virtual", 247

    def __init__(self, device, *, radio, **options):
        super().__init__(device, **options)
        self._radio, self._link = radio, None

    @property
    def is_connected(self):
        return self._link is not None

    async def connect(self, pair, **_):
        central = await self._radio.station()
        self._link = await central.connect(Address(self.address))
        self._link.on("disconnection", self._lost)
        peer = Peer(self._link)
        await peer.request_mtu(self.mtu_size)
        self.services = BleakGATTServiceCollection()
        for found in await peer.discover_services():
            service = BleakGATTService(found, found.handle, long_form(found.uuid))
            self.services.add_service(service)
            for each in await found.discover_characteristics():
                properties = [name for name, bit in (("write", 0x08), ("notify", 0x10)) if each.properties & bit]
                made = BleakGATTCharacteristic(
                    each, each.handle, long_form(each.uuid), properties, lambda: 244, service
                )
                self.services.add_characteristic(made)

    async def disconnect(self):
        if self._link is not None:
            with contextlib.suppress(Exception):
                await self._link.disconnect()

    async def write_gatt_char(self, characteristic, data, response):
        await characteristic.obj.write_value(bytes(data), with_response=response)

    async def start_notify(self, characteristic, callback, **_):
        await characteristic.obj.subscribe(lambda value: callback(bytearray(value)))

    async def _unused(self, *_, **__):
        raise BleakError("no driver needs this")

    pair = unpair = read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = stop_notify = _unused

    def _lost(self, _):
        self._link = None
        if self._disconnected_callback is not None:
            self._disconnected_callback()
