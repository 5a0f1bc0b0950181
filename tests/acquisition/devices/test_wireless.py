"""The Bluetooth drivers, unchanged, on virtual controllers."""

import asyncio
import struct

import numpy as np
import pytest
from bleak.exc import BleakBluetoothNotAvailableError, BleakBluetoothNotAvailableReason

from ergomyo.acquisition.devices import bluetooth, fitness
from ergomyo.acquisition.devices.base import Clock, Context
from ergomyo.acquisition.live.drivers import DRIVERS
from ergomyo.app import api
from tests.emulators import body, wireless
from tests.emulators.radio import Client, Scanner, call
from tests.rigs import channels_of, record_rig


@pytest.mark.parametrize("old", [False, True], ids=["notified curves", "CSAFE curves"])
def test_a_pm5_alone_gives_coarse_cycles_power_and_force_curves(radio, tmp_path, old):
    monitor = radio.add(wireless.Pm5(old))
    path = record_rig(tmp_path, 6.6, {"driver": "concept2-pm5"})
    assert monitor.written[0] == (wireless.pm5(0x34), b"\x03")
    assert api.samples(path, "PM5 power")[1].tolist() == [201, 202, 203, 204]
    assert api.samples(path, "PM5 stroke rate")[1][-1] == 40
    curves = api.samples(path, "PM5 force curve")[1].reshape(4, -1)
    assert curves[:, :-1] / 4.44822 == pytest.approx(np.tile(wireless.CURVE_LBF, (4, 1)))

    result = api.analyze(path)
    assert result["cycle_source"]["coarse"] and any("coarse" in warning for warning in result["warnings"])
    found = np.array([(cycle["start_s"], cycle["turn_s"]) for cycle in result["cycles"] if cycle["used"]])
    # The trial's zero is the first status packet, 10 ms into the emulator's row.
    assert found == pytest.approx(body.strokes_s()[:3] - 0.01, abs=0.1)

    (tmp_path / "again").mkdir()
    replayed = record_rig(tmp_path / "again", 60, {"driver": "replay", "file": str(path)}, speed=50)
    assert [c["start_s"] for c in api.analyze(replayed)["cycles"]] == pytest.approx(found[:, 0], abs=1e-6)


def test_movesense_at_its_true_rate_with_a_lost_packet(radio, tmp_path):
    sensor = radio.add(wireless.Movesense())
    path = record_rig(tmp_path, 4, {"driver": "movesense", "rate_hz": 416, "mmg_axis": "y"})
    assert sensor.written[0][1] == b"\x01\x01/Meas/Acc/416"
    axis = channels_of(path)["Movesense y"]
    assert (axis["kind"], axis["missing"], axis["rate_hz"]) == ("mmg", 16, pytest.approx(416 * 1.03, rel=0.005))
    expected = body.mmg(np.arange(axis["samples"]) / sensor.rate_hz)[:, 1]
    expected[320:336] = np.nan
    assert api.samples(path, "Movesense y")[1] == pytest.approx(expected, rel=1e-6, nan_ok=True)


def test_a_uart_board_reconnects_by_itself(radio, tmp_path):
    board = radio.add(wireless.UartBoard())
    device = {"driver": "ble-uart-lines", "columns": "counter, Handle, Seat", "rate_hz": 100, "counter_bits": 8}
    drops = []

    def report(line):
        if line.startswith("recording"):
            drops.append(call(board.drop_link()))

    path = record_rig(tmp_path, 3, device, report=report)
    assert len(drops) == 1 and api.info(path)["clocks"][0]["restarts"] == 1
    seat = api.samples(path, "Seat")[1]
    resumed = seat[np.flatnonzero(np.isnan(seat))[-1] + 1 :]
    # The board starts again from 0, and its first line is discarded because it may be a part of one.
    assert (
        resumed.tolist() == np.round(body.handle_and_seat_m((1 + np.arange(len(resumed))) / 100)[:, 1] / 0.005).tolist()
    )
    assert len(resumed) > 100


def test_the_standard_services_together(radio, tmp_path):
    rower = [bytes.fromhex(packet) for packet in ("050A620000003100", "F800260B00C70000002C001B000200")]
    radio.add(wireless.Standard("1826", "2AD1", lambda _: rower))
    radio.add(wireless.Standard("1826", "2AD2", lambda _: [struct.pack("<HHHh", 0x44, 3000, 141, -5)]))
    radio.add(
        wireless.Standard("1818", "2A63", lambda n: [struct.pack("<HhHH", 0x20, 250, n, 65000 + 768 * n & 0xFFFF)])
    )
    radio.add(wireless.Standard("180D", "2A37", lambda _: [struct.pack("<BBH", 0x16, 120, 512)]))
    machines = ({"driver": f"ble-ftms-{kind}", "address": f"sensor 2ad{n}"} for n, kind in ((1, "rower"), (2, "bike")))
    path = record_rig(tmp_path, 1, *machines, {"driver": "ble-cycling-power"}, {"driver": "ble-heart-rate"})
    expected = {
        "Rower stroke rate": 19,
        "Rower distance": 98,
        "Rower power": 44,
        "Bike cadence": 70.5,
        "Bike power": -5,
    }
    expected |= {"Meter power": 250, "Meter cadence": 80, "Heart rate": 120, "Heart RR interval": 0.5}
    assert {name: api.samples(path, name)[1][-1] for name in expected} == expected


