"""Trials in plain words, and whose they are."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from ....acquisition.store import Session, Study
from ....acquisition.store.storage import visible
from ....acquisition.store.study import trial_number, trial_title


def titles(paths: Iterable[Path]) -> dict[Path, str]:
    """Those of one folder that share a title also get their numbers."""
    plain = {path: trial_title(path) for path in paths}
    counts = Counter((path.parent, title) for path, title in plain.items())
    return {
        path: f"{title} (no. {trial_number(path)})" if counts[path.parent, title] > 1 else title
        for path, title in plain.items()
    }


def title_of(path: Path) -> str:
    """Told apart from the other trials of its session."""
    return titles({path, *(visible(path.parent, "*.h5") if _is_in_a_session(path) else ())})[path]


def session_caption(folder: Path) -> str:
    return f"{folder.parent.name} / {folder.name}"


def full_title(path: Path, session: Path | None = None) -> str:
    """With its subject and session, unless it is in `session`. A file outside any study has its folder."""
    if path.parent == session:
        return title_of(path)
    return f"{session_caption(path.parent) if _is_in_a_session(path) else path.parent.name} / {title_of(path)}"


def in_plain_words(text: str, folder: Path) -> str:
    """With the titles of the folder's trials in place of their files' names."""
    named = {path.name: title for path, title in titles(visible(folder, "*.h5") if ".h5" in text else ()).items()}
    # A whole path, or the name of a trial's corrections or journal, is of a file that the user may have to find.
    pattern = rf"(?<![\w/\\])({'|'.join(map(re.escape, named))})(?!\.\w)"
    return re.sub(pattern, lambda found: f"'{named[found[0]]}'", text) if named else text


def whose(path: Path, study: Study | None, session: Session | None) -> str:
    """Where the header would have one believe otherwise."""
    if study is None or (session is not None and path.parent == session.path):
        return ""
    if not _is_in_a_session(path):
        return f"This file is no part of the study {study.name}."
    subject = path.parent.parent
    if subject.parent != study.path:
        return f"This trial is of another study: {subject.parent.name}, {subject.name}, session {path.parent.name}."
    if session is not None and subject == session.path.parent:
        return f"This trial is of {subject.name}'s session {path.parent.name}, not of {session.name}."
    instead = f", not of {session.path.parent.name}" if session else ""
    return f"This trial is of {subject.name}, session {path.parent.name}{instead}."


def _is_in_a_session(path: Path) -> bool:
    return not Session(path.parent).lacks_sheet
