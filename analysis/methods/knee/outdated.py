"""The warnings of a trial whose knee angle rests on other measurements than its study's sheets now hold."""

from collections.abc import Callable, Sequence

from ...model import Correction, InputError, Kind, counted, replay
from ...model.differences import Difference, Values, find_differences, measured
from ...model.measurements import MODEL_KEYS, POSE_MEASUREMENTS, in_words
from ..base import Result
from ..base.places import Place
from .legs import has_poses
from .pose_fit import LENGTHS

OUTDATED, CONFIRMED_SINCE = Place("Measurements", "knee"), Place("Defaults", "knee")
OUTDATED_FLAG = "measurements differ from the Subject screen"


def differences_that_matter(recorded: Values, corrections: Sequence[Correction], sheets: Values) -> list[Difference]:
    """To a trial that has a seat position. With three poses, for example, the machine's values do not."""
    decisions = replay(corrections)
    settings = decisions.settings.get(decisions.preset or "", {})
    model = settings.get("knee_model", "auto")
    if model == "machine":
        return find_differences(recorded, corrections, sheets, MODEL_KEYS)
    if str(settings.get("knee_poses", "")).strip():
        return find_differences(recorded, corrections, sheets, LENGTHS)
    is_posed = will_be_posed = has_poses(measured(recorded, corrections))
    if find_differences(recorded, corrections, sheets, POSE_MEASUREMENTS):
        will_be_posed = has_poses(sheets)
    keys = LENGTHS if will_be_posed or model == "poses" else MODEL_KEYS
    poses = POSE_MEASUREMENTS if is_posed or will_be_posed else ()
    return find_differences(recorded, corrections, sheets, (*keys, *poses))


def sheet_warnings(result: Result, recorded: Values, read_sheets: Callable[[], Values]) -> dict[str, Place]:
    """`recorded` are the trial's measurements before any correction."""
    if result.trial.is_rest or not result.included(Kind.SEAT_POSITION):
        return {}
    try:
        found = differences_that_matter(recorded, result.corrections, read_sheets())
    except InputError as error:
        return {f"The trial's measurements cannot be compared with the study's. {error}": Place("File", "knee")}
    warnings = {}
    changed = [str(each) for each in found if not (each.only_confirms or each.is_new)]
    new = "; ".join(f"{each.title.lower()} {each.texts[1]}" for each in found if each.is_new)
    if changed := changed + ([f"This trial lacks what the Subject screen now has: {new}"] if new else []):
        remedy = "Apply the change to the session under Subject, or keep the trial's own there."
        warnings[f"{'. '.join(changed)}. {remedy}"] = OUTDATED
    if keys := [each.keys[0] for each in found if each.only_confirms]:
        since = f"Confirmed since this trial was recorded: {counted(len(keys), 'default')} ({in_words(keys)})."
        warnings[f"{since} Apply that to the session under Subject."] = CONFIRMED_SINCE
    return warnings


def is_outdated(result: Result) -> bool:
    return OUTDATED in result.places.values()
