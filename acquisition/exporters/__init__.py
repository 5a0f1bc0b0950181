"""Trials in other programs' formats. Every export holds calibrated, unfiltered values."""

from importlib import import_module
from pathlib import Path

from ...analysis.model import unknown_name
from .export import Export

FORMATS = {"csv": "CSV", "mat": "MATLAB", "edf": "EDF", "bdf": "BDF", "c3d": "C3D", "bids": "BIDS-EMG"}


def write_export(export: Export, kind: str, out: Path) -> list[str]:
    """Returns notes on what the format could not hold as it was."""
    if kind not in FORMATS:
        raise unknown_name("format", kind, FORMATS)
    module = import_module(f"{__name__}.{'edf' if kind == 'bdf' else kind}")
    notes: list[str] = module.write(export, out, is_bdf=True) if kind == "bdf" else module.write(export, out)
    return [*notes, "The rest baseline is a trial of its own; export it too."] if export.trial.baseline else notes
