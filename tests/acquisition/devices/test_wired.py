"""The TCP and serial drivers, unchanged, against emulators."""

import os
import socket
import threading

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.live.rig import load_rig
from ergomyo.app import api
from tests.emulators import body, wired
from tests.emulators.wired import LOOPBACK
from tests.rigs import channels_of, record_rig, write_rig

needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
BOARD = {"driver": "serial-lines", "columns": "counter, Handle, Seat", "rate_hz": 200, "counter_bits": 8}
BOARD |= {"encoders": "Handle, Seat", "encoder_bits": 12}


def station(emulator, **probes):
    return {"driver": "otb-syncstation", "host": LOOPBACK, "port": emulator.port, **probes}


def test_syncstation_with_a_loss_across_the_counter_wrap(tmp_path):
    with wired.SyncStation(lose=range(500, 600)) as emulator:
        path = record_rig(tmp_path, 1.5, station(emulator, due_plus=1, muovi=1))
    assert [command.hex() for command in emulator.commands] == ["0509697e", "0000"]
    channels = channels_of(path)
    assert [c["kind"] for c in channels.values()] == ["emg"] * 34 + ["other"] * 4 + ["trigger"]
    assert {(c["rate_hz"], c["samples"], c["missing"]) for c in channels.values()} == {(2000, 3000, 100)}
    times = np.arange(3000) / 2000
    gap = np.where((times >= 0.25) & (times < 0.3), np.nan, 0)
    expected = {
        "Muovi1 EMG 32": body.emg_uv(times, 32)[:, 31],
        "Due1 EMG 2": body.emg_uv(times, 2)[:, 1],
        "AUX 1": 2000 * body.handle_and_seat_m(times)[:, 0],
        "Load cell": 1000 * 5 / 2**16 / 205 * wired.LOAD_CELL_COUNTS,
        "Trigger": times % 1 > 0.9,
    }
    for name, values in expected.items():
        assert api.samples(path, name)[1] == pytest.approx(values + gap, abs=0.15, nan_ok=True), name
    assert (channels["Load cell"]["unit"], channels["Load cell"]["mean"]) == ("mV", pytest.approx(3.7217, abs=1e-4))


def test_a_load_cell_that_was_calibrated_in_a_released_rig_reads_as_it_did(tmp_path):
    """Its 10,000 counts then read as 1526 mV."""
    cell = {"Load cell": {"scale": 0.5, "offset": -3.0, "calibrated_unit": "N"}}
    with wired.SyncStation() as emulator:
        rig = write_rig(tmp_path, station(emulator, due_plus=1, muovi=0, channels=cell))
        assert load_rig(rig).devices[0].channels == cell, "a rig that was written by hand is taken at its word"
        rig.write_text(f"format_version = 1\n{rig.read_text()}")
        load_rig(rig).save(rig)
        path = api.record(rig, 0.1, tmp_path / "a.h5")
    assert channels_of(path)["Load cell"]["mean"] == pytest.approx(760)


def test_chosen_slots_with_a_probe_that_is_off_and_one_that_joins_and_drops_out(tmp_path):
    lines, away = [], np.r_[0:300, 1000:1200]
    with wired.SyncStation({8: range(100_000), 11: away}) as emulator:
        path = record_rig(tmp_path, 1, station(emulator, due_plus_slots=[6, 1, 3]), report=lines.append)
    assert emulator.commands[0][:4].hex() == "076989b9"
    assert any(line.startswith("alarm: OTB SyncStation: Nothing comes from Due3, which") for line in lines)
    whole, off, late = (api.samples(path, f"Due{slot} EMG 1")[1] for slot in (1, 3, 6))
    assert whole == pytest.approx(body.emg_uv(np.arange(2000) / 2000, 1)[:, 0], abs=0.15)
    assert np.isnan(off).all()
    # Its first sample after each absence cannot be told from the filler.
    whole[[*away, 300, 1200]] = np.nan
    assert np.array_equal(late, whole, equal_nan=True)


@pytest.mark.parametrize(
    ("driver", "count", "last"), [("otb-due-plus", 2, "Due1 EMG 2"), ("otb-muovi", 32, "Muovi1 EMG 32")]
)
def test_a_probe_calls_the_computer(tmp_path, driver, count, last):
    with wired.Probe(count) as probe:
        path = record_rig(tmp_path, 0.5, {"driver": driver, "interface": LOOPBACK, "port": probe.port})
    assert probe.commands[:2] == [b"\x09", b"\x08"]
    assert api.samples(path, last)[1] == pytest.approx(body.emg_uv(np.arange(1000) / 2000, count)[:, -1], abs=0.15)


