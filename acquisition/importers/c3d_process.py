"""ezc3d, in a process of its own.

It holds the interpreter's lock for a whole file, which would stall a recording, and it can crash on a damaged one.
On Windows it cannot open a path with letters outside ASCII, so it is given only a plain name in the working folder.
This file is also that process's program, so it imports nothing of ergomyo.
"""

import pickle
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, chdir
from pathlib import Path
from typing import Any


def load_c3d(path: Path) -> tuple[dict[str, Any], dict[str, Any], Any, Any]:
    """The header, each group's parameters, points as (4, points, frames), and analogs as (channels, samples)."""
    return _ask(("load", str(path)), 15 + path.stat().st_size / 1e6)


def save_c3d(path: Path, groups: dict[str, Any], analogs: Any, frames: int, events: list[tuple[float, str]]) -> None:
    """The name of `path` must be ASCII and end in .c3d."""
    _ask(("save", str(path), groups, analogs, frames, events), None)


def _ask(request: tuple[Any, ...], timeout_s: float | None) -> Any:
    # -P keeps this folder's modules from shadowing installed ones.
    command = [sys.executable, "-P", __file__]
    done = subprocess.run(command, input=pickle.dumps(request), capture_output=True, timeout=timeout_s, check=False)
    if done.returncode:
        raise OSError(done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "the C3D library crashed")
    return pickle.loads(done.stdout)


def _load(path: str) -> tuple[Any, ...]:
    import ezc3d

    with ExitStack() as stack:
        if not Path(path).name.isascii():
            path = shutil.copyfile(path, f"{stack.enter_context(tempfile.TemporaryDirectory())}/copy.c3d")
        stack.enter_context(chdir(Path(path).parent))
        file = ezc3d.c3d(Path(path).name)
    groups = {
        name: {key: parameter["value"] for key, parameter in group.items() if "value" in parameter}
        for name, group in file["parameters"].items()
    }
    header = {name: dict(part) for name, part in file["header"].items()}
    return header, groups, file["data"]["points"], file["data"]["analogs"][0]


def _save(path: str, groups: dict[str, Any], analogs: Any, frames: int, events: list[tuple[float, str]]) -> None:
    import ezc3d
    import numpy as np

    file = ezc3d.c3d()
    for name, group in groups.items():
        for key, value in group.items():
            file.add_parameter(name, key, value)
    file["data"]["points"] = np.zeros((4, 0, frames))
    file["data"]["analogs"] = analogs[np.newaxis]
    for time_s, text in events:
        file.add_event(list(divmod(time_s, 60)), "General", text)
    with chdir(Path(path).parent):
        file.write(Path(path).name)


if __name__ == "__main__":
    action, *arguments = pickle.load(sys.stdin.buffer)
    actions: dict[str, Any] = {"load": _load, "save": _save}
    pickle.dump(actions[action](*arguments), sys.stdout.buffer)
