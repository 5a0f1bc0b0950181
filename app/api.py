"""The Python interface. What `__all__` lists is public and keeps working; all other modules are internal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..acquisition.importers.mapping import ChannelMapping
from ..acquisition.importers.reading import read_trial
from ..acquisition.importers.tables.long_table import read_observations
from ..acquisition.importers.tables.number_tables import read_activity
from ..acquisition.live.headless import record_trial
from ..acquisition.live.rig import load_rig
from ..acquisition.live.station import TrialPlan
from ..acquisition.protocols.protocol import load_protocol
from ..acquisition.protocols.unattended import run_protocol
from ..acquisition.recording import recovery
from ..acquisition.store import ReadOptions, Session, checked_path, explaining
from ..analysis.cohorts import Selection
from ..analysis.methods.synergies import describe_factors
from ..analysis.methods.synergies.factorisation import extract
from ..analysis.methods.synergies.settings import SynergySettings
from ..analysis.model import Array, InputError, quietly, validated
from ..analysis.presets import AllSettings
from ..analysis.reporting.summary import describe_result, describe_trial, plain
from ..analysis.statistics.inference import infer
from ..resources import VERSION
from . import exchange, verification
from .references import save_reference
from .request import Request
from .tables.of_trial import analyse_into

__all__ = [
    "InputError",
    "analyze",
    "anova",
    "export",
    "import_file",
    "import_folder",
    "info",
    "protocol",
    "record",
    "recover",
    "reference",
    "report",
    "samples",
    "simulate",
    "study",
    "synergies",
    "verify",
]

Options = Mapping[str, Any] | None


def info(file: str | Path, *, channels: Options = None, read: Options = None, rename: Options = None) -> dict[str, Any]:
    """What `ergomyo info --json` prints."""
    return describe_trial(Request(checked_path(file), channels=channels, read=read, rename=rename).trial())


def samples(file: str | Path, channel: str, *, read: Options = None) -> tuple[Array, Array]:
    """One channel's times in seconds and its calibrated, unfiltered values, NaN where missing."""
    signal = Request(checked_path(file), read=read).trial().signal(channel)
    times_s = signal.series().times_s() if signal.times_s is None else signal.times_s
    return times_s, signal.channel.calibrate(signal.raw)


def analyze(
    file: str | Path,
    preset: str | None = None,
    *,
    channels: Options = None,
    settings: Options = None,
    rest: tuple[float, float] | None = None,
    read: Options = None,
    corrections: bool = True,
    bipolar: Options = None,
    out: str | Path | None = None,
    rename: Options = None,
) -> dict[str, Any]:
    """What `ergomyo analyze --json` prints.

    `channels` maps a name to a kind, such as "handle_position,invert", or to a dict of channel fields.
    `settings` holds analysis settings and knee measurements. `read` holds `rate_hz`, `time_unit`, `decimal`
    and `header_line` for text files, and a workbook's `sheet`. `corrections=False` ignores those saved in the window.
    `out` is a folder or an .xlsx for the tables.
    `bipolar` maps a new channel's name to the pair that it is the difference of.
    `rename` maps names to new ones, all at once, so that two entries swap two channels.
    """
    values = {**(settings or {}), **({"rest_start_s": rest[0], "rest_end_s": rest[1]} if rest else {})}
    path = checked_path(file)
    request = Request(
        path, preset, channels, settings=values, read=read, use_saved=corrections, bipolar=bipolar, rename=rename
    )
    return describe_result(request.analyse() if out is None else analyse_into(request, checked_path(out)))


def synergies(table: str | Path, rank: int | None = None, *, settings: Options = None) -> dict[str, Any]:
    """What `ergomyo synergies --json` prints: the table factorised as it is, a column a muscle."""
    chosen = validated(AllSettings, {**(settings or {}), **({} if rank is None else {"synergy_rank": rank})}, "setting")
    muscles, data, notes = read_activity(checked_path(table))
    found = extract(
        "table", muscles, data, points=data.shape[1], settings=chosen.of(SynergySettings), step=lambda share: None
    )
    curves = {"vaf_curve": found.curve, "shuffled_vaf_curve": found.shuffled_curve}
    ranks = {"rank_by_vaf": found.rank_by_vaf, "rank_by_slope": found.rank_by_slope}
    used = {key: value for key, value in chosen if key.startswith("synergy_") or key == "seed"}
    origin = {"version": VERSION, "file": checked_path(table).name, "settings": used, "warnings": notes}
    return plain({**describe_factors(found.factors, muscles, found.factors.activations), **curves, **ranks, **origin})


