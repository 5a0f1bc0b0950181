"""Add subjects to a study from a table with a row each."""

import re
from pathlib import Path

from ....analysis.model import MEASUREMENTS, METRES, Clinical, InputError, split_unit, validated
from ....analysis.model.demographics import TITLES, Demographics, parse_field
from ....analysis.model.measurements import confirmed
from ...store import Sheet, Study, check_name
from ..text.layout import MISSING
from .labelled_rows import readings_of, table_text

MOST_BYTES = 5_000_000
MOST_SUBJECTS = 5000
_CODES = ("code", "subject", "subjectcode", "subjectid", "id", "participant", "participantid")
_UNITS_OF_PEOPLE = (
    *("y", "yr", "yrs", "year", "years", "months"),
    *("kg", "lb", "lbs", "pounds", "st", "stone"),
    *("in", "inch", "inches", "ft", "feet", "m/f", "f/m"),
)
"""Those that no channel has."""


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


_FIELDS = {
    **dict.fromkeys(_CODES, "code"),
    **dict.fromkeys(("notes", "note"), "notes"),
    **{_plain(name): key for key, field in Clinical.model_fields.items() for name in (key, field.title or key)},
    "motricityindex": "motricity_index",
    "age": "age_years",
    **dict.fromkeys(("sex", "gender"), "sex"),
    **dict.fromkeys(("height", "bodyheight", "stature"), "height_m"),
    **dict.fromkeys(("mass", "bodymass", "weight", "bodyweight"), "mass_kg"),
    **{
        _plain(name): key
        for key, each in MEASUREMENTS.items()
        for name in (key.removesuffix("_m"), each.title)
        if each.owner == "subject"
    },
}


def add_subjects(study: Study, path: Path) -> tuple[list[str], list[str]]:
    """The new codes, and the headings that were not understood. One bad cell, and no subject is added."""
    header, rows = _table(path)
    columns = [_column(heading) for heading in header]
    for key in {key for key, _ in columns if key and [each for each, _ in columns].count(key) > 1}:
        raise InputError(f"{path.name} has two columns for '{key}'. Remove one.")
    if not 0 < len(rows) <= MOST_SUBJECTS:
        raise InputError(f"{path.name} lists {len(rows)} subjects; expected 1 to {MOST_SUBJECTS}.")
    taken, sheets = {child.name.casefold() for child in study.path.iterdir()}, {}
    for line, row in rows:
        try:
            if any(row[len(header) :]):
                raise InputError("It has more cells than the header. Put numbers with a decimal comma in quotes.")
            given = [(*column, cell) for column, cell in zip(columns, row, strict=False) if cell.lower() not in MISSING]
            code, sheet = _subject({key: (cell, unit) for key, unit, cell in given})
            if code.casefold() in taken:
                raise InputError(f"'{code}' exists already.")
        except InputError as error:
            raise InputError(f"{path.name}, line {line}: {error} No subject was added.") from None
        taken.add(code.casefold())
        sheets[code] = sheet
    for code, sheet in sheets.items():
        subject = study.add_subject(code)
        subject.save(sheet.model_copy(update={"measurements": subject.sheet().measurements | sheet.measurements}))
    return list(sheets), [heading for heading, (key, _) in zip(header, columns, strict=True) if heading and not key]


def _column(heading: str) -> tuple[str, str]:
    """The field, or "", and the unit that the heading gives."""
    name, unit = split_unit(heading)
    units = "|".join(_UNITS_OF_PEOPLE)
    if own := re.fullmatch(rf"(.+?)(?: in)?[\s_,/(\[]+({units})[)\]]?", heading.casefold()):
        name, unit = own[1], "in" if own[2].startswith("inch") else own[2]
    return _FIELDS.get(_plain(heading)) or _FIELDS.get(_plain(name), ""), unit


def _subject(cells: dict[str, tuple[str, str]]) -> tuple[str, Sheet]:
    measurements = {
        key: MEASUREMENTS[key].parse(f"{cell} {unit}" if unit in METRES and cell[-1].isdigit() else cell)
        for key, (cell, unit) in cells.items()
        if key in MEASUREMENTS
    }
    clinical = {key: cell for key, (cell, _) in cells.items() if key in Clinical.model_fields}
    person = {
        key: parse_field(key, f"{cell} {unit}" if re.fullmatch(r"[\d.,]+", cell) and key != "sex" else cell)
        for key, (cell, unit) in cells.items()
        if key in TITLES
    }
    sheet = Sheet(
        measurements=confirmed(measurements),
        person=Demographics(**person) if person else None,
        notes=cells.get("notes", ("",))[0],
        clinical=validated(Clinical, clinical, "column") if clinical else None,
    )
    return check_name(cells.get("code", ("",))[0], "subject code"), sheet


def _table(path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header is the first row with a column of codes, under whichever separator gives it the most known ones."""
    readings = [
        (sum(map(bool, keys)), header, rest)
        for _, header, rest in readings_of(path, table_text(path, MOST_BYTES))
        if "code" in (keys := [_column(cell)[0] for cell in header])
    ]
    if not readings:
        raise InputError(f"{path.name} has no column headed 'code' or 'subject'.")
    _, header, rest = max(readings, key=lambda reading: reading[0])
    rows = list(rest())
    units = [*(cell.strip("()[]").casefold() for cell in rows[0][1]), *[""] * len(header)] if rows else []
    known = {*METRES, *_UNITS_OF_PEOPLE}
    # The "m" of a male is no unit.
    of_numbers = {unit for name, unit in zip(header, units, strict=False) if _column(name)[0] != "sex"}
    if known & of_numbers and not re.search(r"\d", "".join(units)):
        rows.pop(0)
        header = [_with_unit(name, unit) if unit in known else name for name, unit in zip(header, units, strict=False)]
    return header, rows


def _with_unit(heading: str, unit: str) -> str:
    """`unit` is from a row under the header."""
    if (own := _column(heading)[1]) and own.rstrip("s") != unit.rstrip("s"):
        raise InputError(f"The column '{heading}' has the unit '{unit}' under its heading. Keep one of the two.")
    return heading if own else f"{heading} ({unit})"
