"""The `ergomyo` command. Nothing heavy is imported until a command needs it, and Qt only for the window."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ..analysis.errors import InputError
from .arguments import make_parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit code 0 when done, 2 for input that cannot be used."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser, commands = make_parser()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
            _open_window(words[0] if words else None, commands)
        else:
            _run(parser.parse_args(words))
    except InputError as error:
        print(f"ergomyo: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _run(arguments: argparse.Namespace) -> None:
    if arguments.command == "demo":
        from .window.launch import run_demo

        run_demo(arguments.screenshots)
    else:
        from . import commands

        getattr(commands, "import_" if arguments.command == "import" else arguments.command)(arguments)


def _open_window(target: str | None, commands: list[str]) -> None:
    if target is not None and not Path(target).exists():
        raise InputError(f"'{target}' is no file, study or command. The commands are: {', '.join(commands)}.")
    from .window.launch import run_window

    run_window(Path(target) if target else None)


if __name__ == "__main__":
    sys.exit(main())