def reference(files: Iterable[str | Path], out: str | Path, *, settings: Options = None) -> list[str]:
    """Save the mean of the controls' cycling trials, for the setting `reference_file`. Returns any warnings."""
    return save_reference([checked_path(file) for file in files], checked_path(out), settings)


def anova(
    table: str | Path,
    value: str,
    subject: str,
    *,
    between: Sequence[str] = (),
    within: Sequence[str] = (),
    where: Mapping[str, str] | None = None,
    period: float | None = None,
    read: Options = None,
) -> dict[str, Any]:
    """What `ergomyo anova --json` prints, for a table with one observation a row.

    `where` keeps the rows whose columns have these values. With a `period`, the values are positions in a cycle
    of that length, and each subject's differences go the short way round.
    """
    between, within = ([own] if isinstance(own, str) else list(own) for own in (between, within))
    if not between and not within:
        raise InputError("Name at least one factor, with --between or --within.")
    if period is not None and not period > 0:
        raise InputError(f"The period is {period:g}; expected the length of a cycle, such as 100 or 360.")
    options = validated(ReadOptions, read or {}, "option")
    path = checked_path(table)
    found = read_observations(path, value, subject, factors=between + within, where=dict(where or {}), options=options)
    inference = infer(found, between, within, period)
    return plain({"version": VERSION, "file": checked_path(table).name, "value": value, **inference.described()})


def study(
    folder: str | Path,
    preset: str | None = None,
    *,
    settings: Options = None,
    sessions: str = "all",
    without_flagged: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
) -> dict[str, Any]:
    """What `ergomyo study --json` prints. Trials that have not changed since the last run are not analysed again.

    `sessions` is "all", "first" or "last". `out` is a folder or an .xlsx for the tables. `jobs` limits the processes.
    """
    from .studies import findings
    from .tables import of_study as study_tables

    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs is {jobs}; expected at least 1.")
    selection = validated(Selection, {"sessions": sessions, "without_flagged": without_flagged}, "option")
    place = None if out is None else study_tables.checked_place(checked_path(folder), checked_path(out))
    preset, cohort = findings.analysed(checked_path(folder), preset, settings, selection, progress=quietly, jobs=jobs)
    sections = list(findings.findings_of(cohort, preset, quietly))
    if place is not None:
        study_tables.save_study_tables(place, cohort, preset, sections)
    return findings.describe_study(checked_path(folder).absolute().name, cohort, preset, sections)


def report(
    path: str | Path,
    out: str | Path,
    preset: str | None = None,
    *,
    channels: Options = None,
    settings: Options = None,
    read: Options = None,
    sessions: str = "all",
    without_flagged: bool = False,
    rename: Options = None,
) -> list[str]:
    """Write the .html or .pdf report of a recording, or of a session's, subject's or study's folder.

    Returns why, for each trial that could not be analysed.
    """
    from .reports.chapters import save_report

    selection = validated(Selection, {"sessions": sessions, "without_flagged": without_flagged}, "option")
    request = Request(checked_path(path), preset, channels, settings, read, rename=rename)
    if rename and request.path.is_dir():
        raise InputError("Channels are renamed for one recording. For a session, use Swap or rename under Review.")
    return save_report(request, checked_path(out), selection, quietly)


def simulate(preset: str, subjects: int, out: str | Path, *, cycles: int = 12, seed: int = 0) -> Path:
    """Make a simulated study in the new folder `out`, with about that many `cycles` a trial."""
    from .studies.simulate import simulate_study

    return simulate_study(preset, subjects, checked_path(out), cycles=cycles, seed=seed, progress=quietly).path


def import_file(
    file: str | Path,
    out: str | Path,
    *,
    channels: Options = None,
    read: Options = None,
    mapping: str | Path | None = None,
    add: str | Path | None = None,
    offset_s: float | None = None,
    triggers: tuple[str, str] = ("", ""),
    rename: Options = None,
) -> list[str]:
    """Store any readable file as the new trial `out`, and return the reader's notes.

    `mapping` is one saved from the window's preview. `add` is a second system's file: its time 0 is put at
    `offset_s`, or else it is aligned by the pulses that `triggers` name in each file.
    """
    if (add is None and (offset_s is not None or any(triggers))) or (offset_s is not None and any(triggers)):
        raise InputError("To align a file, give it and either an offset or triggers.")
    second = (Request(checked_path(add)), offset_s, triggers) if add is not None else None
    return exchange.import_trial(
        _mapped(file, mapping, channels=channels, read=read, rename=rename),
        checked_path(out),
        second,
        Session(checked_path(out).parent),
    )


