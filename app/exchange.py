"""Import and export, as the window and the command line both do them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from ..acquisition.exporters import write_export
from ..acquisition.exporters.export import Export
from ..acquisition.exporters.result_tables import side_file
from ..acquisition.importers import bids, wav, wfdb_header
from ..acquisition.importers.gzipped import without_gz
from ..acquisition.importers.mapping import ChannelMapping
from ..acquisition.store import ReviewLog, Session, Subject, explaining
from ..acquisition.store.stamps import Source, objection_to_replacing, refuse, unstamped_document
from ..acquisition.store.trial.importing import store_trial
from ..acquisition.store.trial.reader import OVERRULED
from ..analysis.model import DEFAULTS, EditChannels, InputError, Progress, Trial, replay
from ..analysis.model.decisions import under_last_names
from ..analysis.model.fitting_names import MISNAMED, contradiction_notes
from ..analysis.model.merging import merged
from ..analysis.resolving import as_if_recorded, resolve
from .request import Request

ENDINGS = (
    *("h5", "hdf5", "csv", "tsv", "txt", "dat", "asc", "anc", "emt", "mot", "sto", "xlsx"),
    *("c3d", "edf", "bdf", "xdf", "smr", "mat", "acq", "hpf", "tdf", "tdms", "hea", "wav", "gz"),
)
"""What a folder is searched for. A single file is recognised by its content, whatever it is called."""
Second = tuple[Request, float | None, tuple[str, str]]
"""Another system's file, with its offset or the names of the pulses in each."""


def mapped(request: Request, mapping: ChannelMapping | None) -> Request:
    """What the request states itself wins over the mapping."""
    if mapping is None:
        return request
    read = {**mapping.read_options.model_dump(exclude_defaults=True), **(request.read or {})}
    return replace(request, mapping=mapping.channels, read=read)


def import_trial(request: Request, out: Path, second: Second | None = None, into: Session | None = None) -> list[str]:
    """Store the file as a trial, with its channels as described and its corrections. Returns the reader's notes."""
    trial, corrections = request.load()
    resolve(trial, corrections)
    decisions = replay(corrections)
    trial = as_if_recorded(trial, decisions)
    if second is not None:
        trial = merged(trial, second[0].trial(), *second[1:])
    if into is not None:
        trial = replace(trial, measurements={**into.all_measurements(), **trial.measurements})
    # A trial says this itself each time it is read.
    notes = [note for note in trial.notes if not note.startswith((OVERRULED, MISNAMED))]
    on_corrections = ReviewLog(request.path).notes + (ReviewLog(second[0].path).notes if second else [])
    store_trial(replace(trial, notes=tuple(note for note in notes if note not in on_corrections)), out)
    for correction in under_last_names(corrections):
        if not isinstance(correction, EditChannels):
            ReviewLog(out).add(correction)
        elif derived := {name: edit for name, edit in correction.edits.items() if name in decisions.bipolar}:
            ReviewLog(out).add(EditChannels(edits=derived))
    return notes + contradiction_notes(trial.channels)


def trial_path(session: Session, source: Path) -> Path:
    name = re.sub(r"[^\w +-]+", "-", re.sub(r"^\d\d-(?=\D)", "", without_gz(source).stem))[:60].strip(" -+")
    return session.next_path(name)


def import_folder(
    template: Request, place: Callable[[Path], Path], progress: Progress, into: Session | None = None
) -> dict[Path, str]:
    """Each recording in the folder `template.path`, with why it was left out or else "". One failure stops no other."""
    with explaining(f"Cannot read {template.path}"):
        files = sorted(p for p in template.path.iterdir() if p.suffix.lower()[1:] in ENDINGS and p.is_file())
    files = [path for path in files if not path.name.startswith((".", "~$")) and not _is_companion(path)]
    if not files:
        raise InputError(f"{template.path} holds no file that ends in .{', .'.join(ENDINGS)}.")
    outcomes = {}
    for number, path in enumerate(files):
        progress(number / len(files), path.name)
        try:
            import_trial(replace(template, path=path), place(path), into=into)
            outcomes[path] = ""
        except InputError as error:
            outcomes[path] = str(error)
    return outcomes


def _is_companion(path: Path) -> bool:
    """Whether the file is read along with another."""
    return (
        bool(re.fullmatch(r"sub-.*\.tsv(\.gz)?", path.name))
        or bids.fellows(path)[0] != path
        or wfdb_header.header_of(path) not in (None, path)
        or wav.is_events_file(path)
    )


def export_trial(request: Request, kind: str, out: Path, with_notes: bool) -> list[str]:
    """Returns notes on what the format could not hold as it was."""
    if out.is_file() and (out.samefile(request.path) or out.suffix.lower() == ".h5"):
        raise InputError(f"{out.name} is a recording. Choose another name.")
    if kind != "bids" and out.is_dir():
        raise InputError(f"{out} is a folder. Give the name of a new file.")
    source = request.source()
    if kind == "csv":
        side = side_file(out)
        refuse(side, objection_to_replacing(side, source, lambda content: _describes(content, request)))
    export = _export_of(request.trial(), source, request.path.absolute(), with_notes)
    return write_export(export, kind, out) + contradiction_notes(export.trial.channels)


def _describes(content: bytes, request: Request) -> bool:
    """Whether an export's side file without a stamp has the trial's markers, channels and measurements."""
    earlier = unstamped_document(content, "version", "channels", "markers", "measurements")
    if not earlier:
        return False
    trial, corrections = request.load()
    return (
        earlier["markers"] == [asdict(marker) for marker in trial.markers]
        and [each["name"] for each in earlier["channels"]][: len(trial.channels)] == [c.name for c in trial.channels]
        and any(
            earlier["measurements"] == {**(trial.measurements or DEFAULTS), **replay(corrections[:made]).measurements}
            for made in range(len(corrections) + 1)
        )
    )


def _export_of(trial: Trial, source: Source, path: Path, with_notes: bool) -> Export:
    session, subject = Session(path.parent), Subject(path.parent.parent)
    in_study = session.sheet_path.exists() and subject.sheet_path.exists()
    # A file from elsewhere may have a date or a person in its name.
    task = re.sub(r"^\d+-", "", path.stem) if in_study else ""
    export = Export(trial, source, subject.name if in_study else "", task)
    # A damaged sheet must not keep anybody from the samples.
    with suppress(InputError):
        export = replace(export, person=(in_study and subject.sheet().person) or export.person)
    if not with_notes:
        return export
    notes = [*(owner.sheet().notes for owner in (subject, session) if in_study), *trial.tags.get("overruled", ())]
    return replace(export, started=trial.started, notes="\n".join(filter(None, notes)))
