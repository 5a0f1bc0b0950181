"""Build a cycling reference from the trials of controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..acquisition.storage import read_document, write_document
from ..analysis.errors import InputError
from ..analysis.pedalling import LegResult, build_reference
from ..analysis.result import Part
from ..analysis.stages.work import Progress, each, quietly
from ..analysis.synergies import SynergySet
from .request import Request


def save_reference(
    paths: Sequence[Path], out: Path, settings: Mapping[str, Any] | None, progress: Progress = quietly
) -> list[str]:
    """Each trial is analysed as `cycling`, with its own corrections. Returns what the user should know."""
    if not paths:
        raise InputError("Choose the controls' trials first.")
    if out.exists() and (out.suffix != ".json" or "activations" not in read_document(out)):
        raise InputError(f"{out.name} exists and is not a reference. Choose another name.")
    sets: list[SynergySet] = []
    legs: list[LegResult] = []
    warnings, simulated, points = [], False, set()
    for path in each(paths, progress, "Controls"):
        result = Request(path, "cycling", settings=settings).analyse(Part.SYNERGIES | Part.PEDALLING)
        if not result.synergies:
            raise InputError(f"{path.name} cannot be a control. {result.lacking[Part.SYNERGIES]}")
        codes = {channel.name: channel.muscle or channel.name for channel in result.emg}
        sets += [replace(own, muscles=tuple(codes[name] for name in own.muscles)) for own in result.synergies]
        legs += result.pedalling.legs if result.pedalling else ()
        warnings += [f"{path.name}: {warning}" for warning in result.warnings]
        simulated |= result.trial.simulated
        points.add(result.settings.cycle_points)
    if len(points) > 1:
        raise InputError("The controls differ in their points a cycle. Give them the same under Settings.")
    reference = build_reference(sets, legs, [path.name for path in paths], simulated, result.settings)
    write_document(out, reference.model_dump())
    return warnings