def import_folder(
    folder: str | Path,
    out: str | Path,
    *,
    channels: Options = None,
    read: Options = None,
    mapping: str | Path | None = None,
    report: Callable[[str], None] = lambda line: None,
    rename: Options = None,
) -> dict[str, str]:
    """Import each recording of a folder into the folder `out`. Returns why, for each that was left out."""

    def place(path: Path) -> Path:
        with explaining(f"Cannot create {out}"):
            checked_path(out).mkdir(parents=True, exist_ok=True)
        return checked_path(out) / f"{path.stem}.h5"

    template = _mapped(folder, mapping, channels=channels, read=read, rename=rename)
    outcomes = exchange.import_folder(
        template, place, lambda share, name: report(f"{share:4.0%} {name}"), Session(checked_path(out))
    )
    return {path.name: problem for path, problem in outcomes.items() if problem}


def _mapped(
    file: str | Path, mapping: str | Path | None, *, channels: Options, read: Options, rename: Options
) -> Request:
    request = Request(checked_path(file), channels=channels, read=read, rename=rename)
    return exchange.mapped(request, ChannelMapping.load(checked_path(mapping)) if mapping else None)


def export(
    file: str | Path,
    format: str,
    out: str | Path,
    *,
    channels: Options = None,
    read: Options = None,
    with_notes: bool = False,
    rename: Options = None,
) -> list[str]:
    """Write a trial as csv, mat, edf, bdf, c3d or bids, and return what the format could not hold as it was.

    `out` is a new file, or for bids a folder. Notes and dates are left out unless `with_notes` is set.
    """
    if checked_path(out).is_file():
        raise InputError(f"{out} exists already. Choose another name.")
    request = Request(checked_path(file), channels=channels, read=read, rename=rename)
    return exchange.export_trial(request, format.strip().lower(), checked_path(out), with_notes)


def record(
    rig: str | Path,
    seconds: float,
    out: str | Path,
    *,
    rest: bool = False,
    baseline: str | Path | None = None,
    speed: float = 1.0,
    report: Callable[[str], None] = lambda line: None,
) -> Path:
    """Record a trial, or with `rest` a baseline for later trials to carry. Ctrl-C stops early and saves.

    `report` is given a line starting "recording" once samples are on disk, then any alarm, then one starting
    "saved". `speed` hurries a simulated or replayed rig.
    """
    if not 0 < seconds <= 86400:
        raise InputError(f"The length is {seconds:g} s; expected more than 0 and at most 86400 s.")
    plan = TrialPlan(checked_path(out), seconds, rest, read_trial(checked_path(baseline)) if baseline else None)
    saved = record_trial(load_rig(rig), plan, speed, report)
    report(f"saved {saved.seconds:.2f} s to {saved.path}, with {saved.note}")
    return saved.path


def protocol(
    name: str | Path,
    rig: str | Path,
    out: str | Path,
    *,
    speed: float = 1.0,
    seed: int | None = None,
    power_w: float | None = None,
    overrule: bool = False,
    report: Callable[[str], None] = lambda line: None,
) -> list[Path]:
    """Run a built-in protocol or a TOML file into the folder `out`, or resume it there. Returns the new files.

    `power_w` is the subject's mean 2000 m power. `overrule` records even where a check fails.
    """
    steps, devices, folder = load_protocol(name), load_rig(rig), checked_path(out)
    return run_protocol(
        steps, devices, folder, speed=speed, seed=seed, power_w=power_w, overrule=overrule, report=report
    )


def recover(file: str | Path, out: str | Path | None = None) -> Path:
    """Rebuild an interrupted recording in place, or as the new file `out`.

    `file` may be its journal, even a damaged one. With `out`, a whole file is copied, and of a damaged one that
    which can still be read.
    """
    return recovery.recover(checked_path(file), checked_path(out) if out else None).path


def verify(path: str | Path) -> dict[str, Any]:
    """What `ergomyo verify --json` prints, for a trial or a folder. A faulty file makes `ok` false."""
    return verification.verify(checked_path(path), quietly).described()
