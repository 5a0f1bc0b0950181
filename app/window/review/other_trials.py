"""The trials that the one under review can be compared with, or share its choices with."""

from collections.abc import Sequence
from pathlib import Path

from ....acquisition.store import Study
from .captions import full_title, session_caption, title_of

OPENED = "Other files"


def other_trials(path: Path | None, study: Study | None, opened: Sequence[Path] = ()) -> dict[str, list[Path]]:
    """By session: the trial's own, then its subject's others, then the study's, and last the files that were opened."""
    sessions = [session for subject in study.subjects() for session in subject.sessions()] if study else []
    if path is not None:
        sessions.sort(key=lambda own: (own.path != path.parent, own.path.parent != path.parent.parent))
    trials = {session_caption(session.path): session.trials() for session in sessions}
    in_study = {trial for own in trials.values() for trial in own}
    trials[OPENED] = [own for own in opened if own not in in_study]
    others = {caption: [trial for trial in own if trial != path] for caption, own in trials.items()}
    return {caption: own for caption, own in others.items() if own}


def captions_of(sessions: dict[str, list[Path]]) -> dict[str, dict[str, str]]:
    """As the dialogs take them."""
    return {
        caption: {str(path): full_title(path) if caption == OPENED else title_of(path) for path in own}
        for caption, own in sessions.items()
    }
