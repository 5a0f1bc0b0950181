"""The set-up script, with the system's installer replaced by a list of what it was asked to do."""

import sys

import pytest

import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system libraries")


@pytest.fixture
def commands(monkeypatch):
    called = []
    monkeypatch.setattr(run, "loads", lambda library: library != "libEGL.so.1")
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(run.subprocess, "call", lambda words, **_: called.append(words))
    monkeypatch.setenv("DEBIAN_FRONTEND", "")
    return called


def test_root_installs_what_is_missing(commands, monkeypatch):
    monkeypatch.setattr(run.os, "geteuid", lambda: 0)
    run.install_system_libraries()
    assert commands[-1][:2] == ["apt-get", "install"] and commands[-1][-1] == "libegl1"


def test_others_are_told_the_command(commands, monkeypatch):
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000)
    with pytest.raises(SystemExit, match=r"(?s)libEGL\.so\.1.*sudo apt-get install .*libegl1"):
        run.install_system_libraries()
    assert commands == []


def test_the_wheel_gets_every_package():
    import tomllib

    listed = tomllib.loads((run.ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {file.parent.relative_to(run.ROOT) for top in run.PACKAGES for file in (run.ROOT / top).rglob("*.py")}
    assert set(listed) == {".".join(("ergomyo", *folder.parts)) for folder in folders}
