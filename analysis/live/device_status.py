"""What the Devices screen says of a device and of a channel."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DeviceStatus:
    """`light` is good, warning, alarm, waiting or off. `advice` is what to know or do, and `detail` for the curious."""

    name: str
    state: str
    light: str
    facts: str = ""
    advice: str = ""
    detail: str = ""
    measured_hz: float | None = None
    is_on: bool = True


@dataclass(frozen=True)
class ChannelStatus:
    """`state` is a word or two, and `text` the cause and the remedy."""

    state: str
    light: str
    text: str = ""
