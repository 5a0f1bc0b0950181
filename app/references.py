"""Build a cycling reference from the trials of controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..acquisition.store import Source, explaining, read_document, write_atomically
from ..acquisition.store.stamps import (
    mostly_shared,
    objection_to_replacing,
    refuse,
    stamped_document,
    unstamped_document,
)
from ..analysis.methods.pedalling import PEDALLING
from ..analysis.methods.pedalling.forces import LegResult, Reference, build_reference
from ..analysis.methods.synergies import SYNERGIES
from ..analysis.methods.synergies.factorisation import SynergySet
from ..analysis.methods.synergies.settings import SynergySettings
from ..analysis.model import InputError, Progress, each, quietly
from .request import Request


def save_reference(
    paths: Sequence[Path],
    out: Path,
    settings: Mapping[str, Any] | None,
    progress: Progress = quietly,
    confirmed: bool = False,
) -> list[str]:
    """Each trial is analysed as `cycling`, with its own corrections. Returns what the user should know.

    `confirmed` says that the user has agreed to replace `out`.
    """
    if not paths:
        raise InputError("Choose the controls' trials first.")
    source = Source("controls", frozenset().union(*(Request(path).source().recordings for path in paths)))
    if not confirmed:
        _check_place(out, paths, source)
    sets: list[SynergySet] = []
    legs: list[LegResult] = []
    warnings, simulated, points = [], False, set()
    for path in each(paths, progress, "Building the reference"):
        result = Request(path, "cycling", settings=settings).analyse([SYNERGIES, PEDALLING])
        if (found := SYNERGIES.of(result)) is None:
            raise InputError(f"{path.name} cannot be a control. {result.lacking[SYNERGIES.name]}")
        codes = {channel.name: channel.muscle or channel.name for channel in result.emg}
        sets += [replace(own, muscles=tuple(codes[name] for name in own.muscles)) for own in found.sets]
        legs += pedalling.legs if (pedalling := PEDALLING.of(result)) else ()
        warnings += [f"{path.name}: {warning}" for warning in result.warnings]
        simulated |= result.trial.simulated
        points.add(result.settings.cycle_points)
    if len(points) > 1:
        raise InputError("The controls differ in their points a cycle. Give them the same under Settings.")
    reference = build_reference(
        sets, legs, [path.name for path in paths], simulated, result.settings.of(SynergySettings)
    )
    if not confirmed:
        _check_place(out, paths, source)
    write_atomically(out, stamped_document(reference.model_dump(), source))
    return warnings


def _check_place(out: Path, paths: Sequence[Path], source: Source) -> None:
    def is_own(content: bytes) -> bool:
        """Without a stamp, a reference has only the controls' names to be known by."""
        earlier = unstamped_document(content, "sources")
        sources = earlier.get("sources")
        fits = earlier.keys() <= {"format_version", *Reference.model_fields} and isinstance(sources, list)
        return fits and mostly_shared(map(str, earlier["sources"]), (path.name for path in paths))

    with explaining(f"Cannot write {out}"):
        if out.exists() and (out.suffix != ".json" or "activations" not in read_document(out)):
            raise InputError(f"{out.name} exists and is not a reference. Choose another name.")
    refuse(out, objection_to_replacing(out, source, is_own))
