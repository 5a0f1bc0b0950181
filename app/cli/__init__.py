"""The `ergomyo` command. Nothing heavy is imported until a command needs it, and Qt only for the window."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ...acquisition.windows_runtime import missing_runtime


def main(argv: Sequence[str] | None = None) -> int:
    """Exit code 0 when done, 2 for input that cannot be used."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        problem = _attempt(list(sys.argv[1:] if argv is None else argv))
        if problem is None and sys.stdout is not None:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if _reader_has_left(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        if not (problem := missing_runtime(error) or _file_problem(error)):
            raise
    if problem is None:
        return 0
    print(f"ergomyo: {problem}", file=sys.stderr)
    return 2


def _attempt(words: list[str]) -> str | None:
    """What was wrong with the input, if anything."""
    # Even these load a compiled library, which can fail.
    from ...analysis.model import InputError
    from .arguments import make_parser

    parser, commands = make_parser()
    try:
        if not words or (len(words) == 1 and words[0] not in commands and not words[0].startswith("-")):
            from ...acquisition.store import checked_path

            if words and not checked_path(words[0]).exists():
                return f"'{words[0]}' is no file, study or command. The commands are: {', '.join(commands)}."
            from ..window.launch import run_window

            run_window(Path(words[0]) if words and words[0] else None)
        else:
            _run(parser.parse_args(words))
    except InputError as error:
        return missing_runtime(error) or str(error)
    return None


def _file_problem(error: Exception) -> str:
    """For a refusal by the system that no reader or writer has put into words, as from a folder that is not ours."""
    if not isinstance(error, OSError) or error.filename is None:
        return ""
    from ...acquisition.store.storage import cause_of

    return f"Cannot use {str(error.filename)[:300]}: {cause_of(error)}."


def _reader_has_left(error: Exception) -> bool:
    """As `head` and `more` do. Windows gives a closed pipe the same error as many other things."""
    if isinstance(error, OSError) and error.errno == errno.EINVAL:
        try:
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def _run(arguments: argparse.Namespace) -> None:
    if arguments.command == "demo":
        from ..window.launch import run_demo

        run_demo(arguments.screenshots)
    else:
        from . import commands

        getattr(commands, "import_" if arguments.command == "import" else arguments.command)(arguments)
