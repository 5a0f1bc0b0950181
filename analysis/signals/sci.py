"""scipy's parts, as `sci.signal` and so on, imported on first use because they take longer than the window to load."""

import importlib
import threading
from typing import Any

PARTS = ("signal", "fft", "interpolate", "linalg", "ndimage", "optimize", "special", "stats")
# They import each other in circles, which two threads must not enter at once.
_lock = threading.RLock()


def __getattr__(name: str) -> Any:
    if name not in PARTS:
        raise AttributeError(name)
    with _lock:
        globals().update({part: importlib.import_module(f"scipy.{part}") for part in PARTS})
    return globals()[name]
