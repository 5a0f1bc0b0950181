"""Where a trial's measurements are not those on its study's sheets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from .corrections import Correction, Remeasure
from .decisions import replay
from .measurements import (
    ALL_MEASUREMENTS,
    MEASUREMENTS,
    POSE_KEYS,
    POSE_MEASUREMENTS,
    Owner,
    confirmation,
    defaults_in,
    owned_by,
    without_cleared_poses,
)

Values = Mapping[str, float]
_MISSING = "missing"


@dataclass(frozen=True)
class Difference:
    """Of one measurement, or of the knee poses, which hold only together. None stands for a missing value."""

    keys: tuple[str, ...]
    in_trial: tuple[float | None, ...]
    on_sheet: tuple[float | None, ...]

    @property
    def is_poses(self) -> bool:
        return self.keys[0] in POSE_MEASUREMENTS

    @property
    def only_confirms(self) -> bool:
        """Whether the value is the same, and was still a default when the trial got it."""
        return not self.is_poses and self.in_trial[0] == self.on_sheet[0]

    @property
    def is_new(self) -> bool:
        """Whether the trial has no such value at all."""
        return self.texts[0] == _MISSING

    @property
    def owner(self) -> Owner:
        return ALL_MEASUREMENTS[self.keys[0]].owner

    @property
    def title(self) -> str:
        return "Knee poses" if self.is_poses else MEASUREMENTS[self.keys[0]].title

    @property
    def texts(self) -> tuple[str, str]:
        """The trial's value and the sheet's."""
        own, sheet = self._text(self.in_trial), self._text(self.on_sheet)
        return (f"{own}, a default", f"{sheet}, confirmed") if self.only_confirms else (own, sheet)

    def __str__(self) -> str:
        own, sheet = self.texts
        return f"{self.title} {'are' if self.is_poses else 'is'} {own} in this trial, but {sheet} on the Subject screen"

    def _text(self, values: Sequence[float | None]) -> str:
        given = {key: value for key, value in zip(self.keys, values, strict=True) if value is not None}
        if not self.is_poses:
            return MEASUREMENTS[self.keys[0]].with_unit(given[self.keys[0]]) if self.keys[0] in given else _MISSING
        poses = [pose for pose in POSE_KEYS if all(key in given for key in pose)]
        return ", ".join(f"{given[angle]:g}° at {1000 * given[seat]:.6g} mm" for seat, angle in poses) or _MISSING


def measured(recorded: Values, corrections: Sequence[Correction]) -> dict[str, float]:
    """What a trial is analysed with."""
    return without_cleared_poses(replay(corrections).measured(recorded))


def find_differences(
    recorded: Values, corrections: Sequence[Correction], sheets: Values, among: Collection[str] = ALL_MEASUREMENTS
) -> list[Difference]:
    """A blank or a default on the sheets corrects nothing, and what the user chose for this trial is left alone."""
    own, found = measured(recorded, corrections), []
    given = sheets.keys() - defaults_in(sheets)
    compared: list[tuple[str, ...]] = [(key, confirmation(key)) for key in MEASUREMENTS if key in given]
    # Without a session's sheet, nobody has cleared the poses.
    compared += [tuple(POSE_MEASUREMENTS)] if owned_by("session", sheets) else []
    for keys in compared:
        each = Difference(keys, tuple(map(own.get, keys)), tuple(map(sheets.get, keys)))
        differs = bool(defaults_in(own, keys[:1])) if each.only_confirms else each.in_trial != each.on_sheet
        if keys[0] in among and differs and not _is_chosen(each, recorded, corrections):
            found.append(each)
    return found


def _is_chosen(difference: Difference, recorded: Values, corrections: Sequence[Correction]) -> bool:
    """Whether the user last decided on it while the sheets said what they say now."""
    keys = difference.keys if difference.is_poses else difference.keys[:1]
    for made in reversed(corrections):
        if isinstance(made, Remeasure) and {*made.values, *made.removed, *made.sheets_said} & {*difference.keys}:
            # An older correction does not say. Most likely the sheets were still as the trial was recorded with them.
            then = tuple(made.sheets_said.get(key, recorded.get(key)) for key in keys)
            return made.is_option or then == difference.on_sheet[: len(keys)]
    return False


def remeasure(before: Values, after: Values, sheets: Values) -> Remeasure | None:
    """The correction that turns `before` into `after`, made while the sheets say this. A default says nothing."""
    values = {key: value for key, value in after.items() if before.get(key) != value}
    removed = tuple(key for key in before if key not in after)
    touched = {*values, *removed}
    decided = [key for key in MEASUREMENTS if touched & {key, confirmation(key)}]
    decided += POSE_MEASUREMENTS if touched & POSE_MEASUREMENTS.keys() else []
    said = {key: None if key in defaults_in(sheets) else sheets.get(key) for key in decided}
    return Remeasure(values=values, removed=removed, sheets_said=said) if touched else None


def adopting(differences: Sequence[Difference]) -> Remeasure:
    """The trial takes the sheets' values."""
    triples = [own for each in differences for own in zip(each.keys, each.in_trial, each.on_sheet, strict=True)]
    return Remeasure(
        values={key: new for key, old, new in triples if new not in (None, old)},
        removed=tuple(key for key, old, new in triples if new is None and old is not None),
        sheets_said=_said(differences),
    )


def keeping(differences: Sequence[Difference]) -> Remeasure:
    """The trial's own values are right, whatever the sheets say at present."""
    return Remeasure(values={}, sheets_said=_said(differences))


def _said(differences: Sequence[Difference]) -> dict[str, float | None]:
    pairs = (pair for each in differences for pair in zip(each.keys, each.on_sheet, strict=True))
    return {key: value for key, value in pairs if key in ALL_MEASUREMENTS}
