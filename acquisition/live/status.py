"""The state of a rig's devices, in words."""

from ...analysis.live.device_status import DeviceStatus
from ...analysis.model import counted
from ...analysis.signals.clocks import fit_clock
from ...analysis.signals.rates import LEAST_ERROR
from .link import Link
from .rig import DeviceEntry, Rig
from .station import Station

_STATES = {
    "connecting": ("Connecting", "waiting"),
    "streaming": ("Streaming", "good"),
    "silent": ("Silent", "alarm"),
    "failed": ("Not reached; trying again", "alarm"),
}
_OFF = "Left out of today's trials. Its channel map and calibration are kept, and tomorrow it is expected again."


def device_statuses(rig: Rig, station: Station | None) -> list[DeviceStatus]:
    links = {link.name: link for link in station.links} if station else {}
    statuses = []
    for name, entry in zip(rig.names, rig.devices, strict=True):
        facts = f"{counted(len(entry.channels), 'channel')} in its map" if entry.channels else "No channel map yet"
        if entry.is_off:
            statuses.append(DeviceStatus(name, "Not today", "off", facts, _OFF, is_on=False))
        elif name in links:
            statuses.append(_of_link(links[name], entry, facts))
        else:
            statuses.append(DeviceStatus(name, "Not connected", "off", facts, "Choose Connect to start it."))
    return statuses


def _of_link(link: Link, entry: DeviceEntry, facts: str) -> DeviceStatus:
    """`facts` stand until the device has described itself."""
    state, light = _STATES[link.state]
    if link.fault or (link.rate_alarm and link.state == "streaming"):
        state, light = "Incomplete" if link.fault else "Wrong rate", "warning"
    problem = link.problem or (entry.unknown_channels(link.feed.streams) if link.feed else link.device.how)
    advice = " ".join(filter(None, (problem, link.fault, link.rate_alarm, link.device.notice)))
    if link.feed is None:
        return DeviceStatus(link.name, state, light, facts, advice)
    stated_hz = max((stream.rate_hz for stream in link.feed.streams), default=0.0)
    measured_hz, timing = _measured(link, stated_hz)
    channels = counted(sum(len(stream.channels) for stream in link.feed.streams), "channel")
    facts = f"{channels} at {measured_hz or stated_hz:.5g} Hz" if stated_hz else f"{channels}, as they are reported"
    source = f"Source: {link.device.source}" if link.device.source != link.device.title else ""
    return DeviceStatus(link.name, state, light, facts, advice, f"{source}\n{timing}".strip(), measured_hz)


def _measured(link: Link, stated_hz: float) -> tuple[float | None, str]:
    """The rate of the device's fastest stream, from its latest blocks, and a few lines on it."""
    if link.feed is None or not stated_hz:
        return None, ""
    segments, device_s, host_s = link.feed.rates.recent_timing().T
    if link.state != "streaming" or (ratio := link.feed.rates.ratio) is None or len(host_s) < 4:
        return None, f"Stated rate: {stated_hz:.2f} Hz"
    fit = fit_clock(segments, device_s / ratio, host_s, LEAST_ERROR)
    measured_hz, timing = stated_hz * ratio / fit.slope, f"±{1000 * fit.uncertainty_s:.1f} ms"
    return measured_hz, f"Stated rate: {stated_hz:.2f} Hz\nMeasured: {measured_hz:.2f} Hz\nTiming: {timing}"
