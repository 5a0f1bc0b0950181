"""Guess a channel's kind, muscle, side and unit from its label."""

import re
from collections.abc import Container
from functools import cache
from itertools import count

import numpy as np

from ... import resources
from .channels import Array, Channel, Kind, Side
from .errors import InputError
from .units import ACCELERATIONS, DEGREES, METRES, VOLTS, known_unit

_SIDES = {
    **dict.fromkeys(("l", "lt", "left", "sx", "links"), Side.LEFT),
    **dict.fromkeys(("r", "rt", "right", "dx", "rechts"), Side.RIGHT),
}
_DERIVED = {"speed", "velocity", "vel", "acc", "accel", "acceleration", "power", "torque", "rate", "height", "gyro"}
_PROCESSED = {"envelope", "env", "rms"}
_ACCELERATION = re.compile(r"acc(el(eration|erometer)?)?[xyz]?|a[xyz]")
_CRANK_WORDS = {"crank", "position", "pos", "encoder", "enc", "count", "counts", "ticks", "raw", *_SIDES}
STRIKE_WORDS = {"strike", "heelstrike", "footstrike", "contact", "touchdown", "hs", "fs", "ic", "hc", "td", "on"}
LIFT_WORDS = {"off", "toeoff", "footoff", "lift", "liftoff", "to", "fo"}
SWITCH_WORDS = {"switch", "footswitch", "fsw", "fsr", "pressure"}
FOOT_WORDS = {"foot", "heel", "toe", "step", "stride", "stance", *(STRIKE_WORDS - {"on"}), *SWITCH_WORDS}
_JOINED_TO_A_SIDE = {"crank", *FOOT_WORDS, *STRIKE_WORDS, *LIFT_WORDS}


def split_unit(label: str) -> tuple[str, str]:
    """("VL_L", "uV") from "VL_L (µV)", "VL_L [uV]" or "VL_L_uV". The unit is "" where none is given."""
    bracketed = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", label)
    if bracketed:
        name, inside = bracketed.groups()
        if unit := known_unit(inside):
            return name, unit
        if re.fullmatch(r"[^\W\d]+[/·*^]\S+", inside):
            return name, inside
    suffixed = re.fullmatch(r"(.+?)(?:\s+in\s+|[\s_/,]+)(\S+?)", label)
    if suffixed and (unit := known_unit(suffixed[2])) and unit not in ("min", "in"):
        return suffixed[1], unit
    return label, ""


def guess_channel(label: str, unit: str = "", samples: Array | None = None) -> Channel:
    """`unit` is one that the file states apart from the label; `samples` tell a crank from other angles."""
    name, unit_in_label = split_unit(label)
    unit = known_unit(unit) or unit or unit_in_label
    words = re.findall(r"[^\W\d_]+|\d+", name.casefold())
    muscle, side = _muscle_and_side(words)
    if not muscle:
        words = _words(name)
        muscle, side = _muscle_and_side(words)
    kind = _kind(set(words), unit, bool(muscle), samples)
    return Channel(name=name, label=label, kind=kind, unit=unit, muscle=muscle if kind.is_muscle else "", side=side)


def split_side(name: str) -> tuple[frozenset[str], Side]:
    """The other words of an event's name, and its side: ({"hs"}, left) from "LHS" or "HS_left"."""
    words = _words(name)
    return frozenset(words).difference(_SIDES), next((_SIDES[word] for word in words if word in _SIDES), Side.NONE)


def rename(channel: Channel, name: str) -> Channel:
    """The channel under another name, taking whatever that name says about its kind, muscle and side."""
    name = name.strip()
    if not name:
        raise InputError("A channel needs a name.")
    if name == channel.name:
        return channel
    guess = guess_channel(name, channel.value_unit)
    told = {key: getattr(guess, key) for key in ("muscle", "side") if getattr(guess, key)}
    if channel.kind is Kind.OTHER:
        told["kind"] = guess_channel(name).kind
    return channel.model_copy(update={"name": name, **told})


def unused_name(name: str, taken: Container[str]) -> str:
    names = (f"{name} #{number}" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in taken)


def muscle_codes() -> list[str]:
    return list(dict.fromkeys(_spellings().values()))


