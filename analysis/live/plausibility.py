"""Could a person on a machine have given these values? Each doubt has its cause and its remedy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..model import METRES, Channel, Kind, Series
from .movement import Course, course_of, in_words, quantity, to_standard

WINDOW_S = 10.0
STEADY_S = 3.0
LEAST_SWINGS = 4
"""Two strokes or turns, before anything is said of a sensor that does not join in."""
TINY_M = 0.005


@dataclass(frozen=True)
class Limits:
    """In the standard unit, and well beyond what athletes reach.

    `travel` is the most between two extremes, and `held` the most that can stay on a sensor without a tremor.
    """

    low: float
    high: float
    travel: float = np.inf
    held: float = np.inf


_PEDAL = Limits(-2500, 2500, held=1000)
_STRETCHER = Limits(-2000, 4000, held=1000)
LIMITS = {
    Kind.HANDLE_POSITION: Limits(-3, 3, travel=2.5),
    Kind.SEAT_POSITION: Limits(-0.05, 1.2, travel=1.0),
    Kind.CRANK_ANGLE: Limits(-np.inf, np.inf),
    Kind.KNEE_ANGLE: Limits(10, 200),
    Kind.KNEE_FLEXION: Limits(-20, 170),
    Kind.THIGH_ANGLE: Limits(-365, 365),
    Kind.SHANK_ANGLE: Limits(-365, 365),
    Kind.HANDLE_FORCE: Limits(-150, 2500, held=500),
    Kind.STRETCHER_FORCE: _STRETCHER,
    Kind.STRETCHER_NORMAL_FORCE: _STRETCHER,
    Kind.STRETCHER_PARALLEL_FORCE: _STRETCHER,
    Kind.TANGENTIAL_FORCE: _PEDAL,
    Kind.RADIAL_FORCE: _PEDAL,
    Kind.FORCE: Limits(-15_000, 15_000, held=2500),
    Kind.HANDLE_ACCELERATION: Limits(-200, 200),
    Kind.MMG: Limits(-200, 200),
    Kind.CYCLE_RATE: Limits(0, 260),
    Kind.POWER: Limits(-500, 3000),
    Kind.DRIVE_TIME: Limits(0, 30),
}
_LEADS = {Kind.HANDLE_POSITION: 0.2, Kind.SEAT_POSITION: 0.15, Kind.CRANK_ANGLE: 300.0}
"""The kinds that show that the exercise is under way, and the least travel that does."""
_JOINS_IN = {
    Kind.HANDLE_POSITION: (Kind.SEAT_POSITION,),
    Kind.SEAT_POSITION: (Kind.HANDLE_POSITION,),
    Kind.HANDLE_FORCE: (Kind.HANDLE_POSITION,),
    Kind.HANDLE_ACCELERATION: (Kind.HANDLE_POSITION,),
    **{kind: (Kind.SEAT_POSITION, Kind.HANDLE_POSITION) for kind in Kind if kind.startswith("stretcher")},
    **dict.fromkeys((Kind.TANGENTIAL_FORCE, Kind.RADIAL_FORCE), (Kind.CRANK_ANGLE,)),
    **dict.fromkeys(
        (Kind.KNEE_ANGLE, Kind.KNEE_FLEXION, Kind.THIGH_ANGLE, Kind.SHANK_ANGLE), (Kind.SEAT_POSITION, Kind.CRANK_ANGLE)
    ),
}
_PEDAL_FORCES = (Kind.TANGENTIAL_FORCE, Kind.RADIAL_FORCE)
_RECALIBRATE = "Calibrate it again under Devices"


@dataclass(frozen=True)
class Doubt:
    """`name` is a word or two for a light. One that `needs_movement` cannot be seen, or cleared, at rest."""

    name: str
    text: str
    needs_movement: bool = False


class SensorWatch:
    """`doubts`, by channel name, outlast the warm-up that showed them, until the sensor is seen to move rightly."""

    def __init__(self) -> None:
        self.doubts: dict[str, Doubt] = {}

    def update(self, recent: Iterable[tuple[Channel, Series]]) -> None:
        """With the last `WINDOW_S` of each channel that has `LIMITS`."""
        courses = {channel: course for channel, series in recent if (course := course_of(channel, series))}
        leading = {channel: course for channel, course in courses.items() if _leads(channel, course)}
        for channel, course in courses.items():
            earlier = self.doubts.get(channel.name)
            if doubt := _of_values(channel, course) or _of_stillness(channel, course, courses, leading):
                self.doubts[channel.name] = doubt
            elif earlier and (not earlier.needs_movement or _has_swung(channel, course)):
                del self.doubts[channel.name]


def question_calibration(channel: Channel, raw: Iterable[float]) -> str:
    """Why a new calibration is unlikely, given raw readings that the sensor has really had; or ""."""
    limits, factor = LIMITS.get(channel.kind), to_standard(channel)
    values = channel.calibrate(np.array(list(raw))) * (factor or 1)
    if limits is None or not values.size:
        return ""
    if factor is None:
        needed = channel.kind.is_sensor and channel.kind is not Kind.HANDLE_POSITION
        return f"'{channel.value_unit}' is no unit of {quantity(channel.kind)} that analysis knows." if needed else ""
    if (travel := float(np.ptp(values))) > limits.travel:
        return f"That is a travel of {in_words(channel.kind, travel)}; {_at_most(channel.kind, limits.travel)}"
    if quantity(channel.kind) == "position" and 0 < travel < TINY_M:
        return f"That is a travel of only {in_words(channel.kind, travel)}. Lengths are in mm unless you type a unit."
    beyond = [value for value in values if not limits.low <= value <= limits.high]
    return f"It would read {in_words(channel.kind, beyond[0])}; {_expected(channel.kind)}." if beyond else ""


def question_encoder(channel: Channel, travel: float) -> str:
    """The same of the `travel` of one turn, in the channel's unit."""
    if channel.value_unit in METRES and not 0.01 <= (metres := abs(travel) * METRES[channel.value_unit]) <= 3:
        turn = f"That is {in_words(Kind.HANDLE_POSITION, metres)} in one turn; a pulley gives 10 to 3000 mm."
        return f"{turn} Lengths are in mm unless you type a unit."
    if (
        channel.kind is Kind.CRANK_ANGLE
        and not 10 <= (degrees := abs(travel) * (to_standard(channel) or np.nan)) <= 720
    ):
        return f"That is {degrees:.3g}° in one turn, where 360 is usual." if np.isfinite(degrees) else ""
    return ""


