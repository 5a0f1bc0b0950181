"""The commands and their options. All of them are public: add, never rename."""

import argparse
from pathlib import Path
from typing import NoReturn

from ...analysis.model import InputError, parse_number
from ...resources import VERSION, names_in


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def make_parser() -> tuple[_Parser, list[str]]:
    parser = _Parser(
        prog="ergomyo",
        usage="ergomyo [FILE or STUDY]\n       ergomyo COMMAND ...",
        description="Record and analyse muscle activity. Without a command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"ergomyo {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command", prog="ergomyo")

    demo = commands.add_parser("demo", help="open the window on a simulated rower")
    demo.add_argument("--screenshots", metavar="DIR", type=Path, help="save a PNG of every screen and exit")

    record = commands.add_parser("record", help="record a trial with no window")
    record.add_argument("--rig", required=True, metavar="NAME-or-TOML", help="for example simulated-rowing")
    record.add_argument("--seconds", required=True, type=parse_number, metavar="N")
    record.add_argument("--out", required=True, metavar="FILE.h5", help="a new file")
    record.add_argument("--as-rest", action="store_true", help="this is a rest baseline")
    record.add_argument("--baseline", metavar="REST.h5", help="a rest recording for the trial to carry")
    record.add_argument("--speed", type=parse_number, default=1.0, metavar="X", help="for simulation and replay")

    protocol = commands.add_parser("protocol", help="run a protocol with no window, a file a trial")
    protocol.add_argument("name", metavar="NAME-or-TOML", help=", ".join(names_in("protocols")))
    protocol.add_argument("--rig", required=True, metavar="NAME-or-TOML", help=", ".join(names_in("rigs")))
    protocol.add_argument("--out", required=True, metavar="DIR", help="an unfinished run in it is resumed")
    protocol.add_argument("--speed", type=parse_number, default=1.0, metavar="X", help="for simulation and replay")
    protocol.add_argument("--seed", type=int, metavar="N", help="for the order of the trials")
    protocol.add_argument("--power", type=parse_number, metavar="W", help="the subject's mean 2000 m power")
    protocol.add_argument("--overrule", action="store_true", help="record even where a check fails")

    recover = commands.add_parser("recover", help="rebuild an interrupted recording")
    recover.add_argument("file", metavar="FILE.h5", type=Path, help="or its journal, even a damaged one")
    recover.add_argument("--out", metavar="NEW.h5", type=Path, help="write here instead of in place")

    verify = commands.add_parser("verify", help="check a trial, or all in a folder, for damage")
    verify.add_argument("file", metavar="FILE-or-DIR")
    verify.add_argument("--json", action="store_true", help="print only JSON")

    info = commands.add_parser("info", help="list a file's channels")
    analyze = commands.add_parser("analyze", help="run a preset's analyses on a file")
    importer = commands.add_parser("import", help="store another program's file, or a folder of them, as trials")
    exporter = commands.add_parser("export", help="write a trial in another program's format")
    report = commands.add_parser("report", help="write the report of a file, or of a session, subject or study")
    for reader in (info, analyze):
        reader.add_argument("--json", action="store_true", help="print only JSON")
    for reader in (info, analyze, importer, exporter, report):
        reader.add_argument("file", metavar="FILE")
        reader.add_argument(
            "--channel",
            action="append",
            default=[],
            metavar="NAME=KIND[,invert]",
            help="also ,muscle=VL ,side=left ,scale=X ,offset=X ,unit=U",
        )
        reader.add_argument("--rename", action="append", default=[], metavar="OLD=NEW", help="two of them make a swap")
        reader.add_argument("--rate", metavar="HZ", help="sampling rate of a text file")
        reader.add_argument("--time-unit", metavar="s|ms|us", help="unit of its time column")
        reader.add_argument("--decimal", metavar="point|comma", help="its decimal mark")
        reader.add_argument("--header-line", metavar="N", help="its line that names the channels; 0 if none does")
        reader.add_argument("--sheet", metavar="NAME", help="of a workbook")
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

    study = commands.add_parser("study", help="analyse every trial of a study, and give its group results")
    study.add_argument("folder", metavar="DIR")
    study.add_argument("--out", metavar="DIR-or-XLSX", help="also save every table, as CSV or in a workbook")
    study.add_argument("--jobs", type=int, metavar="N", help="processes; by default one a core")
    report.add_argument("--out", required=True, metavar="X.html|X.pdf")
    for command in (study, report):
        command.add_argument("--preset", metavar="NAME", help=", ".join(names_in("presets")))
        command.add_argument("--sessions", default="all", metavar="all|first|last", help="of each subject")
        command.add_argument("--without-flagged", action="store_true", help="leave out channels with a quality flag")
    for command in (synergies, reference, study, report):
        command.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a setting")

    anova = commands.add_parser("anova", help="mixed ANOVA of a table with one observation a row")
    anova.add_argument("table", metavar="TABLE.csv")
    anova.add_argument("--value", required=True, metavar="COLUMN")
    anova.add_argument("--subject", required=True, metavar="COLUMN")
    for kind in ("between", "within"):
        anova.add_argument(f"--{kind}", action="append", default=[], metavar="COLUMN", help=f"a factor {kind} subjects")
    anova.add_argument("--where", action="append", default=[], metavar="COLUMN=VALUE", help="use only these rows")
    anova.add_argument(
        "--period", type=parse_number, metavar="N", help="values are positions in a cycle of this length"
    )
    anova.add_argument("--decimal", metavar="point|comma", help="the table's decimal mark")
    for command in (study, anova):
        command.add_argument("--json", action="store_true", help="print only JSON")

    simulate = commands.add_parser("simulate", help="make a simulated study")
    simulate.add_argument("preset", metavar="PRESET", help=", ".join(names_in("presets")))
    simulate.add_argument("--subjects", required=True, type=int, metavar="N")
    simulate.add_argument("--out", required=True, metavar="DIR", help="a new folder")
    simulate.add_argument("--cycles", type=int, default=12, metavar="N", help="in each trial (default 12)")
    simulate.add_argument("--seed", type=int, default=0, metavar="N")
    return parser, list(commands.choices)
