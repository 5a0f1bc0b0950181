"""A light for each live channel, from the same judgements as the checks before recording."""

from collections.abc import Collection

from ...analysis.live import readiness
from ...analysis.live.device_status import ChannelStatus
from ...analysis.model import Channel, Kind
from ...analysis.signals.flags import ADVICE
from .analysis import LiveAnalysis
from .station import Station


def channel_statuses(
    station: Station, analysis: LiveAnalysis, confirmed: Collection[Channel]
) -> dict[str, ChannelStatus]:
    """Without the muscles whose signals are still too short to be judged."""
    qualities, doubts, unzeroed = analysis.monitor.quality(), analysis.sensors.doubts, station.unzeroed
    statuses = {}
    for link, _, channel in station.inputs:
        name = channel.name
        if link.state in ("silent", "failed"):
            statuses[name] = ChannelStatus("No signal", "alarm", f"{link.name} sends nothing. See its card.")
        elif channel in unzeroed:
            statuses[name] = ChannelStatus("Needs a zero", "warning", readiness.zero_advice(channel))
        elif name in doubts:
            statuses[name] = ChannelStatus(doubts[name].name, "alarm", doubts[name].text)
        elif channel.kind.is_sensor and (calibration := readiness.check_calibration(channel)).state != "good":
            light = "warning" if calibration.state == "problem" else "waiting"
            statuses[name] = ChannelStatus("Not calibrated", light, calibration.text)
        elif name in qualities and (flags := qualities[name].names):
            advice = " ".join(f"{flag[0].upper()}{flag[1:]}: {ADVICE[flag]}" for flag in flags)
            statuses[name] = ChannelStatus(advice.partition(":")[0], "warning", advice)
        elif channel.kind in (Kind.OTHER, Kind.TRIGGER, Kind.STROKE_COUNT):
            statuses[name] = ChannelStatus("Not judged", "waiting")
        elif name in qualities or not channel.kind.is_muscle:
            statuses[name] = ChannelStatus("Confirmed" if channel in confirmed else "Good", "good")
    return statuses
