"""Home-built sensors that send lines of numbers, over USB serial or the Nordic UART service."""

import errno
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import Field

from ...analysis.model import InputError
from ..store import Block, Stream
from .base import Batch, Clock, Context, Device, Found
from .bluetooth import BluetoothDevice, BluetoothSettings
from .number_lines import LineDecoder, LineSettings

if TYPE_CHECKING:
    from serial import Serial

UART_SERVICE, UART_NOTIFY = (f"6e40000{digit}-b5a3-f393-e0a9-e50e24dcca9e" for digit in (1, 3))


class SerialSettings(LineSettings):
    port: str = Field(title="Serial port", description="For example COM3 or /dev/ttyACM0.", min_length=1)
    baud: int = Field(115200, title="Baud rate", ge=300, le=12_000_000)


class UartSettings(LineSettings, BluetoothSettings):
    pass


class _Lines(Device):
    when_silent = "Each line must have as many numbers as there are columns; on serial, check the baud rate."

    def __init__(self, settings: LineSettings, context: Context) -> None:
        super().__init__(settings, context)
        self._decoder = LineDecoder(settings)
        self.silence_s = 1 + 2 / settings.rate_hz
        self.encoders = self._decoder.encoder_names

    @property
    def encoder_resets(self) -> int:
        return self._decoder.encoder_resets

    def describe(self) -> list[Stream]:
        return [self._decoder.stream()]


class SerialLines(_Lines):
    title = "Home-built, USB serial"
    how = (
        "Plug the board in and close any serial monitor. Name each number of its lines; 'counter' is its sample count."
    )
    scans_for = "serial ports"
    Settings = SerialSettings
    _port: "Serial | None" = None

    @classmethod
    def scan(cls, context: Context) -> list[Found]:
        from serial.tools.list_ports import comports

        return [Found(f"{port.device} ({port.description})", {"port": port.device}) for port in sorted(comports())]

    def start(self, clock: Clock) -> None:
        from serial import Serial

        self._clock = clock
        self._decoder.restart()
        try:
            self._port = Serial(self.settings.port, self.settings.baud, timeout=0.05, exclusive=True)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot open {self.settings.port}: {_advice(error)}") from None

    def blocks(self) -> Iterator[Batch]:
        assert self._port is not None
        while True:
            time.sleep(0.004)
            try:
                data = self._port.read(1)
                data += self._port.read(self._port.in_waiting)
            except OSError:
                raise InputError("The serial port has gone. Check the USB cable.") from None
            yield self._decoder.feed(data, self._clock.now_s())

    def stop(self) -> None:
        if self._port is not None:
            self._port.close()
        self._port = None


class UartLines(_Lines, BluetoothDevice):
    title = "Home-built, Bluetooth UART"
    how = "Power the board. It must advertise the Nordic UART service and notify its lines there."
    Settings = UartSettings
    service = UART_SERVICE

    async def prepare(self) -> None:
        self._decoder.restart()
        await self.listen(UART_NOTIFY)

    def decode(self, uuid: str, data: bytes, arrival_s: float) -> list[Block]:
        return self._decoder.feed(data, arrival_s)


def _advice(error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows pyserial gives no code, and a port that another program holds is "denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "the port is in use. Close the serial monitor, or any other ergomyo."
    if code in (errno.EACCES, errno.EPERM):
        return "permission is denied. Add your user to the group dialout, then log in again."
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return "there is no such port. Plug the board in, then scan again."
    return f"{error}. Check the port and the baud rate."
