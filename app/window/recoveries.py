"""The offer to rebuild recordings that a crash interrupted."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ...acquisition.recording.recovery import interrupted, recover
from ...acquisition.store.study import trial_title
from ...acquisition.store.trial.recognising import is_finished
from ...analysis.model import InputError
from ...widgets.shell import Shell
from .jobs import Jobs
from .preferences import Preferences


class Recoveries(QObject):
    recovered = Signal(object)

    def __init__(self, shell: Shell, preferences: Preferences) -> None:
        super().__init__(shell)
        self._shell, self._preferences = shell, preferences
        self.jobs = Jobs(self)

    def offer(self, also: Path | None = None) -> None:
        """Look for interrupted recordings. The offer stays on the Start page until it is taken."""
        found = interrupted(map(Path, self._preferences.recent))
        paths = list(dict.fromkeys(found if also is None else (also.absolute(), *found)))
        finished = [path for path in paths if is_finished(path)]
        unfinished = [path for path in paths if path not in finished]
        lines = {
            "Recording was interrupted, but its journal is safe": unfinished,
            "A journal was left beside a finished trial, which stays unless the journal holds more": finished,
        }
        text = "\n".join(f"{what}: {', '.join(map(_in_words, own))}." for what, own in lines.items() if own)
        actions = {"Recover" if unfinished else "Check and tidy up": lambda: self._recover(paths)}
        self._shell.start.recovery.say(text, "warning", actions)
        if paths and self._shell.step != "Start":
            self._shell.tell(text, "warning", actions)

    def _recover(self, paths: list[Path]) -> None:
        def work(_: object) -> list[tuple[Path | None, str]]:
            outcomes: list[tuple[Path | None, str]] = []
            for path in paths:
                try:
                    saved = recover(path)
                    outcomes.append(
                        (saved.path, f"{trial_title(saved.path)} holds {saved.seconds:.1f} s. {saved.note}")
                    )
                except InputError as error:
                    outcomes.append((None, f"{trial_title(path)}: {error}"))
            return outcomes

        self._shell.notice.clear()
        self._shell.start.recovery.say("Recovering…", "plain")
        self.jobs.start(work, self._done, self._shell.tell)

    def _done(self, outcomes: list[tuple[Path | None, str]]) -> None:
        self.offer()
        rebuilt = [path for path, _ in outcomes if path is not None]
        if rebuilt:
            self.recovered.emit(rebuilt[-1])
        self._shell.tell(" ".join(text for _, text in outcomes), "plain" if len(rebuilt) == len(outcomes) else "alarm")


def _in_words(trial: Path) -> str:
    in_a_study = len(trial.parents) > 2 and (trial.parents[2] / "study.json").exists()
    return " › ".join((*trial.parts[-4:-1], trial_title(trial))) if in_a_study else str(trial)
