"""OT Bioelettronica Due+ and Muovi probes, behind a SyncStation or directly."""

import socket
from collections.abc import Iterator

from pydantic import Field, field_validator, model_validator

from ...analysis.settings import FormModel
from ..streams import Clock, Stream
from . import otb_frames as wire
from . import tcp
from .base import Batch, Context, Device, Found


class StationSettings(FormModel):
    host: str = Field("192.168.76.1", title="Address", min_length=1)
    port: int = Field(54320, title="Port", ge=1, le=65535)
    due_plus: int = Field(0, title="Due+ probes", ge=0, le=8)
    muovi: int = Field(0, title="Muovi probes", ge=0, le=4)

    @model_validator(mode="after")
    def _has_a_probe(self) -> "StationSettings":
        if not self.due_plus + self.muovi:
            raise ValueError("A SyncStation needs at least one probe: set due_plus or muovi.")
        return self


class ProbeSettings(FormModel):
    interface: str = Field(title="This computer's address")
    port: int = Field(54321, title="Port", ge=1, le=65535)
    wait_s: float = Field(30.0, title="Wait for the probe (s)", gt=0, le=3600)

    _one_interface = field_validator("interface")(tcp.one_interface)


class _Otb(Device):
    _socket: socket.socket | None = None
    _decoder: wire.FrameDecoder
    _clock: Clock
    _farewell = wire.STOP

    def describe(self) -> list[Stream]:
        return [self._decoder.stream()]

    def blocks(self) -> Iterator[Batch]:
        assert self._socket is not None
        while True:
            data = tcp.receive(self._socket)
            yield self._decoder.feed(data, self._clock.now_s())

    def stop(self) -> None:
        tcp.hang_up(self._socket, self._farewell)
        self._socket = None


class SyncStation(_Otb):
    title = "OTB SyncStation"
    how = "Connect the station by Ethernet and switch the probes on. Probes are taken in order from the first slot."
    when_silent = "Check the number of probes."
    Settings = StationSettings
    _farewell = wire.STATION_STOP

    def start(self, clock: Clock) -> None:
        settings: StationSettings = self.settings
        probes = [*map(wire.muovi, range(settings.muovi)), *map(wire.due_plus, range(settings.due_plus))]
        self._clock, self._decoder = clock, wire.FrameDecoder(probes, with_station=True)
        self._socket = tcp.connect(settings.host, settings.port, "Close OTBioLab, and check the address and port.")
        self._socket.sendall(wire.station_start(probes))


class DuePlus(_Otb):
    title = "OTB Due+"
    how = "Join the probe's Wi-Fi, then choose this computer's address on it. The probe calls the computer."
    scans_for = "this computer's addresses"
    Settings = ProbeSettings
    _probe = wire.due_plus(0)

    @classmethod
    def scan(cls, context: Context) -> list[Found]:
        return tcp.interfaces()

    def start(self, clock: Clock) -> None:
        settings: ProbeSettings = self.settings
        self._clock, self._decoder = clock, wire.FrameDecoder([self._probe], with_station=False)
        self._socket = tcp.accept(settings.interface, settings.port, settings.wait_s, self.context)
        self._socket.sendall(wire.START)


class Muovi(DuePlus):
    title = "OTB Muovi"
    _probe = wire.muovi(0)
