"""Is everything ready to record? Each finding says what to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from ... import resources
from ..methods.knee.legs import check_leg
from ..methods.knee.pose_fit import PosedLeg
from ..model import DEGREES, METRES, NEWTONS, VOLTS, Channel, InputError, Kind, Settings, Signal, shown_unit
from ..signals.calibration import zero_hint
from ..signals.filters import condition
from ..signals.flags import ADVICE, GAPS
from ..signals.quality import check_signal
from .stillness import has_bursts

NOISIEST_UV = 15.0
RESPONSE = 3.0
"""A contraction must lift the envelope to this many times the resting RMS."""

_NEEDED_UNITS = {
    "position": (METRES, "a length"),
    "angle": (DEGREES, "degrees"),
    "flexion": (DEGREES, "degrees"),
    "force": (NEWTONS, "newtons"),
}


@dataclass(frozen=True)
class Finding:
    """Only a "problem" has to be overruled. "open" is what could not be checked yet."""

    item: str
    state: Literal["good", "open", "problem"]
    text: str

    def __str__(self) -> str:
        return f"{self.item}: {self.text}"


@cache
def placement_hint(muscle: str) -> str:
    general = "On clean, shaved skin over the muscle's belly, in line with its fibres."
    return str(resources.read_table("placement").get(muscle, general))


@dataclass(frozen=True)
class AtRest:
    rms: float
    problems: tuple[str, ...]


def judge_rest(signal: Signal) -> AtRest:
    series, channel = signal.series(), signal.channel
    found = check_signal(series, channel, Settings()).problems
    problems = [f"{p.name.capitalize()}: {p.detail}. {ADVICE[p.name]}" for p in found if p.name != GAPS]
    try:
        values = condition(series, Settings()).filtered.values if channel.kind is Kind.EMG else series.values
    except InputError as error:
        return AtRest(np.nan, (f"Unusable: {error}",))
    known = values[np.isfinite(values)]
    rms = float(known.std()) if known.size else np.nan
    microvolts = rms * VOLTS.get(channel.value_unit, np.nan) * 1e6
    if channel.kind is Kind.EMG and microvolts > NOISIEST_UV:
        problems.append(
            f"The noise floor is {microvolts:.3g} µV RMS, above {NOISIEST_UV:g}. Clean the skin and renew the "
            "electrodes; or, if the signal is amplified, give the channel its scale."
        )
    if not problems and channel.kind is Kind.EMG and has_bursts(channel, series):
        problems.append("It has bursts at rest. Have the muscle relaxed, or fix its electrode; then rest again.")
    return AtRest(rms, tuple(problems))


def check_muscle(channel: Channel, rest: AtRest | None, peak: float, has_moved: bool) -> Finding:
    """`peak` is the highest live envelope so far. Silence is a problem only once the subject `has_moved`."""
    hint = f" Placement: {placement_hint(channel.muscle)}" if channel.kind is Kind.EMG else ""
    if rest is None:
        return Finding(channel.name, "open", f"Record a rest baseline to check it.{hint}")
    if rest.problems:
        return Finding(channel.name, "problem", " ".join(rest.problems) + hint)
    noise = f"Noise {rest.rms:.3g} {shown_unit(channel.value_unit)}".strip()
    if peak > RESPONSE * rest.rms:
        return Finding(channel.name, "good", f"{noise}; it rises {peak / rest.rms:.0f}× when the muscle works.")
    return Finding(
        channel.name, "problem" if has_moved else "open", f"{noise}; no response yet. Have it contracted.{hint}"
    )


def check_live(channel: Channel, faults: Sequence[str]) -> Finding:
    advice = " ".join(f"{fault.capitalize()} right now. {ADVICE[fault]}" for fault in faults)
    return Finding(channel.name, "problem", f"{advice} Placement: {placement_hint(channel.muscle)}")


def check_zero(channel: Channel) -> Finding:
    """Of an encoder that has not been zeroed since its device started."""
    return Finding(f"{channel.name} zero", "problem", f"{zero_advice(channel)} It is under Devices.")


def zero_advice(channel: Channel) -> str:
    cause = "Its encoder counts from where it was when its device started, so it needs a new zero."
    return f"{cause} {zero_hint(channel)} Then choose Set zero."


def check_calibration(channel: Channel) -> Finding:
    units, wanted = _NEEDED_UNITS[channel.kind.rpartition("_")[2]]
    if channel.value_unit in units:
        return Finding(channel.name, "good", f"Calibrated in {channel.value_unit}.")
    if channel.kind is Kind.HANDLE_POSITION:
        return Finding(channel.name, "open", "Not a length: that will do for strokes, but not for power.")
    return Finding(channel.name, "problem", f"Not in {wanted}. Calibrate it under Devices.")


def check_reach(measurements: Mapping[str, float], furthest_m: float, needed: bool) -> Finding:
    """`furthest_m` is the seat's furthest position so far."""
    fit = check_leg(measurements)
    if fit.leg is None or fit.problems:
        return Finding("Knee model", "problem" if needed or fit.problems else "open", f"{fit.summary} See Subject.")
    if fit.leg.knee_deg(np.array(furthest_m))[1]:
        reach = f"The seat has gone to {1000 * furthest_m:.0f} mm, beyond the leg's reach."
        remedy = "Take the knee poses again" if isinstance(fit.leg, PosedLeg) else "Re-measure the leg"
        return Finding("Knee model", "problem", f"{reach} {remedy}, and check the seat's zero.")
    if isinstance(fit.leg, PosedLeg) and fit.leg.is_beyond(furthest_m):
        where = f"The seat's furthest position, {1000 * furthest_m:.0f} mm, is far outside the knee poses."
        return Finding("Knee model", "problem", f"{where} Check the seat's zero, and take them again. See Subject.")
    if isinstance(fit.leg, PosedLeg) and fit.leg.loose_note:
        return Finding("Knee model", "problem", f"{fit.leg.loose_note} See Subject.")
    return Finding("Knee model", "good", fit.summary)
