"""Delsys Trigno EMG, through the TCP interface of the Trigno Control Utility."""

import re
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from pydantic import Field

from ...analysis.model import VOLTS, Channel, FormModel, InputError, Kind, known_unit, parse_number
from ..store import Stream
from . import tcp
from .base import MISSING_S, Batch, Clock, Cue, Device, missing_parts
from .trigno_frames import SLOTS, EmgDecoder

REPLY_S = 5.0
FRAME_S = 0.0135
LEGACY_PORT = 50041
LEAST_EMG_GAIN = 50
"""EMG is amplified 150 or 300 times. A voltage with much less gain comes from another kind of sensor."""
_REFUSALS = ("INVALID COMMAND", "CANNOT COMPLETE")
_END = b"\r\n\r\n"


class TrignoSettings(FormModel):
    host: str = Field("127.0.0.1", title="Address", min_length=1)
    port: int = Field(50040, title="Command port", ge=1, le=65535)
    emg_port: int = Field(50043, title="EMG port", description="50041 for legacy sensors.", ge=1, le=65535)


@dataclass(frozen=True)
class _Source:
    """Where a channel comes from. A sensor in its dock has no `column` on the EMG port."""

    sensor: int
    channel: Channel
    column: int | None


def compatible_rate_hz(emg_port: int, upsampling: bool) -> float:
    """Backwards compatibility fixes the samples of a frame, whatever the base says of them."""
    return 2000.0 if upsampling else (26 if emg_port == LEGACY_PORT else 15) / FRAME_S


