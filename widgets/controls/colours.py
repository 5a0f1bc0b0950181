"""Light and dark colours, for the window and for reports. Left is always blue and right always orange."""

from dataclasses import dataclass

from ...analysis.model.channels import Side


@dataclass(frozen=True)
class Colours:
    window: str
    paper: str
    ink: str
    muted: str
    faint: str
    left: str
    right: str
    neutral: str
    accent: str
    good: str
    warning: str
    alarm: str
    later: str
    series: tuple[str, ...]

    def of_side(self, side: Side) -> str:
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(side, self.neutral)

    def of_series(self, colour: str | int) -> str:
        """A chart's colour: one of these by name, or the number of a series."""
        return str(getattr(self, colour)) if isinstance(colour, str) else self.series[colour % len(self.series)]


# fmt: off
LIGHT = Colours("#f1f3f5", "#ffffff", "#1b1f23", "#5c6670", "#d5dade", "#0072b2", "#d55e00", "#4d7f70",
                "#3d5a80", "#1a7f45", "#946200", "#c01c28", "#a23b9c",
                ("#117766", "#aa3377", "#997700", "#332288", "#33aacc", "#444444"))
DARK = Colours("#24282d", "#16191c", "#e8eaed", "#a0a9b2", "#3c434a", "#56b4e9", "#e69f00", "#7fbfab",
               "#5579a8", "#57d38c", "#f5d547", "#ff7b72", "#e08ad8",
               ("#55ccaa", "#ee88bb", "#ddcc55", "#a099ff", "#88ddee", "#cccccc"))
# fmt: on
