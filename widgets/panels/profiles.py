"""Mean ± SD over the cycle, the two sides of a muscle in one plot."""

import pyqtgraph as pg

from ...analysis.channels import Channel
from ...analysis.result import Part, Result
from ...analysis.units import shown_unit
from ..controls import button
from ..theme import colours
from .base import Panel, flagged_name, sides_key

_COLUMNS = 5


class ProfilesPanel(Panel):
    title = "Profiles"
    parts = Part.PROFILES
    table_name = "profiles"
    hint = "The table counts from the catch, or crank zero."

    def __init__(self) -> None:
        super().__init__()
        self.add_view_choice()
        self.curves_button = button("Save curves…", lambda: self.table_save_requested.emit("profile_curves"), "As CSV")
        self.saving.insertWidget(0, self.curves_button)

    def draw(self, result: Result) -> None:
        groups: dict[tuple[str, str], list[Channel]] = {}
        for channel in result.profiled:
            paired = channel.muscle and channel.side
            groups.setdefault((channel.muscle if paired else f" {channel.name}", channel.value_unit), []).append(
                channel
            )
        axis = self.axis(result)
        rows = -(-len(groups) // _COLUMNS)
        columns = -(-len(groups) // rows)
        self.begin(result, f"mean ± SD of {len(result.cycles.used)} cycles", sides_key(), 30 + 130 * rows)
        for index, ((_, unit), channels) in enumerate(groups.items()):
            title = " ".join(flagged_name(result, channel, with_flags=False) for channel in channels)
            x_title = axis.title if index + columns >= len(groups) else ""
            plot = self.figure.add_plot(*divmod(index, columns), x_title, shown_unit(unit), title)
            axis.frame(plot)
            for channel in channels:
                if profile := result.profiles.get(channel.name):
                    colour = colours().of_side(channel.side)
                    axis.band(plot, profile.mean - profile.sd, profile.mean + profile.sd, colour)
                    plot.addItem(pg.PlotCurveItem(*axis.curve(profile.mean), pen=colour, antialias=True))