def question_sensitivity(millivolts_per_g: float) -> str:
    if 2 <= millivolts_per_g <= 10_000:
        return ""
    return f"{millivolts_per_g:g} mV/g is unusual for an accelerometer; most give 10 to 2000. Was it given in V/g?"


def _of_values(channel: Channel, course: Course) -> Doubt | None:
    kind, limits = channel.kind, LIMITS[channel.kind]
    if not course.is_calibrated:
        return None
    if kind is Kind.CRANK_ANGLE:
        return _of_crank(course)
    if course.span > limits.travel and course.is_gradual:
        travel = f"It travels {in_words(kind, course.span)}; {_at_most(kind, limits.travel)}"
        return Doubt("Too large", f"{travel} {_RECALIBRATE}, and mind the unit.", needs_movement=True)
    # The level must be tiny too, because a seat that is held somewhere sways by as much.
    is_tiny = quantity(kind) == "position" and np.abs(course.values).max() < TINY_M
    if is_tiny and course.moves and course.swings >= LEAST_SWINGS:
        travel = f"Its strokes are only {in_words(kind, course.span)} long, so its scale is too small."
        return Doubt("Too small", f"{travel} {_RECALIBRATE}, and mind the unit.", needs_movement=True)
    level = float(np.median(course.values))
    if abs(level) > limits.held and course.seconds >= STEADY_S and _is_still(course):
        remedy = "Check its cable and amplifier; then unload it and set its zero under Devices."
        return Doubt("Stuck", f"It is stuck at {in_words(kind, level)}, which nobody holds so still. {remedy}")
    low, high = np.percentile(course.values, (3, 97))
    if low >= limits.low and high <= limits.high:
        return None
    reading = f"It reads {in_words(kind, low if low < limits.low else high)}; {_expected(kind)}."
    return Doubt("Out of range", f"{reading} {_remedy(kind)}", needs_movement=kind.is_sensor and course.moves)


