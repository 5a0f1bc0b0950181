"""Mean ± SD over the cycle, the two sides of a muscle in one plot."""

from ...analysis.methods.base.result import Part, Result
from ...analysis.model.channels import Channel
from ..controls.theme import colours
from .base import Panel, flagged_name, sides_key

_COLUMNS = 5


class ProfilesPanel(Panel):
    title = "Profiles"
    parts = Part.PROFILES
    needs = "profiles"
    tables = (("profiles", "Summary"), ("profile_curves", "Mean curves"), ("cycle_curves", "Every cycle"))
    has_polar = True
    hint = "The table counts from the catch, or crank zero."

    def __init__(self) -> None:
        super().__init__()
        self.add_view_choice()

    def draw(self, result: Result) -> None:
        groups: dict[tuple[str, str], list[Channel]] = {}
        for channel in result.profiled:
            paired = channel.muscle and channel.side
            groups.setdefault(
                (channel.muscle if paired else f" {channel.name}", result.profile_unit(channel)), []
            ).append(channel)
        axis = self.axis(result)
        rows = -(-len(groups) // _COLUMNS)
        columns = -(-len(groups) // rows)
        self.begin(result, f"mean ± SD of {len(result.cycles.used)} cycles", sides_key(), 30 + 130 * rows)
        for index, ((_, unit), channels) in enumerate(groups.items()):
            title = " ".join(flagged_name(result, channel, with_flags=False) for channel in channels)
            plot = axis.add_plot(self.figure, *divmod(index, columns), unit, title, index + columns >= len(groups))
            for channel in channels:
                if profile := result.profiles.get(channel.name):
                    colour = colours().of_side(channel.side)
                    axis.band(plot, profile.mean - profile.sd, profile.mean + profile.sd, colour)
                    axis.line(plot, profile.mean, colour)