def test_the_computer_listens_on_the_chosen_interface_alone(tmp_path, monkeypatch):
    bound, bind, port = [], socket.socket.bind, wired.free_port()
    monkeypatch.setattr(socket.socket, "bind", lambda self, address: (bound.append(address), bind(self, address)))
    probe = {"driver": "otb-due-plus", "port": port, "wait_s": 0.2}
    for interface in ("0.0.0.0", "", "::", "localhost"):
        with pytest.raises(api.InputError, match="the one network" if interface else "is missing"):
            record_rig(tmp_path, 1, probe | {"interface": interface})
    with pytest.raises(api.InputError, match="No device has called"):
        record_rig(tmp_path, 1, probe | {"interface": LOOPBACK})
    assert set(bound) == {(LOOPBACK, port)}


@pytest.mark.parametrize(
    ("options", "rate_hz"),
    [
        ({"per_frame": 26, "compatible": False}, 1925.926),
        ({"per_frame": 27, "compatible": False}, 2000),
        ({"per_frame": 15, "compatible": False}, 1111.111),
        ({"per_frame": 17}, 2000),
        ({"per_frame": 26, "upsampling": False}, 1111.111),
        ({"per_frame": 26, "sends": 26, "BACKWARDS COMPATIBILITY?": "INVALID COMMAND"}, 1925.926),
    ],
)
def test_trigno_at_the_rate_of_its_port(tmp_path, options, rate_hz):
    with wired.Trigno(**options) as base:
        path = record_rig(tmp_path, 0.5, base.device)
    with h5py.File(path) as file:
        assert file["streams/0"].attrs["stated_rate_hz"] == pytest.approx(rate_hz, abs=1e-3)
    assert base.commands[-1].startswith(b"STOP")
    channels = channels_of(path)
    assert list(channels) == ["Sensor 2 EMG", "Sensor 7 EMG 1", "Sensor 7 EMG 2"]
    assert (channels["Sensor 2 EMG"]["rate_hz"], channels["Sensor 2 EMG"]["unit"]) == (
        pytest.approx(rate_hz, abs=1e-3),
        "V",
    )
    volts = api.samples(path, "Sensor 2 EMG")[1]
    assert volts * 1e6 == pytest.approx(body.emg_uv(np.arange(len(volts)) / base.rate_hz, 16)[:, 4], rel=1e-6)


def test_trigno_sensors_that_are_not_emg(tmp_path):
    sensors = {1: (1, [("Volts", 300)]), 2: (2, [("?", 1)]), 3: (3, [("V", 1)]), 4: (4, [("g", 1)])}
    with wired.Trigno(sensors=sensors) as base:
        base.signal = lambda times_s: np.tile((1e-4, 135, 2.5, 0, *[0] * 12), (len(times_s), 1))
        # As a rig from before units were asked for names it.
        path = record_rig(tmp_path, 0.3, base.device | {"channels": {"Sensor 4 EMG": {"name": "Tilt"}}})
    assert {name: (c["kind"], c["unit"], c["mean"], c["missing"]) for name, c in channels_of(path).items()} == {
        "Sensor 1 EMG": ("emg", "V", pytest.approx(1e-4), 0),
        "Sensor 2 signal": ("other", "deg", 135, 0),
        "Sensor 3 signal": ("other", "V", 2.5, 0),
        "Tilt": ("other", "g", 0, 0),
    }


def test_a_docked_trigno_sensor_is_left_out_unless_the_rig_expects_it(tmp_path):
    lines = []
    with wired.Trigno(sensors={n: (n, [wired.EMG]) for n in (1, 2, 3)}) as base:
        base.docked = {1, 3}
        device = base.device | {"channels": {"sensor 3 emg": {"name": "VL_L"}}}
        path = record_rig(tmp_path, 0.3, device, report=lines.append)
    assert {name: c["missing"] for name, c in channels_of(path).items()} == {"Sensor 2 EMG": 0, "VL_L": 600}
    assert any(line.startswith("alarm: Delsys Trigno: Nothing comes from Sensor 3,") for line in lines)


def test_a_trigno_sensor_that_is_docked_during_a_trial_costs_only_its_own_samples(tmp_path):
    def report(line):
        if line.startswith("recording"):
            base.docked = {2}
        elif "Nothing comes from Sensor 2" in line and not interrupted:
            interrupted.append(threading.Timer(0.1, base.off.clear))
            base.off.set()
            interrupted[0].start()

    with wired.Trigno() as base:
        interrupted = []
        path = record_rig(tmp_path, 2.5, base.device, report=report)
        interrupted[0].join()
    docked, other = (api.samples(path, name)[1] for name in ("Sensor 2 EMG", "Sensor 7 EMG 1"))
    assert api.info(path)["clocks"][0]["restarts"] == 1 and np.isfinite(other[-100:]).all()
    assert np.isnan(docked[-1000:]).all() and not (docked == 0).any()


