"""Where the details of unexpected errors go, so that users see only a message."""

import logging
import logging.handlers
from pathlib import Path

from ..acquisition.store import user_folder
from ..acquisition.windows_runtime import missing_runtime
from ..analysis.model import InputError


def log_path() -> Path:
    return user_folder() / "errors.log"


def log_errors_to_file() -> None:
    logger = logging.getLogger("ergomyo")
    if logger.handlers:
        return
    # On a full disk the log cannot be written either, which is no reason to print tracebacks.
    logging.raiseExceptions = False
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
    except OSError:
        logger.addHandler(logging.NullHandler())
        return
    handler = logging.handlers.RotatingFileHandler(log_path(), "a", 1_000_000, 2, "utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(threadName)s %(message)s"))
    logger.addHandler(handler)


def explained(error: BaseException, log: logging.Logger) -> str:
    """A line for the user. An error that no input explains is also logged."""
    if advice := missing_runtime(error):
        return advice
    if isinstance(error, InputError):
        return str(error)
    log.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or use a shorter recording."
    return f"Something went wrong in ergomyo ({type(error).__name__}: {error}). The details are in {log_path()}."
