"""Mean ± SD over the cycle, the two sides of a muscle in one plot."""

from collections import defaultdict

from ...figures import Chart, side_colour, small_multiples
from ...figures.marks import SIDES, band_around
from ...model import Channel, counted, shown_unit
from ..base import Result, View
from .compute import Profiles, profile_unit, profiled


def profiles_chart(result: Result, profiles: Profiles, view: View) -> Chart:
    axis, plots = view.axis(result, polar=True), []
    together: dict[tuple[str, str], list[Channel]] = defaultdict(list)
    for channel in profiled(result):
        if channel.name in profiles:
            name = channel.muscle if channel.muscle and channel.side else channel.name
            together[name, profile_unit(result, channel)].append(channel)
    for (name, unit), channels in together.items():
        own = [(profiles[channel.name], side_colour(channel.side)) for channel in channels]
        lines = [axis.line(p.mean, colour, band_around(p.mean, p.sd)) for p, colour in own]
        if len(channels) == 1:
            plots.append(axis.plot(channels[0].name, shown_unit(unit), lines, result.flag_text(channels[0])))
        else:
            plots.append(axis.plot(name, shown_unit(unit), lines, result.named_flags(*channels)))
    caption = f"Mean ± SD of {counted(len(result.cycles.used), 'cycle')}. {result.cycles.legs_text}"
    return small_multiples(caption.strip(), plots, SIDES)
