"""Other programs' files into the session, and trials and results out of it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from ....acquisition.exporters import FORMATS
from ....acquisition.importers.mapping import ChannelMapping
from ....acquisition.store import Session
from ....analysis.model import InputError, Kind, Trial, errors_to, parse_number
from ....widgets.review.exchange_dialogs import AlignDialog, ExportDialog, FolderDialog
from ....widgets.shell import Shell
from ... import exchange
from ...request import Request
from ...tables.of_trial import analyse_into
from ..dialogs import MAPPINGS, RECORDINGS, ask_file, ask_folder, ask_save, check_ending
from ..jobs import Jobs
from ..studies import Studies
from .captions import title_of
from .previews import Previews
from .review import Review

_WORKBOOK = {"xlsx": "Excel"}


class Transfers(QObject):
    """One at a time, so that none is cancelled by the next."""

    def __init__(self, shell: Shell, studies: Studies, previews: Previews, review: Review) -> None:
        super().__init__(shell)
        self._shell, self._studies, self._previews, self._review = shell, studies, previews, review
        self._jobs = Jobs(self)
        previews.import_requested.connect(lambda path: self._attempt(lambda: self._import(Request(path), None)))

    def export(self) -> None:
        self._attempt(lambda: self._ask_format(self._trial()))

    def save_results(self) -> None:
        def ask(path: Path) -> None:
            def save(out: Path) -> list[str]:
                check_ending(out, _WORKBOOK)
                analyse_into(Request(path), out, confirmed=True)
                return []

            suggestion = _beside(path, "results")
            ask_save(self._shell, "Save all results", suggestion, _WORKBOOK, lambda out: self._write(out, save))

        self._attempt(lambda: ask(self._trial()))

    def align(self) -> None:
        def ask(first: Path, _: Session) -> None:
            def preview(second: Path) -> None:
                self._previews.show(second, "Align…", lambda _: self._attempt(lambda: self._ask_pulses(first, second)))

            ask_file(self._shell, f"Align to {title_of(first)}", RECORDINGS, preview)

        self._attempt(lambda: ask(self._trial(), self._session()))

    def import_folder(self) -> None:
        def ask(session: Session) -> None:
            ask_folder(self._shell, "Import a folder", lambda folder: self._offer_folder(folder, session))

        self._attempt(lambda: ask(self._session()))

    def _attempt(self, action: Callable[[], object], failed: Callable[[str], object] | None = None) -> None:
        with errors_to(failed or self._shell.tell):
            if self._jobs.busy:
                raise InputError("An import or export is still running. Try again when it has finished.")
            action()

    def _trial(self) -> Path:
        if self._review.path is None:
            raise InputError("Open a recording, or choose a trial under Review, first.")
        return self._review.path

    def _session(self) -> Session:
        if self._studies.session is None:
            raise InputError("Trials belong to a session. Open a study and choose a subject first.")
        self._studies.save()
        return self._studies.session

    def _write(self, out: Path, write: Callable[[Path], list[str]]) -> None:
        def start() -> None:
            self._shell.tell(f"Writing {out.name}…", "plain")
            self._jobs.start(lambda _: write(out), lambda notes: self._saved(out, notes), self._shell.tell)

        self._attempt(start)

    def _saved(self, out: Path, notes: list[str]) -> None:
        self._shell.tell(" ".join((f"Saved {out}.", *notes)), "warning" if notes else "plain")

    def _ask_format(self, path: Path) -> None:
        dialog = ExportDialog(self._shell, title_of(path), FORMATS)

        def ask_place() -> None:
            kind, with_notes = dialog.format.currentData(), dialog.with_notes.isChecked()
            self._studies.save()

            def chosen(out: Path) -> None:
                self._write(out, lambda out: exchange.export_trial(Request(path), kind, out, with_notes))

            if kind == "bids":
                ask_folder(self._shell, "An empty folder, or a BIDS dataset", chosen)
            else:
                ask_save(self._shell, "Export", _beside(path, "export"), {kind: FORMATS[kind]}, chosen)

        dialog.accepted.connect(ask_place)
        dialog.show()

    def _import(self, request: Request, second: exchange.Second | None, dialog: AlignDialog | None = None) -> None:
        session = self._session()
        out = exchange.trial_path(session, request.path)

        def done(_: object) -> None:
            if dialog is not None:
                dialog.accept()
            self._review.open(out)
            self._shell.tell(f"Added {title_of(out)} to the session.", "plain")

        failed = dialog.banner.say if dialog else self._shell.tell
        self._jobs.start(lambda _: exchange.import_trial(request, out, second, session), done, failed)

    def _ask_pulses(self, first: Path, second: Path) -> None:
        def ask(pulses: list[list[str]]) -> None:
            dialog = AlignDialog(self._shell, (title_of(first), title_of(second)), pulses)

            def merge() -> None:
                typed, (ours, theirs) = dialog.offset.text().strip(), (box.currentData() for box in dialog.pulses)
                offset_s = parse_number(typed) if typed else None
                self._import(Request(first), (Request(second), offset_s, (ours, theirs)), dialog)

            dialog.align_requested.connect(lambda: self._attempt(merge, dialog.banner.say))
            dialog.rejected.connect(self._jobs.cancel)
            dialog.show()

        self._jobs.start(lambda _: [_pulses(Request(path).trial()) for path in (first, second)], ask, self._shell.tell)

    def _offer_folder(self, folder: Path, session: Session) -> None:
        dialog = FolderDialog(self._shell, folder.name, " / ".join(session.path.parts[-2:]))
        jobs, template = Jobs(self), Request(folder)

        def use(path: Path) -> None:
            nonlocal template
            template = exchange.mapped(Request(folder, names_follow=True), ChannelMapping.load(path))
            dialog.mapping.say(f"Mapping: {path.name}")

        def show_progress(share: float, step: str) -> None:
            dialog.progress.setValue(round(100 * share))
            dialog.progress.setFormat(step.replace("%", " "))

        def done(outcomes: dict[Path, str]) -> None:
            show_progress(1, f"{sum(not problem for problem in outcomes.values())} of {len(outcomes)} imported")
            lines = (f"⚠ {path.name}: {why}" if why else f"✓ {path.name}" for path, why in outcomes.items())
            dialog.outcomes.setPlainText("\n".join(lines))

        def start() -> None:
            dialog.start_button.setEnabled(False)
            dialog.mapping_button.setEnabled(False)
            jobs.start(
                lambda progress: exchange.import_folder(
                    template, lambda path: exchange.trial_path(session, path), progress, session
                ),
                done,
                dialog.outcomes.setPlainText,
            )

        def ask_mapping() -> None:
            failed = dialog.outcomes.setPlainText
            ask_file(dialog, "Choose a mapping", MAPPINGS, lambda path: self._attempt(lambda: use(path), failed))

        jobs.progressed.connect(show_progress)
        dialog.mapping_requested.connect(ask_mapping)
        dialog.start_requested.connect(start)
        dialog.finished.connect(jobs.cancel)
        dialog.finished.connect(lambda: self._review.select(None))
        dialog.show()


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f"{path.stem.replace('.', '-')}-{ending}")


def _pulses(trial: Trial) -> list[str]:
    channels = sorted(trial.channels, key=lambda channel: channel.kind is not Kind.TRIGGER)
    texts = list(dict.fromkeys(marker.text for marker in trial.markers if marker.text))[:100]
    triggers = sum(channel.kind is Kind.TRIGGER for channel in channels)
    names = [channel.name for channel in channels]
    return [*names[:triggers], *texts, *names[triggers:]]
