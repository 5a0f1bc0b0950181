"""What every paper reports of its participants, read from text as people type it."""

import re
from collections.abc import Callable
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from .errors import InputError
from .typed_numbers import parse_number
from .units import METRES, known_unit

Sex = Literal["female", "male", "other", "undisclosed"]
TITLES = {"age_years": "Age", "sex": "Sex", "height_m": "Height", "mass_kg": "Body mass"}
UNITS = {"age_years": "years", "height_m": "cm", "mass_kg": "kg"}
"""In which each is shown."""
RANGES = {"age_years": (2, 110), "height_m": (90, 240), "mass_kg": (10, 300)}
"""In those units."""
USUAL_BMI = (12, 45)
POUND_KG = 0.45359237

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_INCHES = r'(?:"|″|”|\'\'|in|inch|inches)'
_POUNDS = r"(?:lb|lbs|pound|pounds)"
_SEXES = {
    **dict.fromkeys(("f", "w", "female", "woman", "girl", "weiblich", "femme"), "female"),
    **dict.fromkeys(("m", "male", "man", "boy", "männlich", "homme"), "male"),
    **dict.fromkeys(("o", "x", "d", "other", "diverse", "divers", "intersex", "non-binary"), "other"),
    **dict.fromkeys(("u", "undisclosed", "unknown", "not stated", "prefer not to say"), "undisclosed"),
}


class Demographics(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    age_years: float | None = None
    sex: Sex | None = None
    height_m: float | None = None
    mass_kg: float | None = None

    @field_validator("age_years", "height_m", "mass_kg")
    @classmethod
    def _is_plausible(cls, value: float | None, info: ValidationInfo) -> float | None:
        key = info.field_name or ""
        if value is not None and not _is_within(key, shown(key, value)):
            raise ValueError(f"expected {range_text(key)}")
        return value

    def text(self, key: str) -> str:
        """For a field, in its unit."""
        value = getattr(self, key)
        return f"{shown(key, value):g}" if isinstance(value, float) else value or ""

    @property
    def doubt(self) -> str:
        """A mass in pounds without its unit is plausible by itself, but seldom beside the height."""
        if self.height_m is None or self.mass_kg is None:
            return ""
        index = self.mass_kg / self.height_m**2
        if USUAL_BMI[0] <= index <= USUAL_BMI[1]:
            return ""
        slip = f" If it is in pounds, type {self.mass_kg:g} lb." if index > USUAL_BMI[1] else ""
        return f"{self.mass_kg:.4g} kg at {100 * self.height_m:.4g} cm is a body mass index of {index:.0f}.{slip}"


def shown(key: str, value: float) -> float:
    return round(100 * value, 7) if key == "height_m" else value


def range_text(key: str) -> str:
    return f"{RANGES[key][0]}-{RANGES[key][1]} {UNITS[key]}"


def parse_field(key: str, text: str) -> Any:
    """The stored value of what was typed for one of the fields."""
    cleaned = " ".join(text.casefold().split()).rstrip(".")
    if key == "sex":
        if cleaned not in _SEXES:
            raise InputError(f"Sex is '{text.strip()[:40]}'; expected female, male, other or undisclosed.")
        return _SEXES[cleaned]
    read, examples = _READERS[key]
    try:
        value = read(cleaned)
    except InputError:
        raise InputError(f"{TITLES[key]} is '{text.strip()[:40]}'; expected a number, as in {examples}.") from None
    if not _is_within(key, value):
        raise InputError(f"{TITLES[key]} is {value:g} {UNITS[key]}; expected {range_text(key)}, as in {examples}.")
    return round(value / 100, 3) if key == "height_m" else round(value, 1)


def _is_within(key: str, value: float) -> bool:
    return RANGES[key][0] <= value <= RANGES[key][1]


def _years(text: str) -> float:
    return parse_number(re.sub(r" ?(y|yr|yrs|year|years|years old|yo|a)$", "", text))


def _centimetres(text: str) -> float:
    if typed := re.fullmatch(rf"{_NUMBER} ?(?:'|′|’|ft|foot|feet) ?(?:{_NUMBER} ?{_INCHES}?)?", text):
        return 2.54 * (12 * parse_number(typed[1]) + parse_number(typed[2] or "0"))
    if typed := re.fullmatch(rf"{_NUMBER} ?{_INCHES}", text):
        return 2.54 * parse_number(typed[1])
    if typed := re.fullmatch(r"(\d) ?m ?(\d\d)(?: ?cm)?", text):
        return 100 * int(typed[1]) + int(typed[2])
    if (typed := re.fullmatch(rf"{_NUMBER} ?([a-z]+)", text)) and (unit := known_unit(typed[2])) in METRES:
        return 100 * METRES[unit] * parse_number(typed[1])
    # No number is a plausible height in more than one of m, cm and mm.
    number = parse_number(text)
    return next((own for own in (100 * number, number / 10) if _is_within("height_m", own)), number)


def _kilograms(text: str) -> float:
    if typed := re.fullmatch(rf"{_NUMBER} ?(?:st|stone) ?(?:{_NUMBER} ?{_POUNDS}?)?", text):
        return POUND_KG * (14 * parse_number(typed[1]) + parse_number(typed[2] or "0"))
    if typed := re.fullmatch(rf"{_NUMBER} ?{_POUNDS}", text):
        return POUND_KG * parse_number(typed[1])
    return parse_number(re.sub(r" ?(kg|kgs|kilo|kilos|kilograms?)$", "", text))


_READERS: dict[str, tuple[Callable[[str], float], str]] = {
    "age_years": (_years, "24"),
    "height_m": (_centimetres, "182, 1.82 m or 5 ft 11"),
    "mass_kg": (_kilograms, "75 or 165 lb"),
}
