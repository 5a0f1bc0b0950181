"""OT Bioelettronica Due+ and Muovi probes, behind a SyncStation or directly."""

import re
import socket
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field, field_validator, model_validator

from ...analysis.model import Channel, ChannelEdits, FormModel
from ..store import Stream
from . import otb_frames as wire
from . import tcp
from .base import MISSING_S, Batch, Clock, Context, Device, Found, missing_parts

MOST_DUE_PLUS, MOST_MUOVI = 8, 4


class StationSettings(FormModel):
    """A count takes the first slots. Slots are numbered from 1 for each kind of probe, as the probes are."""

    host: str = Field("192.168.76.1", title="Address", min_length=1)
    port: int = Field(54320, title="Port", ge=1, le=65535)
    due_plus: int = Field(0, title="Due+ probes", ge=0, le=MOST_DUE_PLUS)
    due_plus_slots: str = Field("", title="Due+ slots", description="Such as 3, 6. Blank takes the first ones.")
    muovi: int = Field(0, title="Muovi probes", ge=0, le=MOST_MUOVI)
    muovi_slots: str = Field("", title="Muovi slots", description="Such as 2, 4. Blank takes the first ones.")

    @property
    def probes(self) -> list[wire.Probe]:
        """In the order of the station's frames."""
        muovi = _slots("Muovi", self.muovi, self.muovi_slots, MOST_MUOVI)
        due_plus = _slots("Due+", self.due_plus, self.due_plus_slots, MOST_DUE_PLUS)
        return [*(wire.muovi(slot - 1) for slot in muovi), *(wire.due_plus(slot - 1) for slot in due_plus)]

    @field_validator("due_plus_slots", "muovi_slots", mode="before")
    @classmethod
    def _as_text(cls, slots: object) -> str:
        return ", ".join(map(str, slots)) if isinstance(slots, list) else str(slots)

    @model_validator(mode="after")
    def _has_a_probe(self) -> "StationSettings":
        if not self.probes:
            raise ValueError("A SyncStation needs at least one probe: set due_plus or muovi, or their slots.")
        return self


def _slots(kind: str, count: int, listed: str, most: int) -> list[int]:
    words = re.findall(r"[^\s,;]+", listed)
    if not set(words) <= {str(slot + 1) for slot in range(most)} or len(set(words)) < len(words):
        raise ValueError(f"The {kind} slots are '{listed[:60]}'; expected different numbers of 1-{most}, such as 2, 4.")
    if words and count not in (0, len(words)):
        raise ValueError(
            f"The {kind} slots are '{listed}', but {count} probes are set. Set the probes to 0 to use them."
        )
    return sorted(map(int, words)) or list(range(1, count + 1))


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
            blocks = self._decoder.feed(data, self._clock.now_s())
            self.fault = missing_parts(self._decoder.silent_probes(MISSING_S), "Check power, range and the slots.")
            yield blocks

    def stop(self) -> None:
        tcp.hang_up(self._socket, self._farewell)
        self._socket = None


class SyncStation(_Otb):
    title = "OTB SyncStation"
    how = "Connect the station by Ethernet and switch the probes on. Give the number of probes, or list their slots."
    when_silent = "Check the probes and their slots."
    Settings = StationSettings
    _farewell = wire.STATION_STOP

    @classmethod
    def upgrade(cls, settings: Mapping[str, Any], channels: ChannelEdits) -> ChannelEdits:
        """Rigs that were saved without slots calibrated the load cell at the other inputs' scale."""
        if "due_plus_slots" in settings or not settings.keys() >= {"host", "port", "due_plus", "muovi"}:
            return channels
        too_large = wire.STATION_INPUTS_MV["AUX 1"] / wire.STATION_INPUTS_MV["Load cell"]
        upgraded = dict(channels)
        for name, edit in channels.items():
            if name.casefold() == "load cell":
                cell = Channel(name=name).edited(edit)
                mended = {"scale": cell.scale * too_large} if "scale" in edit else {"offset": cell.offset / too_large}
                upgraded[name] = {**edit, **mended}
        return upgraded

    def start(self, clock: Clock) -> None:
        settings: StationSettings = self.settings
        probes = settings.probes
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
