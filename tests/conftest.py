import ctypes
import gc
import json
import os
import shutil
import socket
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import settings

from ergomyo.acquisition.devices import bluetooth
from ergomyo.analysis.signals import sci
from ergomyo.app.cli import main

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# No test, nor any process that one starts, asks the desktop to stay awake.
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
os.environ.pop("DBUS_SESSION_BUS_ADDRESS", None)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_configure(config):
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        import msvcrt

        # Wine's taskkill has no /T, so loky warns before it ends a worker in another way.
        config.addinivalue_line("filterwarnings", "ignore:Failed to kill subprocesses")
        # pytest replaces the standard handles, and Python must hand the new ones to its children.
        console_program = 1
        ctypes.cdll.ucrtbase._set_app_type(console_program)
        for descriptor in range(3):
            ctypes.windll.kernel32.SetStdHandle(-10 - descriptor, ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)))


def pytest_collection_finish():
    """The libraries never become garbage, and looking through them would be most of every collection."""
    assert sci.signal
    gc.freeze()


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.setenv("ERGOMYO_HOME", str(tmp_path / "home"))
    connect = socket.socket.connect

    def only_loopback(self, address):
        assert isinstance(address, str) or address[0] == "127.0.0.1", f"a test tried to reach {address}"
        connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", only_loopback)
    before = set(threading.enumerate())
    yield
    leaked = [thread.name for thread in set(threading.enumerate()) - before if thread.name != "bluetooth"]
    assert not leaked


def need(folder):
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"the reference files in ../shared/{folder.name} are absent"
        )


@pytest.fixture
def real(tmp_path):
    """A copy of a reference recording, so that no correction is ever written beside the original."""
    need(DATA)

    def copy(name):
        return Path(shutil.copyfile(DATA / name, tmp_path / Path(name).name))

    copy.expected = json.loads((DATA / "expected.json").read_text())
    return copy


class CommandLine:
    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *words):
        code = main([str(word) for word in words])
        printed = self._capsys.readouterr()
        return code, printed.out, printed.err

    def json(self, *words):
        code, out, err = self(*words, "--json")
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    def error(self, *words):
        code, out, err = self(*words)
        assert (code, out) == (2, "")
        assert len(err.strip().splitlines()) == 1
        return err


@pytest.fixture
def cli(capsys):
    return CommandLine(capsys)


@pytest.fixture
def user(qtbot):
    """Somebody at a freshly started window."""
    from tests.user import User

    # As in the program itself: Qt objects must not be collected from a worker thread.
    gc.disable()
    person = User(qtbot)
    yield person
    person.leave()
    gc.collect()
    gc.enable()


@pytest.fixture
def calendar(monkeypatch):
    """A wall clock that a test can put forward."""
    from tests.rowers import Calendar

    return Calendar(monkeypatch)


@pytest.fixture
def radio(monkeypatch):
    """Virtual Bluetooth, in place of the computer's own."""
    from tests.emulators.radio import Client, Radio, Scanner

    air = Radio()
    monkeypatch.setattr(bluetooth, "SCANNER_OPTIONS", {"backend": Scanner, "radio": air})
    monkeypatch.setattr(bluetooth, "CLIENT_OPTIONS", {"backend": Client, "radio": air})
    monkeypatch.setattr(bluetooth, "SCAN_S", 0.5)
    yield air
    air.close()
