"""What the methods paragraph says of the cycles."""

from ...cycles.gait import legs_alternate
from ...model import Settings

_SOURCES = {
    "handle_position": "Strokes ran from one minimum of the handle's position (the catch) to the next",
    "seat_position": "Strokes ran from one minimum of the seat's position (the catch) to the next",
    "handle_acceleration": (
        "Strokes ran from catch to catch, found as zero crossings of the integral of the handle's acceleration"
    ),
    "drive_time": "Strokes came from the monitor's stroke data, which is good to about 0.1 s",
    "trigger": "Cycles ran from one event to the next",
}
_OWN_STRIDES = (
    " Where both legs were measured, each was cut by its own strides: from its own foot's events, or without those "
    "half a stride after the other's."
)


def cycles_sentence(s: Settings, source: str) -> str:
    """`source` is the kind of channel that the cycles came from."""
    if source == "crank_angle":
        target = "the median cadence" if s.target_rpm is None else f"{s.target_rpm:g} rpm"
        return (
            f"A cycle was one turn of the right crank, on {s.cycle_points} points, with the left side shifted by 180°; "
            f"up to {s.most_turns} turns within {s.cadence_tolerance_rpm:g} rpm of {target} were used."
        )
    halves = ", half for each phase" if s.split_phases else ""
    legs = _OWN_STRIDES if source == "trigger" and legs_alternate(s, s.start_event) else ""
    return f"{_SOURCES[source]}, and were resampled to {s.cycle_points} points{halves}.{legs}"