def _of_crank(course: Course) -> Doubt | None:
    """An angle that wraps does so after 360°, and one that counts on does so at a cadence that legs can reach."""
    if not course.moves:
        return None
    steps = np.diff(course.values)
    onward = np.sign(np.median(steps)) * steps
    if np.mean(onward > 0) < 0.7:
        return None
    wraps = np.count_nonzero(onward < -0.4 * course.span)
    if wraps >= 2 and not 270 <= course.span <= 450:
        turn = f"One turn spans {in_words(Kind.CRANK_ANGLE, course.span)}, not 360°."
        return Doubt("Wrong scale", f"{turn} {_RECALIBRATE}, with its counts a turn.", needs_movement=True)
    if not wraps and (rpm := float(np.median(onward)) / course.step_s / 6) > LIMITS[Kind.CYCLE_RATE].high:
        return Doubt("Wrong scale", f"It turns at {rpm:.0f} rpm. {_RECALIBRATE}.", needs_movement=True)
    return None


def _of_stillness(
    channel: Channel, course: Course, courses: Mapping[Channel, Course], leading: Mapping[Channel, Course]
) -> Doubt | None:
    if channel.kind is Kind.CRANK_ANGLE:
        # A foot can press on a pedal that stands, but not swing the force along the crank to and fro as turning does.
        leaders = {own: each for own, each in courses.items() if own.kind in _PEDAL_FORCES and _is_pedalled(each)}
    else:
        leaders = {own: each for own, each in leading.items() if own.kind in _JOINS_IN.get(channel.kind, ())}
    leader = next((own for own, each in leaders.items() if course.seconds >= 0.9 * each.seconds), None)
    if leader is None or not _is_still(course):
        return None
    level = float(np.median(course.values))
    reading = in_words(channel.kind, level) if course.is_calibrated else f"{level:.4g} {channel.value_unit}".strip()
    remedy = "Check that the sensor is mounted and plugged in, and that this is its channel."
    return Doubt("Stuck", f"It stayed at {reading} while {leader.name} moved. {remedy}", needs_movement=True)


def _leads(channel: Channel, course: Course) -> bool:
    if channel.kind not in _LEADS or not course.moves or (course.is_calibrated and course.span < _LEADS[channel.kind]):
        return False
    counts_on = channel.kind is Kind.CRANK_ANGLE and course.is_calibrated and course.span > 720
    return counts_on or course.swings >= LEAST_SWINGS


def _is_pedalled(force: Course) -> bool:
    swings_about_zero = force.is_calibrated and force.values.min() < -15 and force.values.max() > 15
    return swings_about_zero and force.moves and force.swings >= 2 * LEAST_SWINGS


def _has_swung(channel: Channel, course: Course) -> bool:
    return not _is_still(course) and (course.swings >= 2 or (channel.kind is Kind.CRANK_ANGLE and course.moves))


def _is_still(course: Course) -> bool:
    return course.span <= 5 * course.grain


def _at_most(kind: Kind, travel: float) -> str:
    return f"no {kind.partition('_')[0]} goes further than {in_words(kind, travel)}."


def _expected(kind: Kind) -> str:
    return f"expected {in_words(kind, LIMITS[kind].low)} to {in_words(kind, LIMITS[kind].high)}"


def _remedy(kind: Kind) -> str:
    if kind is Kind.SEAT_POSITION:
        return "Its zero has moved, or it counts backward. Set its zero at the front stop under Devices, or invert it."
    if kind in (Kind.KNEE_ANGLE, Kind.KNEE_FLEXION):
        return "A straight leg is 180° of knee angle, and 0° of flexion. Check its kind, or calibrate it again."
    if quantity(kind) == "force":
        return "Unload it and set its zero, or invert it. If that does not help, calibrate it again."
    if kind.is_sensor or quantity(kind) in ("acceleration", "mmg"):
        return f"{_RECALIBRATE}, and mind the unit."
    return "Check the channel's kind, unit and scale under Devices."
