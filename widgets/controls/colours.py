"""Light and dark colours, for the window and for reports. Left is always blue and right always orange."""

from dataclasses import dataclass

from ...analysis.model import Side


@dataclass(frozen=True)
class Colours:
    window: str
    paper: str
    ink: str
    muted: str
    faint: str
    edge: str
    disabled: str
    left: str
    right: str
    neutral: str
    accent: str
    on_accent: str
    good: str
    warning: str
    alarm: str
    later: str
    series: tuple[str, ...]
    stop: str = "#c01c28"
    on_stop: str = "#ffffff"

    def of_side(self, side: Side) -> str:
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(side, self.neutral)

    def of_series(self, colour: str | int) -> str:
        """A chart's colour: one of these by name, or the number of a series."""
        return str(getattr(self, colour)) if isinstance(colour, str) else self.series[colour % len(self.series)]


# fmt: off
LIGHT = Colours(window="#f1f3f5", paper="#ffffff", ink="#1b1f23", muted="#5c6670", faint="#d5dade", edge="#b9c1c9",
                disabled="#8b939b", left="#0072b2", right="#d55e00", neutral="#4d7f70", accent="#4a47b5",
                on_accent="#ffffff", good="#1a7f45", warning="#946200", alarm="#c01c28", later="#a23b9c",
                series=("#117766", "#aa3377", "#997700", "#332288", "#33aacc", "#444444"))
DARK = Colours(window="#24282d", paper="#16191c", ink="#e8eaed", muted="#a0a9b2", faint="#3c434a", edge="#535c65",
               disabled="#757e87", left="#56b4e9", right="#e69f00", neutral="#7fbfab", accent="#a5a3ff",
               on_accent="#14142e", good="#57d38c", warning="#f5d547", alarm="#ff7b72", later="#e08ad8",
               series=("#55ccaa", "#ee88bb", "#ddcc55", "#a099ff", "#88ddee", "#cccccc"))
# fmt: on