def test_a_silent_console_is_taken_control_of_and_started(radio, tmp_path, monkeypatch):
    monkeypatch.setattr(fitness, "UNASKED_S", 0.3)
    console = radio.add(wireless.Console())
    path = record_rig(tmp_path, 0.5, {"driver": "ble-ftms-bike", "address": console.name})
    assert console.written == [("2AD9", b"\x00"), ("2AD9", b"\x07")]
    assert set(api.samples(path, "Bike power")[1]) == {95}


def connected(peripheral):
    driver = DRIVERS["ble-ftms-bike"]
    device = driver(driver.Settings(address=peripheral.name), Context())
    device.start(Clock())
    return device


@pytest.mark.parametrize(
    ("options", "commands"),
    [({"grants": False}, [b"\x00"]), ({"service": "FFF0"}, [])],
    ids=["control is refused", "no fitness machine"],
)
def test_start_goes_only_to_a_fitness_machine_that_grants_control(radio, monkeypatch, options, commands):
    monkeypatch.setattr(fitness, "UNASKED_S", 0.5)
    console = radio.add(wireless.Console(**options))
    connected(console).stop()
    assert [data for _, data in console.written] == commands


@pytest.mark.parametrize(
    ("waits", "link_is_lost", "starts"), [(False, False, 0), (False, True, 0), (True, False, 1), (True, True, 2)]
)
def test_a_console_is_started_again_only_after_a_lost_link(radio, monkeypatch, waits, link_is_lost, starts):
    monkeypatch.setattr(fitness, "UNASKED_S", 0.3 if waits else 10)
    console = radio.add(wireless.Console(waits))
    device = connected(console)
    assert any(device.blocks())
    if link_is_lost:
        call(console.drop_link())
        with pytest.raises(api.InputError, match="link was lost"):
            list(device.blocks())
    device.stop()
    console.begin = lambda: None
    monkeypatch.setattr(fitness, "UNASKED_S", 0.3)
    device.start(Clock())
    device.stop()
    assert [data for _, data in console.written] == [b"\x00", b"\x07"] * starts


def test_a_device_gets_30_s_to_be_found_and_30_s_to_connect(radio, tmp_path, monkeypatch):
    """The event loop's clock is put forward, so that its timeouts run out without the wait."""
    loop, scan, connect, ahead_s = bluetooth.event_loop(), Scanner.start, Client.connect, [0]
    now_s = loop.time
    monkeypatch.setattr(loop, "time", lambda: now_s() + ahead_s[0])
    monkeypatch.setattr(bluetooth, "SCAN_S", 4.0)

    def skip(seconds):
        ahead_s[0] += seconds

    async def scan_in_vain(self):
        await scan(self)
        if ahead_s[0] < 28:
            loop.call_later(0.01, skip, 4)

    def hear_late(self, advertisement, hear=Scanner._heard):
        if ahead_s[0] >= 28:
            hear(self, advertisement)

    async def connect_slowly(self, *arguments, **options):
        assert self._timeout >= 30
        skip(28)
        await asyncio.sleep(0.01)
        await connect(self, *arguments, **options)

    monkeypatch.setattr(Scanner, "start", scan_in_vain)
    monkeypatch.setattr(Scanner, "_heard", hear_late)
    monkeypatch.setattr(Client, "connect", connect_slowly)
    strap = radio.add(wireless.Standard("180D", "2A37", lambda _: [bytes((0, 61))]))
    path = record_rig(tmp_path, 0.3, {"driver": "ble-heart-rate", "address": strap.name})
    assert ahead_s == [56] and set(api.samples(path, "Heart rate")[1]) == {61}


def test_scanning_and_choosing_among_several(radio, tmp_path, monkeypatch):
    monkeypatch.setattr(bluetooth, "SCANS", 2)
    with pytest.raises(api.InputError, match=r"None is in range.*close ErgData"):
        record_rig(tmp_path, 1, {"driver": "concept2-pm5"})
    for peripheral in (wireless.Pm5(name="PM5 1"), wireless.Pm5(name="PM5 2"), wireless.UartBoard()):
        radio.add(peripheral)
    assert sorted(found.settings["address"] for found in DRIVERS["concept2-pm5"].scan(Context())) == ["PM5 1", "PM5 2"]
    with pytest.raises(api.InputError, match="Several are in range"):
        record_rig(tmp_path, 1, {"driver": "concept2-pm5"})
    with pytest.raises(api.InputError, match="does not offer the data"):
        record_rig(tmp_path, 1, {"driver": "concept2-pm5", "address": "ESP32"})


def unavailable(reason):
    return BleakBluetoothNotAvailableError("", BleakBluetoothNotAvailableReason[reason])


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (unavailable("POWERED_OFF"), "Switch it on"),
        (unavailable("NO_BLUETOOTH"), "no Bluetooth LE adapter"),
        (unavailable("DENIED_BY_USER"), "privacy settings"),
        (FileNotFoundError(2, "no system bus"), "service is not running"),
        (PermissionError(13, "denied"), "Permission"),
    ],
)
def test_bluetooth_problems_come_with_advice(radio, tmp_path, monkeypatch, error, advice):
    async def refuse(_):
        raise error

    monkeypatch.setattr(Scanner, "start", refuse)
    with pytest.raises(api.InputError, match=advice):
        record_rig(tmp_path, 1, {"driver": "ble-heart-rate"})