def _words(name: str) -> list[str]:
    """Split at capitals too, and between a foot or crank and the side that is joined to it."""
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()):
        stems = ((side, stem) for side in _SIDES for stem in (word.removeprefix(side), word.removesuffix(side)))
        split = next((pair for pair in stems if pair[1] in _JOINED_TO_A_SIDE), None)
        words += split if split and word not in _JOINED_TO_A_SIDE else (word,)
    return words


@cache
def _spellings() -> dict[str, str]:
    table = resources.read_table("muscles")
    return {name.casefold().replace(" ", ""): code for code, names in table.items() for name in (code, *names)}


def _muscle_and_side(words: list[str]) -> tuple[str, Side]:
    side = next((_SIDES[word] for word in words if word in _SIDES), Side.NONE)
    rest = [word for word in words if word not in _SIDES]
    for length in range(min(len(rest), 4), 0, -1):
        for first in range(len(rest) - length + 1):
            if code := _spellings().get("".join(rest[first : first + length])):
                return code, side
    for word in rest:
        for letter, stem in ((word[0], word[1:]), (word[-1], word[:-1])):
            if letter in "lr" and stem in _spellings() and word not in ("rpm", "pwr", "str", "all"):
                return _spellings()[stem], _SIDES[letter]
    return "", side


def _kind(words: set[str], unit: str, has_muscle: bool, samples: Array | None) -> Kind:
    if words & {"trigger", "trig", "sync", "ttl"}:
        return Kind.TRIGGER
    accelerates = unit in ACCELERATIONS or any(map(_ACCELERATION.fullmatch, words))
    if "handle" in words and accelerates and "mmg" not in words:
        return Kind.HANDLE_ACCELERATION
    if "mmg" in words or (has_muscle and (unit in ACCELERATIONS or "acc" in words)):
        return Kind.MMG
    if words & (_DERIVED | _PROCESSED):
        return Kind.OTHER
    if "emg" in words or (has_muscle and (unit in VOLTS or unit in ("", "counts", "au"))):
        return Kind.EMG
    if "force" in words or unit in ("N", "kN"):
        return _force_kind(words)
    if unit in ("", "px", "counts", "au", *METRES, *VOLTS) and not words & {"y", "z"}:
        if "handle" in words:
            return Kind.HANDLE_POSITION
        if "seat" in words:
            return Kind.SEAT_POSITION
    if "crank" in words and all(word in _CRANK_WORDS or word.isdigit() for word in words):
        return Kind.CRANK_ANGLE
    if "angle" in words or unit in DEGREES or words <= {"knee", "flexion", *_SIDES}:
        if "knee" in words:
            return Kind.KNEE_FLEXION if "flexion" in words else Kind.KNEE_ANGLE
        if words & {"thigh", "shank"} and words & {"angle", "pitch"}:
            return Kind.THIGH_ANGLE if "thigh" in words else Kind.SHANK_ANGLE
        if "crank" in words or (words == {"angle"} and _goes_round(samples, unit)):
            return Kind.CRANK_ANGLE
    is_no_muscle = words & {"ecg", "ekg", "eeg", "eog", "heel", *SWITCH_WORDS}
    return Kind.EMG if unit in ("uV", "mV") and not is_no_muscle else Kind.OTHER


def _force_kind(words: set[str]) -> Kind:
    if words & {"stretcher", "foot"} and words & {"normal", "parallel"}:
        return Kind.STRETCHER_NORMAL_FORCE if "normal" in words else Kind.STRETCHER_PARALLEL_FORCE
    for names, kind in (
        ({"handle"}, Kind.HANDLE_FORCE),
        ({"stretcher", "foot"}, Kind.STRETCHER_FORCE),
        ({"tan", "tangential"}, Kind.TANGENTIAL_FORCE),
        ({"rad", "radial"}, Kind.RADIAL_FORCE),
    ):
        if words & names:
            return kind
    return Kind.FORCE


def _goes_round(samples: Array | None, unit: str) -> bool:
    if samples is None:
        return False
    degrees = samples[np.isfinite(samples)] * DEGREES.get(unit, 1.0)
    return degrees.size > 0 and bool(np.ptp(degrees) > 300)
