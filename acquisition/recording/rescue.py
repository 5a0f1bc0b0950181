"""Where a recording goes, and what is saved of it, when its own folder or drive has gone."""

from collections.abc import Sequence
from pathlib import Path

from ..store import explaining, user_folder
from ..store.trial.records import Header, Record
from .journal import Journal
from .rebuilding import write_trial
from .saved import Saved


def rescue_path(path: Path, header: Header) -> Path:
    """The same name in a folder of its own within the user's, which says when and of whom it was recorded."""
    began = header.started[:19].replace("T", " ").replace(":", "-")
    name = " ".join(filter(None, (began, header.subject, header.recording_id[:6])))
    folder = user_folder().absolute() / "rescued" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder / path.name


def save_from_memory(journal: Journal, records: Sequence[Record], out: Path) -> Saved:
    """The part of a trial that never reached its journal, whose drive no longer answers. `records` have a header."""
    note = (
        f"This is only the part after the drive stopped answering. What came before is in {journal.path}; "
        "recover that when the drive is back."
    )
    with explaining(f"Cannot write {out}"):
        saved = Saved(out, write_trial(out, records, lambda: [note]), note)
    journal.close()
    return saved
