"""The state of a rig's devices, as a table."""

from ...analysis.figures import Cell, Column, Table
from ...analysis.signals.clocks import fit_clock
from ...analysis.signals.rates import LEAST_ERROR
from .link import Link
from .rig import Rig
from .station import Station

_COLUMNS = (
    Column("device", "Device"),
    Column("state", "State"),
    Column("channels", "Channels"),
    Column("stated_hz", "Stated rate (Hz)", ".2f"),
    Column("measured_hz", "Measured rate (Hz)", ".2f"),
    Column("uncertainty_ms", "Timing (± ms)", ".1f"),
    Column("source", "Source"),
)
_STATES = {"connecting": "… connecting", "streaming": "● streaming", "silent": "▲ silent", "failed": "▲ retrying"}


def device_advice(station: Station) -> list[str]:
    lines = []
    for link, entry in zip(station.links, station.rig.devices, strict=True):
        advice = link.problem or (entry.unknown_channels(link.feed.streams) if link.feed else link.device.how)
        lines += [f"{link.name}: {text}" for text in (advice, link.fault, link.rate_alarm, link.device.notice) if text]
    return lines


def device_table(rig: Rig, station: Station | None) -> Table:
    if station is None:
        return Table(_COLUMNS, tuple((name, "not connected", None, None, None, None, "") for name in rig.names))
    rows = []
    for link in station.links:
        channels = sum(len(stream.channels) for stream in link.feed.streams) if link.feed else None
        state = "▲ wrong rate" if link.rate_alarm and link.state == "streaming" else _STATES[link.state]
        rows.append((link.name, "▲ incomplete" if link.fault else state, channels, *_rates(link), link.device.source))
    return Table(_COLUMNS, tuple(rows))


def _rates(link: Link) -> tuple[Cell, Cell, Cell]:
    """Of the device's fastest stream, from its latest blocks."""
    feed = link.feed
    stated_hz = max((stream.rate_hz for stream in feed.streams), default=0.0) if feed else 0.0
    if feed is None or not stated_hz:
        return ("events" if feed else None), None, None
    segments, device_s, host_s = feed.rates.recent_timing().T
    if link.state != "streaming" or (ratio := feed.rates.ratio) is None or len(host_s) < 4:
        return float(stated_hz), None, None
    fit = fit_clock(segments, device_s / ratio, host_s, LEAST_ERROR)
    return float(stated_hz), stated_hz * ratio / fit.slope, 1000 * fit.uncertainty_s
