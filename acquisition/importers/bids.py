"""The sidecars of a BIDS-EMG recording."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from ...analysis.model import Kind, guess_channel, parse_number
from ..store.text import read_text
from .collector import Collector

MOST_BYTES = 50_000_000
_KINDS = {"EMG": Kind.EMG, "TRIG": Kind.TRIGGER}


def is_member(path: Path) -> bool:
    return bool(re.fullmatch(r"sub-\w[\w+-]*_emg", path.stem))


def fellows(path: Path) -> list[Path]:
    """The files of one run, which differ only in `recording-`."""
    if not is_member(path):
        return [path]
    return sorted(each for each in path.parent.glob("sub-*_emg.[be]df") if _run(each) == _run(path)) or [path]


def describe(path: Path, found: Collector, first: int) -> None:
    """Correct the signals from number `first`, which came from `path`."""
    rows = _table(path, "channels.tsv")
    if len(rows) != len(found.signals) - first:
        found.notes.append(f"{path.name} has no channels.tsv that fits it, so its kinds are guessed.")
        return
    for place, row in enumerate(rows, first):
        signal = found.signals[place]
        channel, muscle = signal.channel, guess_channel(row.get("target_muscle", ""))
        kind = _KINDS.get(row.get("type", "").upper(), Kind.OTHER if channel.kind is Kind.EMG else channel.kind)
        told = {"kind": kind, "muscle": (muscle.muscle or channel.muscle) if kind.is_muscle else ""}
        told |= {"side": muscle.side or channel.side, "unit": channel.unit or row.get("units", "")}
        found.signals[place] = replace(signal, channel=channel.edited(told))
        if row.get("status", "").casefold() == "bad":
            found.notes.append(f"The dataset marks {channel.name} as bad.")


def add_events(path: Path, found: Collector) -> None:
    if rows := _table(path, "events.tsv"):
        # The sidecar repeats, and overrules, the annotations.
        found.markers.clear()
    for row in rows:
        if row.get("onset"):
            found.mark(parse_number(row["onset"]), _unguarded(row.get("trial_type") or row.get("value") or "event"))


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?=[=+@-])", "", text)


def _entities(path: Path) -> set[str]:
    return set(path.name.split("_")[:-1])


def _run(path: Path) -> set[str]:
    return {entity for entity in _entities(path) if not entity.startswith("recording-")}


def _sidecar(path: Path, ending: str) -> Path | None:
    """The nearest and most specific file that applies, by the standard's rule of inheritance."""
    for folder in path.absolute().parents[:4]:
        if fitting := [each for each in folder.glob(f"*{ending}") if _entities(each) <= _entities(path)]:
            return max(fitting, key=lambda each: len(each.name))
        if (folder / "dataset_description.json").exists():
            break
    return None


def _table(path: Path, ending: str) -> list[dict[str, str]]:
    sidecar = _sidecar(path, ending)
    rows = csv.DictReader(read_text(sidecar, MOST_BYTES)[0].splitlines() if sidecar else (), delimiter="\t")
    return [
        {key.strip().casefold(): cell for key, cell in row.items() if key and cell and cell != "n/a"} for row in rows
    ]
