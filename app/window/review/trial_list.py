"""The trials that Review offers: the open session's, and whatever else has been opened."""

from collections.abc import Mapping
from pathlib import Path

from ....widgets.review.page import ReviewPage
from ..studies import Studies
from .captions import full_title, titles, whose

Moves = Mapping[Path, Path | None]
"""The new path of each trial that has moved, or None if it has gone."""


class TrialList:
    def __init__(self, page: ReviewPage, studies: Studies) -> None:
        self._page, self._studies = page, studies
        self.opened: list[Path] = []

    def show(self, path: Path | None) -> Path | None:
        """With `path` chosen, or without one the session's latest trial. Returns the chosen one."""
        study, session = self._studies.study, self._studies.session
        captions = titles(session.trials() if session else ())
        path = path.absolute() if path else next(reversed(captions), None)
        if path is not None and path not in (*captions, *self.opened):
            self.opened.append(path)
        captions |= {own: full_title(own) for own in self.opened if own not in captions}
        self._page.offer_trials({str(own): caption for own, caption in captions.items()}, str(path) if path else "")
        self._page.say_whose(whose(path, study, session) if path else "")
        return path

    def follow(self, moves: Moves) -> None:
        self.opened = list(dict.fromkeys(filter(None, (moves.get(path, path) for path in self.opened))))
