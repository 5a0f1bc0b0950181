#!/usr/bin/env python3
"""Set up ergomyo in .venv and run it. Needs only Python 3.11 or later.

python run.py              open the demo
python run.py test         ruff, mypy, the import rules and pytest (further arguments go to pytest)
python run.py benchmark    the speed benchmarks
python run.py ARGUMENTS    any ergomyo command, such as: analyze trial.h5
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PACKAGES = ("acquisition", "analysis", "app", "resources", "widgets")
INSTALLERS = (
    ("apt-get", "install", "-y", "--no-install-recommends"),
    ("dnf", "install", "-y"),
    ("pacman", "-S", "--needed", "--noconfirm"),
)
# Each library's package under apt-get, dnf and pacman.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
}
X11_LIBRARIES = {
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
}
FONT = ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    if code := subprocess.call([str(word) for word in command], cwd=cwd):
        sys.exit(code)


def become(*command: str | Path) -> None:
    """Leave Ctrl-C to the program alone, so that it can save a recording."""
    words = [str(word) for word in command]
    if sys.platform == "win32":
        # Windows cannot replace a process, and subprocess kills its child when the parent is interrupted.
        for request in (signal.SIGINT, signal.SIGBREAK):
            signal.signal(request, lambda *_: None)
        sys.exit(subprocess.call(words))
    os.execv(words[0], words)


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_for_qt() -> dict[str, tuple[str, ...]]:
    wanted = {**QT_LIBRARIES, **(X11_LIBRARIES if os.environ.get("DISPLAY") else {})}
    missing: dict[str, tuple[str, ...]] = {name: packages for name, packages in wanted.items() if not loads(name)}
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing["a font"] = FONT
    return missing


def install_system_libraries() -> None:
    if sys.platform != "linux" or not (missing := missing_for_qt()):
        return
    lacking = f"Qt needs these, which are missing: {', '.join(missing)}."
    index = next((index for index, command in enumerate(INSTALLERS) if shutil.which(command[0])), None)
    if index is None:
        sys.exit(f"{lacking} Install them with your system's package manager.")
    command = [*INSTALLERS[index], *dict.fromkeys(packages[index] for packages in missing.values())]
    if os.geteuid() != 0:
        sys.exit(f"{lacking} Install them with:\n  sudo {' '.join(command)}")
    print(lacking, "Installing them.", flush=True)
    if command[0] == "apt-get":
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        subprocess.call(["apt-get", "update", "-qq"])
    run(*command)


def install(for_tests: bool) -> None:
    recipe = b"".join((bytes(ROOT), *((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))))
    digest = hashlib.sha256(recipe).hexdigest()
    stamp = VENV / "installed"
    wanted = f"{digest} {'dev' if for_tests else ''}"
    if stamp.exists() and stamp.read_text().startswith(wanted):
        return
    print("Installing into .venv; the first time takes a few minutes.", file=sys.stderr, flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
        sys.exit("Python could not make a virtual environment. On Debian and Ubuntu: sudo apt-get install python3-venv")
    what = ("--no-compile", "-e", ".[dev]") if for_tests else ("-e", ".")
    run(BIN / "python", "-m", "pip", "install", "-q", "-c", "constraints.txt", *what)
    stamp.write_text(wanted)


def check_types() -> None:
    """mypy must see the top-level folders as parts of one package, `ergomyo`."""
    with tempfile.TemporaryDirectory() as folder:
        for package in PACKAGES:
            shutil.copytree(ROOT / package, Path(folder, "ergomyo", package))
        options = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        run(BIN / "mypy", *options, "--explicit-package-bases", "ergomyo", ROOT / "run.py", cwd=Path(folder))


def main(words: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"ergomyo needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    command, *rest = words or ["demo"]
    if command in ("demo", "test", "benchmark") or Path(command).exists():
        install_system_libraries()
    install(for_tests=command in ("test", "benchmark"))
    if command == "test":
        # The tests start many processes, each of which would compile everything again.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        # The test processes fill the cores already.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        run(BIN / "ruff", "check", ".")
        run(BIN / "ruff", "format", "--check", ".")
        run(BIN / "lint-imports", "--no-cache")
        with ThreadPoolExecutor() as beside:
            types = beside.submit(check_types)
            run(BIN / "python", "-m", "pytest", *rest)
            types.result()
    elif command == "benchmark":
        run(BIN / "python", "-m", "tests.benchmarks", *rest)
    else:
        become(BIN / "ergomyo", command, *rest)


if __name__ == "__main__":
    main(sys.argv[1:])
