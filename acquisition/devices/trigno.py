"""Delsys Trigno EMG, through the TCP interface of the Trigno Control Utility."""

import socket
import time
from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field

from ...analysis.channels import Channel, Kind
from ...analysis.errors import InputError
from ...analysis.settings import FormModel
from ...analysis.typed_numbers import parse_number
from ..streams import Block, Clock, Stream
from . import tcp
from .base import Batch, Device

SLOTS = 16
REPLY_S = 5.0
MOST_VOLTS = 0.1
"""The sensors' range is ±11 mV, so a value beyond this is damage."""
_END = b"\r\n\r\n"


class TrignoSettings(FormModel):
    host: str = Field("127.0.0.1", title="Address", min_length=1)
    port: int = Field(50040, title="Command port", ge=1, le=65535)
    emg_port: int = Field(50043, title="EMG port", description="50041 for legacy sensors.", ge=1, le=65535)


class EmgDecoder:
    """Sixteen little-endian floats a sample, in volts. The stream has no counter, so it shows no loss."""

    def __init__(self, columns: Sequence[int]) -> None:
        self._columns = list(columns)
        self._buffer = b""
        self._count = 0
        self._damaged = 0

    def feed(self, data: bytes, arrival_s: float) -> list[Block]:
        if self._damaged > 200:
            # Nothing marks where a sample begins, so only a new connection can restore the alignment.
            raise InputError("Its EMG port sends values that are not volts. Check the port's number.")
        self._buffer += data
        count = len(self._buffer) // (4 * SLOTS)
        if not count:
            return []
        frames = np.frombuffer(self._buffer, "<f4", count * SLOTS).reshape(count, SLOTS)[:, self._columns]
        self._buffer = self._buffer[4 * SLOTS * count :]
        # Compared as bits, because comparing a signalling NaN is an error.
        plausible = frames.view("<u4") & 0x7FFFFFFF <= np.float32(MOST_VOLTS).view(np.uint32)
        spoilt = count - int(plausible.all(axis=1).sum())
        self._damaged = max(self._damaged + 10 * spoilt - count, 0) if spoilt < count else self._damaged + count
        self._count += count
        return [Block(0, self._count - count, np.where(plausible, frames, np.float32("nan")), arrival_s)]


class Trigno(Device):
    title = "Delsys Trigno"
    how = "Start the Trigno Control Utility and pair the sensors in it. The address is that of the computer it runs on."
    when_silent = "Legacy sensors use EMG port 50041, newer ones 50043."
    Settings = TrignoSettings
    _commands: socket.socket | None = None
    _data: socket.socket | None = None

    def start(self, clock: Clock) -> None:
        settings: TrignoSettings = self.settings
        refused = "Start the Trigno Control Utility, and check its ports."
        self._clock, self._replies = clock, b""
        self._commands = tcp.connect(settings.host, settings.port, refused)
        if "Delsys" not in (greeting := self._reply("connecting")):
            raise InputError(f"Port {settings.port} answers '{greeting[:60]}', which is not a Trigno's greeting.")
        self._command("ENDIAN LITTLE")
        samples, interval_s = self._number("MAX SAMPLES EMG?"), self._number("FRAME INTERVAL?")
        if not (samples > 0 and interval_s > 0 and samples / interval_s <= 20_000):
            raise InputError(f"The base reports {samples:g} samples every {interval_s:g} s. Pair an EMG sensor.")

        columns: dict[str, int] = {}
        for sensor in range(1, SLOTS + 1):
            if self._ask(f"SENSOR {sensor} PAIRED?") == "YES":
                first = int(self._number(f"SENSOR {sensor} STARTINDEX?")) - 1
                count = int(self._number(f"SENSOR {sensor} EMGCHANNELCOUNT?"))
                if count and not 0 <= first <= SLOTS - count:
                    raise InputError(f"Sensor {sensor} reports a place outside the EMG port. Pair it again.")
                columns |= {f"Sensor {sensor} EMG{f' {n + 1}' * (count > 1)}": first + n for n in range(count)}
        if not columns:
            raise InputError("No EMG sensor is paired. Pair one in the Trigno Control Utility.")
        channels = tuple(Channel(name=name, label=name, kind=Kind.EMG, unit="V") for name in columns)
        self._stream = Stream(name="Trigno EMG", rate_hz=samples / interval_s, channels=channels)
        self._decoder = EmgDecoder(list(columns.values()))
        self._data = tcp.connect(settings.host, settings.emg_port, refused)
        self._command("START")

    def describe(self) -> list[Stream]:
        return [self._stream]

    def blocks(self) -> Iterator[Batch]:
        assert self._data is not None
        while True:
            data = tcp.receive(self._data)
            yield self._decoder.feed(data, self._clock.now_s())

    def stop(self) -> None:
        tcp.hang_up(self._commands, b"STOP" + _END + b"QUIT" + _END)
        tcp.hang_up(self._data)
        self._commands = self._data = None

    def _ask(self, command: str) -> str:
        assert self._commands is not None
        self._commands.sendall(command.encode() + _END)
        return self._reply(command)

    def _reply(self, to: str) -> str:
        assert self._commands is not None
        deadline = time.monotonic() + REPLY_S
        while _END not in self._replies:
            self.context.check()
            if time.monotonic() > deadline or len(self._replies) > 10_000:
                raise InputError(f"The Trigno Control Utility gave no reply to {to}. Check the port, or restart it.")
            self._replies += tcp.receive(self._commands)
        reply, _, self._replies = self._replies.partition(_END)
        return reply.decode("ascii", "replace").strip()

    def _command(self, command: str) -> None:
        if (reply := self._ask(command)) != "OK":
            raise InputError(f"The base answered {command} with '{reply[:60]}'. Close other programs that use it.")

    def _number(self, query: str) -> float:
        return _parse(self._ask(query), query)


def _parse(reply: str, query: str) -> float:
    try:
        return parse_number(reply)
    except InputError:
        raise InputError(f"The base answered {query} with '{reply[:60]}'. Restart the Control Utility.") from None
