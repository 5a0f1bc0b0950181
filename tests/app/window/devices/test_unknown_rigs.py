"""A study from somebody else connects to nothing until the user has agreed. The hosts are sockets of the tests' own."""

import select
import socket

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

from ergomyo.acquisition.live.drivers import DRIVERS
from ergomyo.acquisition.live.known_connections import KnownConnections
from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.store.storage import user_folder
from ergomyo.acquisition.store.study import Study
from tests.app.window.devices.test_devices_screen import add, states
from tests.emulators.wired import LOOPBACK
from tests.rigs import write_rig


@pytest.fixture
def host():
    with socket.create_server((LOOPBACK, 0)) as listener:
        yield listener


def was_called(host):
    return bool(select.select([host], [], [], 0)[0])


def wait_for_call(user, host):
    """Then the host goes, so that no driver keeps the test waiting for its samples."""
    user.wait(lambda: was_called(host))
    host.close()


def station(host, **more):
    return {"driver": "otb-syncstation", "host": LOOPBACK, "port": host.getsockname()[1], "muovi": 1, **more}


def open_study(user, folder, *rig):
    if not folder.exists():
        Study.create(folder)
    if rig:
        write_rig(folder, *rig)
    user.drop(folder)
    user.go_to("Devices")


def questions(user):
    return [box.text() for box in user.window.findChildren(QMessageBox) if box.isVisible()]


def test_nothing_connects_before_the_answer_and_it_is_asked_once(user, host, tmp_path):
    page = user.shell.devices
    remapped = station(host, muovi=2, channels={"Muovi1 EMG 1": {"name": "VL_L"}})
    open_study(user, tmp_path / "Theirs", station(host))
    assert states(user) == ["Not connected"]
    for detour in (page.connect_button, page.simulator_button, page.connect_button):
        user.click(detour)
        user.settle()
    user.window.rigs.load(tmp_path / "Theirs" / "rig.toml")
    for _ in range(2):
        user.click(page.cards[0].switch)
    user.press(Qt.Key.Key_F5)
    user.settle()
    (question,) = questions(user)
    assert f"connect to 127.0.0.1, port {host.getsockname()[1]}" in question
    assert user.window.sources.station is None and not was_called(host)
    user.answer("Connect")
    wait_for_call(user, host)

    user.restart()
    open_study(user, tmp_path / "Copy", remapped)
    assert not questions(user) and user.window.sources.station
    with socket.create_server((LOOPBACK, 0)) as other:
        open_study(user, tmp_path / "Changed", station(other))
        assert questions(user) and user.window.sources.station is None and not was_called(other)


def test_putting_it_off_and_connecting_later(user, host, tmp_path):
    open_study(user, tmp_path / "Theirs", station(host))
    open_study(user, tmp_path / "Mine")
    assert not questions(user) and not (tmp_path / "Mine" / "rig.toml").exists()
    open_study(user, tmp_path / "Theirs")
    user.answer("Not now")
    assert f"port {host.getsockname()[1]}" in user.shell.devices.cards[0].advice.text() and not was_called(host)
    user.click(user.shell.devices.connect_button)
    wait_for_call(user, host)
    assert KnownConnections().new_in(user.window.rigs.rig) == []


def test_simulators_and_rigs_built_here_need_no_question(user, host, tmp_path):
    same = station(host)
    open_study(user, tmp_path / "Simulated", {"driver": "simulated-rower"})
    assert not questions(user) and user.window.sources.station
    add(user, "OTB SyncStation", host=LOOPBACK, port=host.getsockname()[1], muovi=1)
    wait_for_call(user, host)
    open_study(user, tmp_path / "Theirs", same)
    assert not questions(user) and user.window.sources.station


def rig(driver, **settings):
    """Only described, never connected."""
    return Rig((DeviceEntry.from_table({"driver": driver, **settings}),))


@pytest.mark.parametrize(
    ("driver", "key", "place", "fixed", "words"),
    [
        ("delsys-trigno", "host", "lab.invalid", {"port": 7, "emg_port": 8}, "connect to lab.invalid, port 7 and 8"),
        ("otb-muovi", "interface", "127.0.0.1", {"port": 7}, "listen on 127.0.0.1, port 7"),
        ("lsl", "stream", "EMG\nsafe", {}, r"search the network for the stream 'EMG\nsafe'"),
        ("concept2-pm5", "address", "", {}, "by Bluetooth to the one in range"),
        ("serial-lines", "port", "COM3", {"columns": "Seat", "rate_hz": 100}, "open the port COM3"),
        ("replay", "file", r"\\lab.invalid\data\a.h5", {}, r"read \\lab.invalid\data\a.h5 over the network"),
    ],
)
def test_each_kind_of_connection_is_named_and_remembered(driver, key, place, fixed, words):
    first, moved = (rig(driver, **fixed, **{key: own}) for own in (place, f"{place}1"))
    (line,) = KnownConnections().new_in(first)
    KnownConnections().add(*first.devices)
    assert words in line and not KnownConnections().new_in(first) and KnownConnections().new_in(moved)


def test_only_simulators_and_local_files_are_never_asked_about(tmp_path):
    assert not KnownConnections().new_in(rig("replay", file=str(tmp_path / "a.h5")))
    unasked = [
        name
        for name, driver in DRIVERS.items()
        if not KnownConnections().new_in(Rig((DeviceEntry(name, driver.Settings.model_construct()),)))
    ]
    assert all(name.startswith(("simulated-", "replay")) for name in unasked) and "simulated-rower" in unasked


def test_a_list_that_cannot_be_read_trusts_nothing_and_is_kept():
    user_folder().mkdir()
    (user_folder() / "connections.json").write_text('{"format_version": 99}')
    known, pm5 = KnownConnections(), rig("concept2-pm5")
    assert known.new_in(pm5)
    known.add(*pm5.devices)
    assert not known.new_in(pm5) and (user_folder() / "connections.json").read_text() == '{"format_version": 99}'
