"""Analyses the trials that are to be drawn over the one under review, in the background."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject

from ....acquisition.importers.named_files import NamedFiles
from ....acquisition.store import ReviewLog, Session
from ....analysis.methods.base import AnyMethod, Result
from ....analysis.methods.base.overlays import COLOURS, Overlay, without_signals
from ....analysis.model import InputError, Progress, each
from ....analysis.pipeline import Analyser
from ....widgets.review.panel import Panel
from ....widgets.review.trial_dialogs import OverlayDialog
from ....widgets.shell import Shell
from ..dialogs import RECORDINGS, ask_file
from ..jobs import Jobs
from ..studies import Studies
from .captions import full_title, session_caption
from .other_trials import OPENED, captions_of, other_trials
from .review import Review
from .trial_list import Moves

MOST_TRIALS = 30


class Overlays(QObject):
    """They are a way of looking, not a correction, so they end when another trial is opened."""

    def __init__(self, shell: Shell, studies: Studies, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._page, self._studies, self._review = shell, shell.review, studies, review
        self._jobs = Jobs(self)
        self._chosen: dict[str, list[Path]] = {}
        self._over: Path | None = None
        self._analysed: dict[tuple[Path, str], tuple[object, Overlay]] = {}
        self._page.busy.follow(self._jobs.progressed, self._jobs.busy_changed)
        self._page.busy.cancelled.connect(self._jobs.cancel)
        for panel in self._page.panels.values():
            panel.overlay_requested.connect(self._ask)
        review.moved.connect(self._follow)
        review.trial_changed.connect(lambda: self._choose(self._chosen if review.path == self._over else {}))
        review.result_shown.connect(self._draw)

    @property
    def _ticked(self) -> list[Path]:
        return [own for trials in self._chosen.values() for own in trials]

    def _offered(self, path: Path | None, ticked: list[Path]) -> dict[str, list[Path]]:
        sessions = other_trials(path, self._studies.study, list(dict.fromkeys((*self._review.opened, *ticked))))
        # A rest baseline has nothing to draw.
        folders = {own.parent for trials in sessions.values() for own in trials}
        rests = {rest for folder in folders for rest in Session(folder).rests()}
        return {name: [own for own in trials if own not in rests] for name, trials in sessions.items()}

    def _follow(self, moves: Moves) -> None:
        self._jobs.cancel()
        ticked = [now for own in self._ticked if (now := moves.get(own, own))]
        self._over = self._over and moves.get(self._over, self._over)
        self._chosen = _labelled(ticked, self._offered(self._over, ticked), self._over) if ticked else {}

    def _ask(self) -> None:
        ticked, path = self._ticked, self._review.path
        sessions = self._offered(path, ticked)
        dialog = OverlayDialog(self._shell, captions_of(sessions), list(map(str, ticked)))

        def apply() -> None:
            chosen = _labelled([Path(own) for own in dialog.tree.ticked], sessions, path)
            if len(chosen) > len(COLOURS) or len(dialog.tree.ticked) > MOST_TRIALS:
                dialog.problem.say(
                    f"Tick up to {len(COLOURS)} trials or whole sessions, and {MOST_TRIALS} trials in all."
                )
                return
            dialog.accept()
            if path == self._review.path:
                self._choose(chosen)

        def add(file: Path) -> None:
            dialog.tree.add(OPENED, str(file), full_title(file), is_ticked=True)

        dialog.file_requested.connect(lambda: ask_file(dialog, "Overlay a recording", RECORDINGS, add))
        dialog.applied.connect(apply)
        dialog.show()

    def _choose(self, chosen: dict[str, list[Path]]) -> None:
        self._chosen, self._over = chosen, self._review.path
        paths = self._ticked
        self._analysed = {key: own for key, own in self._analysed.items() if key[0] in paths}
        for panel in self._page.panels.values():
            panel.show_overlays((), len(paths))
        self._draw()

    def _draw(self) -> None:
        panel, path, chosen = self._page.panel, self._review.path, self._chosen
        result = panel.result
        if not (chosen and panel.method.can_overlay and panel.is_current and result and path):
            self._jobs.cancel()
            return
        listed = [
            (label, colour, own)
            for (label, trials), colour in zip(chosen.items(), COLOURS, strict=False)
            for own in trials
        ]

        def work(progress: Progress) -> list[Overlay]:
            overlays = []
            for label, colour, other in each(listed, progress, "Overlaying"):
                overlay = self._alike(result, path, other, panel.method, progress)
                is_unlike = overlay.result is not None and overlay.result.trial.simulated and not result.trial.simulated
                overlays.append(replace(overlay, label=f"{label} (simulated)" if is_unlike else label, colour=colour))
            return overlays

        self._jobs.start(work, lambda overlays: _show(panel, result, overlays), self._shell.tell)

    def _alike(self, result: Result, path: Path, other: Path, method: AnyMethod, progress: Progress) -> Overlay:
        """Without its label and colour."""
        try:
            files, log = NamedFiles(path.parent), ReviewLog(other)
            inputs = (result.preset, result.settings, log.corrections, log.read_options)
            known = self._analysed.get((other, method.name))
            if known is not None and known[0] == inputs:
                return known[1]
            analysed = Analyser(result.trial, files).alike(result, files.name_of(other), [method], progress)
        except InputError as error:
            return Overlay("", "", problem=str(error).rstrip("."))
        lack = analysed.lacking.get(method.name, "").partition(".")[0]
        overlay = Overlay("", "", without_signals(analysed), method.of(analysed), lack[:1].lower() + lack[1:])
        self._analysed[other, method.name] = (inputs, overlay)
        return overlay


def _show(panel: Panel, result: Result, overlays: list[Overlay]) -> None:
    if panel.result is result:
        panel.show_overlays(overlays, len(overlays))


def _labelled(ticked: list[Path], sessions: dict[str, list[Path]], own: Path | None) -> dict[str, list[Path]]:
    """Another session that is ticked whole has one label, and every other trial its own."""
    chosen: dict[str, list[Path]] = {}
    for path in ticked:
        caption = session_caption(path.parent)
        fellows, is_beside = sessions.get(caption, []), own is not None and path.parent == own.parent
        is_whole = len(fellows) > 1 and set(fellows) <= set(ticked) and not is_beside
        label = caption if is_whole else full_title(path, own.parent if own else None)
        chosen.setdefault(label, []).append(path)
    return chosen
