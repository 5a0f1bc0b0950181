"""The next step from a panel that has nothing to show."""

from dataclasses import dataclass

from ...analysis.methods import METHODS
from ...analysis.methods.base.places import CHANNELS, SETTINGS, TRACES

LEG = "leg"


@dataclass(frozen=True)
class Remedy:
    """`target` is that of a `Place`, or `LEG`."""

    caption: str
    icon: str
    target: str


_CHANNELS = Remedy("Describe the channels…", "format-list-bulleted", CHANNELS)
_NAMED = {
    **{f"{own.title} panel": Remedy(f"Go to {own.title}", "arrow-right", own.name) for own in METHODS},
    "Leg…": Remedy("Measure the leg…", "ruler", LEG),
    "Settings": Remedy("Open the settings", "tune-variant", SETTINGS),
    "Traces": Remedy("Go to Traces", "arrow-right", TRACES),
    "Channels": _CHANNELS,
    "strokes": Remedy("Go to Cycles", "arrow-right", "cycles"),
    "window": Remedy("Open the settings", "tune-variant", SETTINGS),
}


def remedy_for(lack: str) -> Remedy:
    """A method that lacks something names the place where it is put right. Most often that is the channels."""
    return next((remedy for words, remedy in _NAMED.items() if words in lack), _CHANNELS)