def test_network_problems_come_with_advice(tmp_path, cli):
    def refusal(device):
        return cli.error("record", "--rig", write_rig(tmp_path, device), "--seconds", 1, "--out", tmp_path / "a.h5")

    closed = {"host": LOOPBACK, "port": wired.free_port()}
    assert "refused. Close OTBioLab" in refusal({"driver": "otb-syncstation", "due_plus": 1, **closed})
    assert "refused. Start the Trigno Control Utility" in refusal({"driver": "delsys-trigno", **closed})
    assert "at least one probe" in refusal({"driver": "otb-syncstation", **closed})
    with socket.create_server((LOOPBACK, 0)) as taken:
        assert "port is in use" in refusal(
            {"driver": "otb-muovi", "interface": LOOPBACK, "port": taken.getsockname()[1]}
        )
    with wired.Trigno(START="CANNOT COMPLETE") as base:
        assert "START with 'CANNOT COMPLETE'" in refusal(base.device)
        base.armed = True
        assert "start trigger is armed" in refusal(base.device)
        base.armed, base.docked = False, {2, 7}
        assert "Every paired sensor is docked" in refusal(base.device)
    for slots in ({"due_plus_slots": "9"}, {"muovi_slots": "0"}, {"due_plus_slots": [3, 3]}, {"muovi_slots": "1.5"}):
        assert "expected different numbers of 1-" in refusal({"driver": "otb-syncstation", **closed, **slots})
    assert "but 3 probes" in refusal({"driver": "otb-syncstation", **closed, "due_plus": 3, "due_plus_slots": "3, 6"})
    with wired.SyncStation() as emulator:
        assert "no channel 'EMG 9'" in refusal(station(emulator, due_plus=1, channels={"EMG 9": {"muscle": "VL"}}))
    assert not list(tmp_path.glob("a.h5*"))


@needs_pty
def test_a_serial_board_with_a_loss_longer_than_its_counter(tmp_path):
    with wired.Board(lose=range(300, 600)) as board:
        path = record_rig(tmp_path, 4, BOARD | {"port": board.port, "channels": {"Handle": {"scale": 0.00022}}})
    handle = channels_of(path)["Handle"]
    assert (handle["kind"], handle["samples"], handle["missing"]) == ("handle_position", 800, 300)
    metres = api.samples(path, "Handle")[1]
    before = metres[: np.argmax(np.isnan(metres))]
    # The counts wrap at 0.9 m, which is well within a stroke.
    assert np.ptp(before) > 1 and np.abs(np.diff(before)).max() < 0.03


@needs_pty
def test_serial_problems_come_with_advice(tmp_path):
    import serial

    with pytest.raises(api.InputError, match="no such port"):
        record_rig(tmp_path, 1, BOARD | {"port": str(tmp_path / "ttyNone")})
    with wired.Board() as board:
        with serial.Serial(board.port, exclusive=True), pytest.raises(api.InputError, match="port is in use"):
            record_rig(tmp_path, 1, BOARD | {"port": board.port})
        with pytest.raises(api.InputError, match="as many numbers as there are columns"):
            record_rig(tmp_path, 1, BOARD | {"port": board.port, "columns": "Handle, Seat"})


def test_a_device_drops_out_and_returns_into_the_same_trial(tmp_path):
    lines = []

    def report(line):
        lines.append(line)
        if line.startswith("recording"):
            timers.extend([threading.Timer(1.5, probe.off.set), threading.Timer(3, probe.off.clear)])
            [timer.start() for timer in timers]

    with wired.SyncStation() as steady, wired.Probe(2) as probe:
        timers, steady.live_clock, probe.live_clock, probe.origin = [], True, True, steady.origin
        due = {"driver": "otb-due-plus", "interface": LOOPBACK, "port": probe.port}
        path = record_rig(tmp_path, 6, station(steady, due_plus=2), due, report=report)
        [timer.join() for timer in timers]

    assert "alarm: No signal from OTB Due+" in lines[1]
    channels, clocks = channels_of(path), api.info(path)["clocks"]
    assert (channels["Trigger"]["samples"], channels["Trigger"]["missing"]) == (12000, 0)
    assert 1.4 < channels["Trigger #2"]["missing"] / 2000 < 3
    assert [(clock["method"], clock["restarts"]) for clock in clocks] == [("reference", 0), ("trigger", 1)]
    edges = []
    for name in ("Trigger", "Trigger #2"):
        times, values = api.samples(path, name)
        edges.append(times[1:][np.diff(values) == 1])
    assert len(edges[1]) >= 3 and max(np.abs(edges[0] - edge).min() for edge in edges[1]) < 0.005


def test_a_device_that_stays_silent_leaves_a_gap_to_the_end(tmp_path):
    with wired.SyncStation() as emulator:
        lines = []
        path = record_rig(
            tmp_path, 2.5, station(emulator, due_plus=1), report=lambda line: (lines.append(line), emulator.mute.set())
        )
    assert lines[1].startswith("alarm: No signal")
    trigger = channels_of(path)["Trigger"]
    assert trigger["samples"] == pytest.approx(5000, abs=2) and trigger["missing"] > 3000
