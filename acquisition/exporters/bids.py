"""BIDS-EMG 1.11: one run of a dataset, with a BDF file for each sampling rate."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from ...analysis.model import InputError, Kind, Signal
from ...analysis.model.electrodes import Electrodes, Site, electrodes_of
from ...resources import VERSION
from ..store import explaining
from ..store.file_sets import write_together
from .bids_participants import participant_files
from .edf import build
from .export import Export, ascii_text
from .result_tables import as_text

_DESCRIPTION = "dataset_description.json"
_README = """\
Muscle activity and movement, exported from ergomyo. Values are calibrated and unfiltered.
BIDS has no type for mechanomyograms or for a machine's sensors, so those are MISC and channels.tsv describes them.
Annotations that begin with BAD_missing cover samples that were lost or that pad the last record.
Before sharing, check the electrodes and their placement in the sidecars, and add the mains frequency.
"""


def write(export: Export, out: Path) -> list[str]:
    """`out` is a new or empty folder, or a dataset to add a run to."""
    trial = export.trial
    with explaining(f"Cannot use {out}"):
        if out.exists() and any(out.iterdir()) and not (out / _DESCRIPTION).exists():
            raise InputError(f"{out} is neither empty nor a BIDS dataset. Choose a new folder.")
    subject = f"sub-{_label(export.subject, '01')}"
    task = _label(export.task, "trial")
    folder = out / subject / "emg"
    stems = (f"{subject}_task-{task}_run-{run}" for run in count(1))
    # On Windows and macOS, names that differ only in case are one file.
    taken = [path.name.casefold() for path in folder.glob("*")]
    stem = next(each for each in stems if not any(name.startswith(f"{each.casefold()}_") for name in taken))

    by_rate: dict[float, list[Signal]] = {}
    for signal in trial.signals:
        by_rate.setdefault(round(signal.even_raw().rate_hz, 6), []).append(signal)
    files: dict[Path, bytes] = {}
    notes: list[str] = []
    for number, signals in enumerate(by_rate.values(), 1):
        name = f"{stem}_recording-{number}" if len(by_rate) > 1 else stem
        part = replace(export, trial=replace(trial, signals=tuple(signals), markers=()), notes="")
        file, said = build(part, trial.start_s, is_bdf=True)
        notes += said
        files[folder / f"{name}_emg.bdf"] = file.to_bytes()
        files[folder / f"{name}_emg.json"] = _json(_sidecar(export, task, signals, file))
        files[folder / f"{name}_channels.tsv"] = _channels_tsv(signals, file.labels, electrodes_of(trial))
    if trial.markers:
        rows = ((f"{marker.time_s - trial.start_s:.6f}", "0", as_text(marker.text)) for marker in trial.markers)
        files[folder / f"{stem}_events.tsv"] = _tsv(("onset", "duration", "trial_type"), rows)
    if not (out / _DESCRIPTION).exists():
        made_by = [{"Name": "ergomyo", "Version": VERSION}]
        about = {"Name": out.absolute().name, "BIDSVersion": "1.11.0", "DatasetType": "raw", "GeneratedBy": made_by}
        files |= {out / _DESCRIPTION: _json(about), out / "README": _README.encode()}
    for path in filter(os.path.lexists, files):
        raise InputError(f"{path} exists already. Move it away, or choose a new folder.")
    write_together(files | participant_files(out, subject, export.person), make_folders=True)
    return list(dict.fromkeys(notes))


def _label(text: str, fallback: str) -> str:
    """Letters and digits only, so that no name can lead out of the folder."""
    return re.sub(r"[^A-Za-z0-9]", "", ascii_text(text, 60)) or fallback


def _sidecar(export: Export, task: str, signals: Sequence[Signal], file: Any) -> dict[str, Any]:
    extras = {"Simulated": export.trial.simulated, "Started": export.started, "Notes": export.notes}
    extras |= _electrode_fields(electrodes_of(export.trial), signals)
    return {
        "TaskName": task,
        "SamplingFrequency": file.signals[0].sampling_frequency,
        "RecordingDuration": file.duration,
        "RecordingType": "continuous",
        "EMGChannelCount": sum(signal.channel.kind is Kind.EMG for signal in signals),
        "EMGPlacementScheme": "Other",
        "EMGPlacementSchemeDescription": "Not recorded",
        "EMGReference": "n/a",
        "PowerLineFrequency": "n/a",
        "SoftwareFilters": "n/a",
        **{key: value for key, value in extras.items() if value},
    }


def _electrode_fields(electrodes: Electrodes, signals: Sequence[Signal]) -> dict[str, Any]:
    """Spacings that differ between the channels are only in channels.tsv."""
    emg = [signal.channel for signal in signals if signal.channel.kind is Kind.EMG]
    sites = {channel.muscle or channel.name: electrodes.at(channel.muscle) for channel in emg}
    if not sites:
        return {}
    types, spacings = {own.type for own in sites.values()}, {own.spacing_mm for own in sites.values()}
    by_muscle = "; ".join(f"{muscle}: {own.type}" for muscle, own in sites.items() if own.type)
    pointer = "See placement_description in channels.tsv" if any(own.site for own in sites.values()) else ""
    return {
        "ElectrodeType": types.pop() if len(types) == 1 else by_muscle,
        "InterelectrodeDistance": spacings.pop() if len(spacings) == 1 else None,
        "EMGPlacementSchemeDescription": ". ".join(filter(None, (electrodes.placement.rstrip("."), pointer))),
        "SkinPreparation": electrodes.skin,
        "EMGGround": electrodes.ground,
    }


def _channels_tsv(signals: Sequence[Signal], labels: Sequence[str], electrodes: Electrodes) -> bytes:
    """With a column on the electrodes only if something is known of it."""
    sites = [electrodes.at(own.channel.muscle) if own.channel.kind is Kind.EMG else Site() for own in signals]
    optional = {
        "placement_scheme": ["other" if own.site else "" for own in sites],
        "placement_description": [as_text(own.site) for own in sites],
        "interelectrode_distance": [f"{own.spacing_mm:g}" if own.spacing_mm else "" for own in sites],
    }
    known = {name: cells for name, cells in optional.items() if any(cells)}
    rows = zip(map(_channel_row, signals, labels), *known.values(), strict=True)
    return _tsv(
        ("name", "type", "units", "description", "target_muscle", *known), ((*row, *more) for row, *more in rows)
    )


def _channel_row(signal: Signal, label: str) -> tuple[str, ...]:
    channel = signal.channel
    kind = {Kind.EMG: "EMG", Kind.TRIGGER: "TRIG"}.get(channel.kind, "MISC")
    muscle = f"{channel.side.value} {channel.muscle}".strip() if channel.muscle else ""
    return label, kind, as_text(channel.value_unit), f"{channel.kind.caption}: {channel.name}", as_text(muscle)


def _json(content: dict[str, Any]) -> bytes:
    return json.dumps(content, indent=1).encode()


def _tsv(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    cleaned = ([" ".join(cell.split()) or "n/a" for cell in row] for row in (header, *rows))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cleaned)
    return text.getvalue().encode(errors="replace")