class Trigno(Device):
    """It changes none of the base's settings, which belong to the lab."""

    title = "Delsys Trigno"
    how = "Start the Trigno Control Utility and pair the sensors in it. The address is that of the computer it runs on."
    when_silent = "Legacy sensors use EMG port 50041, newer ones 50043. The base's start trigger must be off."
    Settings = TrignoSettings
    _commands: socket.socket | None = None
    _data: socket.socket | None = None
    _sources: tuple[_Source, ...] = ()
    _in_trial = False

    def start(self, clock: Clock) -> None:
        settings: TrignoSettings = self.settings
        refused = "Start the Trigno Control Utility, and check its ports."
        self._clock, self._replies = clock, b""
        self._commands = tcp.connect(settings.host, settings.port, refused)
        if "Delsys" not in (greeting := self._reply("connecting")):
            raise InputError(f"Port {settings.port} answers '{greeting[:60]}', which is not a Trigno's greeting.")
        self._command("ENDIAN LITTLE")
        if re.search(r"(^|START\W+)(ON|YES|ARMED)\b", self._ask("TRIGGER?").upper()):
            raise InputError(
                "The base's start trigger is armed, so it would send nothing until a pulse comes. "
                "Switch the start trigger off in the Trigno Control Utility."
            )
        self._sources = self._choose([source for sensor in range(1, SLOTS + 1) for source in self._sources_of(sensor)])
        channels = tuple(source.channel for source in self._sources)
        self._stream = Stream(name="Trigno EMG", rate_hz=self._rate_hz(), channels=channels, shows_losses=False)
        self._decoder = EmgDecoder([s.column for s in self._sources], [c.kind is Kind.EMG for c in channels])
        self._data = tcp.connect(settings.host, settings.emg_port, refused)
        self._command("START")

    def cue(self, cue: Cue) -> None:
        self._in_trial = cue is not Cue.WATCH

    def describe(self) -> list[Stream]:
        return [self._stream]

    def blocks(self) -> Iterator[Batch]:
        assert self._data is not None
        while True:
            data = tcp.receive(self._data)
            blocks = self._decoder.feed(data, self._clock.now_s())
            dropped = self._decoder.zeros > MISSING_S * self._stream.rate_hz
            off = [s.sensor for s, has in zip(self._sources, dropped, strict=True) if has or s.column is None]
            self.fault = missing_parts(_named(off), "Check dock, battery and range, then connect again.")
            yield blocks

    def stop(self) -> None:
        tcp.hang_up(self._commands, b"STOP" + _END + b"QUIT" + _END)
        tcp.hang_up(self._data)
        self._commands = self._data = None

    def _rate_hz(self) -> float:
        compatible, upsampling = self._is_on("BACKWARDS COMPATIBILITY?"), self._is_on("UPSAMPLING?")
        if compatible and upsampling is not None:
            return compatible_rate_hz(self.settings.emg_port, upsampling)
        samples, interval_s = self._number("MAX SAMPLES EMG?"), self._number("FRAME INTERVAL?")
        if not (samples > 0 and interval_s > 0 and samples / interval_s <= 20_000):
            raise InputError(f"The base reports {samples:g} samples every {interval_s:g} s. Pair an EMG sensor.")
        return samples / interval_s

    def _sources_of(self, sensor: int) -> list[_Source]:
        if not self._is_on(f"SENSOR {sensor} PAIRED?"):
            return []
        counting = f"SENSOR {sensor} EMGCHANNELCOUNT?"
        if self._is_on(f"SENSOR {sensor} ACTIVE?") is False:
            count = min(int(self._optional_number(counting) or 1), SLOTS)
            return [_Source(sensor, self._channel(sensor, n + 1, count), None) for n in range(count)]
        first, count = int(self._number(f"SENSOR {sensor} STARTINDEX?")) - 1, int(self._number(counting))
        if count and not 0 <= first <= SLOTS - count:
            raise InputError(f"Sensor {sensor} reports a place outside the EMG port. Pair it again.")
        return [_Source(sensor, self._channel(sensor, n + 1, count), first + n) for n in range(count)]

    def _channel(self, sensor: int, number: int, count: int) -> Channel:
        """The EMG port also carries the first signals of sensors that measure something else."""
        stated = self._ask(f"SENSOR {sensor} CHANNEL {number} UNITS?")
        # A degree sign arrives as a question mark.
        unit = "V" if stated.upper() in _REFUSALS else known_unit(stated.replace("?", "°")) or stated[:20]
        gain = self._optional_number(f"SENSOR {sensor} CHANNEL {number} GAIN?")
        is_emg = unit in VOLTS and not (gain and gain < LEAST_EMG_GAIN)
        suffix = f" {number}" if count > 1 else ""
        name = f"Sensor {sensor} EMG{suffix}"
        if not (is_emg or self.context.describes(name)):
            name = f"Sensor {sensor} signal{suffix}"
        return Channel(name=name, label=name, kind=Kind.EMG if is_emg else Kind.OTHER, unit=unit)

    def _choose(self, found: list[_Source]) -> tuple[_Source, ...]:
        """A docked sensor is left out, unless the rig expects it. A running trial keeps its channels."""
        if self._in_trial:
            columns = {source.channel: source.column for source in found}
            return tuple(replace(source, column=columns.get(source.channel)) for source in self._sources)
        if not found:
            raise InputError("No EMG sensor is paired. Pair one in the Trigno Control Utility.")
        if all(source.column is None for source in found):
            raise InputError("Every paired sensor is docked or switched off. Take one out of its dock and wake it.")
        chosen = tuple(s for s in found if s.column is not None or self.context.describes(s.channel.name))
        docked = ", ".join(_named([source.sensor for source in found if source not in chosen]))
        self.notice = f"Docked or off, and left out: {docked}. To add one, wake it and connect again." if docked else ""
        return chosen

    def _is_on(self, query: str) -> bool | None:
        """None where this version of the Control Utility does not know the query."""
        return {"YES": True, "ON": True, "NO": False, "OFF": False}.get(self._ask(query).upper().rpartition(" ")[2])

    def _optional_number(self, query: str) -> float | None:
        reply = self._ask(query)
        try:
            return parse_number(reply)
        except InputError:
            return None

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
        reply = self._ask(query)
        with suppress(InputError):
            return parse_number(reply)
        raise InputError(f"The base answered {query} with '{reply[:60]}'. Restart the Control Utility.")


def _named(sensors: list[int]) -> list[str]:
    return [f"Sensor {sensor}" for sensor in sorted(set(sensors))]
