"""The `ergomyo` command. Heavy modules are imported by the commands that need them, and Qt only by two."""

import argparse
import json
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from ..analysis.errors import InputError
from ..analysis.typed_numbers import parse_number
from ..resources import VERSION, names_in
from .error_log import log_errors_to_file


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit code 0 when done, 2 for input that cannot be used."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser, commands = _parser()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
            _open_window(words[0] if words else None, commands)
        else:
            arguments = parser.parse_args(words)
            arguments.run(arguments)
    except InputError as error:
        print(f"ergomyo: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> tuple[_Parser, list[str]]:
    parser = _Parser(
        prog="ergomyo",
        usage="ergomyo [FILE or STUDY]\n       ergomyo COMMAND ...",
        description="Record and analyse muscle activity. Without a command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"ergomyo {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", prog="ergomyo")

    demo = commands.add_parser("demo", help="open the window on a simulated rower")
    demo.add_argument("--screenshots", metavar="DIR", type=Path, help="save a PNG of every screen and exit")
    demo.set_defaults(run=_demo)

    record = commands.add_parser("record", help="record a trial with no window")
    record.add_argument("--rig", required=True, metavar="NAME-or-TOML", help="for example simulated-rowing")
    record.add_argument("--seconds", required=True, type=parse_number, metavar="N")
    record.add_argument("--out", required=True, metavar="FILE.h5", help="a new file")
    record.add_argument("--as-rest", action="store_true", help="this is a rest baseline")
    record.add_argument("--baseline", metavar="REST.h5", help="a rest recording for the trial to carry")
    record.add_argument("--speed", type=parse_number, default=1.0, metavar="X", help="for simulation and replay")
    record.set_defaults(run=_record)

    protocol = commands.add_parser("protocol", help="run a protocol with no window, a file a trial")
    protocol.add_argument("name", metavar="NAME-or-TOML", help=", ".join(names_in("protocols")))
    protocol.add_argument("--rig", required=True, metavar="NAME-or-TOML", help=", ".join(names_in("rigs")))
    protocol.add_argument("--out", required=True, metavar="DIR", help="an unfinished run in it is resumed")
    protocol.add_argument("--speed", type=parse_number, default=1.0, metavar="X", help="for simulation and replay")
    protocol.add_argument("--seed", type=int, metavar="N", help="for the order of the trials")
    protocol.add_argument("--power", type=parse_number, metavar="W", help="the subject's mean 2000 m power")
    protocol.add_argument("--overrule", action="store_true", help="record even where a check fails")
    protocol.set_defaults(run=_protocol)

    recover = commands.add_parser("recover", help="rebuild an interrupted recording")
    recover.add_argument("file", metavar="FILE.h5", type=Path)
    recover.add_argument("--out", metavar="NEW.h5", type=Path, help="write here instead of in place")
    recover.set_defaults(run=_recover)

    info = commands.add_parser("info", help="list a file's channels")
    analyze = commands.add_parser("analyze", help="run a preset's analyses on a file")
    importer = commands.add_parser("import", help="store another program's file, or a folder of them, as trials")
    exporter = commands.add_parser("export", help="write a trial in another program's format")
    for reader in (info, analyze):
        reader.add_argument("--json", action="store_true", help="print only JSON")
    for reader, run in ((info, _info), (analyze, _analyze), (importer, _import), (exporter, _export)):
        reader.add_argument("file", metavar="FILE")
        reader.add_argument(
            "--channel",
            action="append",
            default=[],
            metavar="NAME=KIND[,invert]",
            help="also ,muscle=VL ,side=left ,scale=X ,offset=X ,unit=U",
        )
        reader.add_argument("--rate", metavar="HZ", help="sampling rate of a text file")
        reader.add_argument("--time-unit", metavar="s|ms|us", help="unit of its time column")
        reader.add_argument("--decimal", metavar="point|comma", help="its decimal mark")
        reader.set_defaults(run=run)
    analyze.add_argument("--preset", metavar="NAME", help=", ".join(names_in("presets")))
    analyze.add_argument("--rest", metavar="START:END", help="seconds of this trial that are rest")
    analyze.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="setting or measurement")
    analyze.add_argument("--no-corrections", action="store_true", help="ignore corrections saved in the window")
    analyze.add_argument("--out", metavar="DIR-or-XLSX", help="also save every table, as CSV or in a workbook")
    analyze.add_argument("--bipolar", action="append", default=[], metavar="NAME=PLUS,MINUS", help="derive a channel")
    importer.add_argument("--out", required=True, metavar="FILE.h5", help="a new file; for a folder, a folder")
    importer.add_argument("--mapping", metavar="MAPPING.json", help="saved from the window's preview")
    importer.add_argument("--add", metavar="FILE", help="a second system's file, aligned by the trigger channels")
    importer.add_argument("--trigger", metavar="FIRST=SECOND", help="or by the channels or markers of these names")
    importer.add_argument("--offset", type=parse_number, metavar="S", help="or with its time 0 at this time")
    exporter.add_argument("--format", required=True, metavar="csv|mat|edf|bdf|c3d|bids")
    exporter.add_argument("--out", required=True, metavar="PATH", help="a new file; for bids, the dataset's folder")
    exporter.add_argument("--with-notes", action="store_true", help="include free-text notes and the date")

    synergies = commands.add_parser("synergies", help="factorise a table with one column a muscle")
    synergies.add_argument("table", metavar="TABLE.csv")
    synergies.add_argument("--rank", type=int, metavar="K", help="instead of the least with a VAF above 90 %%")
    synergies.add_argument("--json", action="store_true", help="print only JSON")
    reference = commands.add_parser("reference", help="build a cycling reference from controls' trials")
    reference.add_argument("files", nargs="+", metavar="FILE")
    reference.add_argument("--out", required=True, metavar="REFERENCE.json")
    for command, run in ((synergies, _synergies), (reference, _reference)):
        command.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting")
        command.set_defaults(run=run)
    return parser, list(commands.choices)


def _pairs(items: list[str], form: str) -> dict[str, str]:
    for item in items:
        if "=" not in item:
            raise InputError(f"'{item}' should read {form}.")
    return dict(item.split("=", 1) for item in items)


def _reading(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {"rate_hz": arguments.rate, "time_unit": arguments.time_unit, "decimal": arguments.decimal}
    return {
        "channels": _pairs(arguments.channel, "NAME=KIND, such as Angle=crank_angle"),
        "read": {key: value for key, value in options.items() if value is not None},
    }


def _print(content: dict[str, Any], as_json: bool) -> None:
    from .terminal import as_text

    print(json.dumps(content, indent=1, allow_nan=False) if as_json else as_text(content))


def _info(arguments: argparse.Namespace) -> None:
    from . import api

    _print(api.info(arguments.file, **_reading(arguments)), arguments.json)


def _analyze(arguments: argparse.Namespace) -> None:
    from . import api

    rest = None
    if arguments.rest is not None:
        start, colon, end = arguments.rest.partition(":")
        if not colon:
            raise InputError(f"--rest is '{arguments.rest}'; it should read START:END in seconds, such as 0:5.")
        rest = (parse_number(start), parse_number(end))
    result = api.analyze(
        arguments.file,
        arguments.preset,
        settings=_pairs(arguments.set, "KEY=VALUE, such as envelope_hz=9"),
        rest=rest,
        corrections=not arguments.no_corrections,
        out=arguments.out,
        bipolar={name: pair.split(",") for name, pair in _pairs(arguments.bipolar, "NAME=PLUS,MINUS").items()},
        **_reading(arguments),
    )
    _print(result, arguments.json)


def _import(arguments: argparse.Namespace) -> None:
    from . import api

    options = {"mapping": arguments.mapping, **_reading(arguments)}
    if Path(arguments.file).is_dir():
        if arguments.add or arguments.trigger or arguments.offset is not None:
            raise InputError("A second file can be aligned to one file, not to a folder.")
        if left_out := api.import_folder(arguments.file, arguments.out, report=print, **options):
            raise InputError("\n".join(("These were left out:", *(f"{k}: {why}" for k, why in left_out.items()))))
        notes = []
    else:
        triggers = _pairs([arguments.trigger or "="], "FIRST=SECOND, such as Sync=TTL").popitem()
        options |= {"add": arguments.add, "offset_s": arguments.offset, "triggers": triggers}
        notes = api.import_file(arguments.file, arguments.out, **options)
    _saved(arguments.out, notes)


def _export(arguments: argparse.Namespace) -> None:
    from . import api

    options = {"with_notes": arguments.with_notes, **_reading(arguments)}
    _saved(arguments.out, api.export(arguments.file, arguments.format, arguments.out, **options))


def _saved(out: str, warnings: list[str]) -> None:
    print(f"Saved {out}.", *(f"warning: {warning}" for warning in warnings), sep="\n")


def _synergies(arguments: argparse.Namespace) -> None:
    from . import api

    _print(api.synergies(arguments.table, arguments.rank, settings=_pairs(arguments.set, "KEY=VALUE")), arguments.json)


def _reference(arguments: argparse.Namespace) -> None:
    from . import api

    warnings = api.reference(arguments.files, arguments.out, settings=_pairs(arguments.set, "KEY=VALUE"))
    _saved(arguments.out, warnings)


@contextmanager
def _recording() -> Iterator[Callable[[str], None]]:
    """Gives the function that prints a recording's news."""
    log_errors_to_file()
    # A polite request to end is treated like Ctrl-C, which saves the trial.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield lambda line: print(line, file=sys.stderr if line.startswith("alarm") else sys.stdout, flush=True)
    finally:
        signal.signal(signal.SIGTERM, before)


def _record(arguments: argparse.Namespace) -> None:
    from . import api

    options = {"rest": arguments.as_rest, "baseline": arguments.baseline, "speed": arguments.speed}
    with _recording() as report:
        api.record(arguments.rig, arguments.seconds, arguments.out, report=report, **options)


def _protocol(arguments: argparse.Namespace) -> None:
    from . import api

    options = {"speed": arguments.speed, "seed": arguments.seed, "power_w": arguments.power}
    with _recording() as report:
        api.protocol(
            arguments.name, arguments.rig, arguments.out, overrule=arguments.overrule, report=report, **options
        )


def _recover(arguments: argparse.Namespace) -> None:
    from ..acquisition.recording.recovery import recover

    saved = recover(arguments.file, arguments.out)
    print(f"{saved.path} holds {saved.seconds:.2f} s. {saved.note}".strip())


def _demo(arguments: argparse.Namespace) -> None:
    from .window.launch import run_demo

    run_demo(arguments.screenshots)


def _open_window(target: str | None, commands: list[str]) -> None:
    if target is not None and not Path(target).exists():
        raise InputError(f"'{target}' is no file, study or command. The commands are: {', '.join(commands)}.")
    from .window.launch import run_window

    run_window(Path(target) if target else None)


if __name__ == "__main__":
    sys.exit(main())
