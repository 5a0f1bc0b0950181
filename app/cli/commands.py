"""What each command that needs no window does. A function has its command's name."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ...acquisition.live.interrupts import ending_like_ctrl_c
from ...acquisition.recording import recovery
from ...acquisition.store import checked_path
from ...analysis.model import InputError, listed, parse_number, quietly
from .. import api, verification
from ..error_log import log_errors_to_file
from .terminal import as_text


def _pairs(items: list[str], form: str) -> dict[str, str]:
    for item in items:
        if "=" not in item:
            raise InputError(f"'{item}' should read {form}.")
    return dict(item.split("=", 1) for item in items)


def _reading(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {
        "rate_hz": arguments.rate,
        "time_unit": arguments.time_unit,
        "decimal": arguments.decimal,
        "header_line": arguments.header_line,
        "sheet": arguments.sheet,
    }
    return {
        "channels": _pairs(arguments.channel, "NAME=KIND, such as Angle=crank_angle"),
        "rename": _pairs(arguments.rename, "OLD=NEW, such as VL_L=VL_R"),
        "read": {key: value for key, value in options.items() if value is not None},
    }


def _print(content: dict[str, Any], as_json: bool) -> None:
    print(json.dumps(content, indent=1, allow_nan=False) if as_json else as_text(content))


def info(arguments: argparse.Namespace) -> None:
    _print(api.info(arguments.file, **_reading(arguments)), arguments.json)


def analyze(arguments: argparse.Namespace) -> None:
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


def import_(arguments: argparse.Namespace) -> None:
    options = {"mapping": arguments.mapping, **_reading(arguments)}
    if checked_path(arguments.file).is_dir():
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


def export(arguments: argparse.Namespace) -> None:
    options = {"with_notes": arguments.with_notes, **_reading(arguments)}
    _saved(arguments.out, api.export(arguments.file, arguments.format, arguments.out, **options))


def _saved(out: str, warnings: list[str]) -> None:
    print(f"Saved {out}.", *(f"warning: {warning}" for warning in warnings), sep="\n")


def synergies(arguments: argparse.Namespace) -> None:
    _print(api.synergies(arguments.table, arguments.rank, settings=_pairs(arguments.set, "KEY=VALUE")), arguments.json)


def reference(arguments: argparse.Namespace) -> None:
    warnings = api.reference(arguments.files, arguments.out, settings=_pairs(arguments.set, "KEY=VALUE"))
    _saved(arguments.out, warnings)


@contextmanager
def _recording() -> Iterator[Callable[[str], None]]:
    """Gives the function that prints a recording's news."""
    log_errors_to_file()
    with ending_like_ctrl_c():
        yield lambda line: print(
            line, file=sys.stderr if line.startswith(("alarm", "warning")) else sys.stdout, flush=True
        )


def record(arguments: argparse.Namespace) -> None:
    options = {"rest": arguments.as_rest, "baseline": arguments.baseline, "speed": arguments.speed}
    with _recording() as report:
        api.record(arguments.rig, arguments.seconds, arguments.out, report=report, **options)


def protocol(arguments: argparse.Namespace) -> None:
    options = {"speed": arguments.speed, "seed": arguments.seed, "power_w": arguments.power}
    with _recording() as report:
        api.protocol(
            arguments.name, arguments.rig, arguments.out, overrule=arguments.overrule, report=report, **options
        )


def recover(arguments: argparse.Namespace) -> None:
    saved = recovery.recover(checked_path(arguments.file), arguments.out and checked_path(arguments.out))
    print(f"{saved.path} holds {saved.seconds:.2f} s. {saved.note}".strip())


def verify(arguments: argparse.Namespace) -> None:
    found = verification.verify(checked_path(arguments.file), quietly)
    if arguments.json:
        _print(found.described(), as_json=True)
    else:
        print(*(f"{each.file}: {each.state}. {each.note}".strip() for each in found.findings), found.summary, sep="\n")
    if faults := [each.file for each in found.faults]:
        raise InputError(f"Faulty: {listed(faults, joint=', ')}.")


def anova(arguments: argparse.Namespace) -> None:
    options = {key: getattr(arguments, key) for key in ("between", "within", "period")}
    options["where"] = _pairs(arguments.where, "COLUMN=VALUE, such as measure=onset_pct")
    options["read"] = {"decimal": arguments.decimal} if arguments.decimal else None
    _print(api.anova(arguments.table, arguments.value, arguments.subject, **options), arguments.json)


def _selection(arguments: argparse.Namespace) -> dict[str, Any]:
    settings = _pairs(arguments.set, "KEY=VALUE, such as envelope_hz=9")
    return {"settings": settings, "sessions": arguments.sessions, "without_flagged": arguments.without_flagged}


def study(arguments: argparse.Namespace) -> None:
    options = {"out": arguments.out, "jobs": arguments.jobs, **_selection(arguments)}
    _print(api.study(arguments.folder, arguments.preset, **options), arguments.json)


def report(arguments: argparse.Namespace) -> None:
    options = {**_reading(arguments), **_selection(arguments)}
    _saved(arguments.out, api.report(arguments.file, arguments.out, arguments.preset, **options))


def simulate(arguments: argparse.Namespace) -> None:
    api.simulate(arguments.preset, arguments.subjects, arguments.out, cycles=arguments.cycles, seed=arguments.seed)
    _saved(arguments.out, [])
