"""Publishes LSL streams and records them. It refuses to run unless loopback is the only network there is."""

import fcntl
import json
import socket
import struct
import sys
import threading
import time
from pathlib import Path

import numpy as np

from tests.emulators import body

CONFIGURATION = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
Interfaces = {127.0.0.1}
TTLOverride = 0
[lab]
KnownPeers = {127.0.0.1}
"""


def isolate():
    """Bring loopback up in this new network namespace, having checked that nothing else is up in it."""
    with socket.socket() as probe:
        for _, name in socket.if_nameindex():
            request = struct.pack("16sH22x", name.encode(), 0)
            assert not struct.unpack_from("H", fcntl.ioctl(probe, 0x8913, request), 16)[0] & 1, f"{name} is up"
        fcntl.ioctl(probe, 0x8914, struct.pack("16sH22x", b"lo", 0x41))


def publish(pylsl, stop):
    def amplifier():
        info = pylsl.StreamInfo("Amp", "EMG", 3, 1000, "float32", "amp-1")
        info.set_channel_labels(["VL_L", "A2", "A3"])
        info.set_channel_units(["microvolts", "microvolts", "millivolts"])
        return pylsl.StreamOutlet(info)

    amp = amplifier()
    notes = pylsl.StreamOutlet(pylsl.StreamInfo("Notes", "Markers", 1, 0, "string", "notes-1"))
    watts = pylsl.StreamOutlet(pylsl.StreamInfo("Watts", "Power", 1, 0, "int32", "watts-1"))
    began, sent = pylsl.local_clock(), 0
    while not stop.wait(0.01):
        while began + (sent + 20) / 1000 < pylsl.local_clock():
            numbers = np.arange(sent, sent + 20)
            sent += 20
            if sent % 1000:  # The last 20 samples of every second are lost.
                chunk = np.column_stack((numbers, body.emg_uv(numbers / 1000, 2))).astype(np.float32)
                amp.push_chunk(chunk, began + numbers[-1] / 1000)
            if sent % 1000 == 500:
                notes.push_sample([f"sample {sent} ✓"], began + sent / 1000)
                watts.push_sample([sent], began + sent / 1000)


def publish_late(pylsl, stop):
    """Counts that are stamped as they are pushed, by a sender that stalls for 0.3 s in every 1.5 s.

    Late states its true 1000 Hz, and Slow sends as many but states 1038.5.
    """
    rates_hz = {"Late": 1000, "Slow": 1000 * 27 / 26}
    outlets = [pylsl.StreamOutlet(pylsl.StreamInfo(n, "EMG", 1, hz, "float32", n)) for n, hz in rates_hz.items()]
    began, sent = pylsl.local_clock(), 0
    while not stop.wait(0.002):
        while sent + 10 < 1000 * (now_s := pylsl.local_clock() - began) and now_s % 1.5 < 1.2:
            for outlet in outlets:
                outlet.push_chunk(np.arange(sent, sent + 10, dtype=np.float32)[:, None])
            sent += 10


def record_late(pylsl, folder):
    from tests.rigs import record_rig

    stop, lines = threading.Event(), []
    thread = threading.Thread(target=publish_late, args=(pylsl, stop))
    thread.start()
    try:
        devices = ({"driver": "lsl", "stream": name, "name": name} for name in ("Late", "Slow"))
        record_rig(folder, 4, *devices, report=lines.append)
    finally:
        stop.set()
        thread.join()
    return lines


def listen_to_outlets(pylsl):
    """What another program receives while the window shares a simulated rower whose electrode comes loose."""
    from PySide6.QtGui import QAction
    from PySide6.QtTest import QTest

    from ergomyo.acquisition.live.rig import DeviceEntry, Rig
    from ergomyo.app.window.launch import make_window

    def ours():
        return {info.name(): info for info in pylsl.resolve_streams(1.0) if info.name().startswith("ergomyo")}

    window = make_window()
    rower = {"driver": "simulated-rower", "strokes_per_min": 40, "loose_electrode": "TA_L", "loose_after_s": 8}
    window.sources.connect_rig(Rig((DeviceEntry.from_table(rower),)))
    report = {"unasked": sorted(ours())}
    while window.sources.monitor is None:
        QTest.qWait(50)
    [share] = [action for action in window.findChildren(QAction) if "(LSL)" in action.text()]
    share.trigger()
    # Discovery can be slow on a busy computer, so this waits until both have answered.
    shared = pylsl.resolve_bypred("starts-with(name, 'ergomyo')", 2, 20)
    inlets = {info.name(): pylsl.StreamInlet(info) for info in shared}
    for inlet in inlets.values():
        inlet.open_stream(5)
    until_s = max(11, window.sources.monitor.now_s + 8)
    while window.sources.monitor.now_s < until_s:
        QTest.qWait(5)
        time.sleep(0.02)
    report |= {name: inlet.pull_chunk(0.2, 10_000) for name, inlet in inlets.items()}
    share.trigger()
    report["withdrawn"] = sorted(ours())
    window.close()
    return report


def main(folder, role):
    isolate()
    import pylsl

    from ergomyo.acquisition.devices.base import Context
    from ergomyo.acquisition.devices.lsl import LslInlet
    from ergomyo.app import api

    pylsl.set_config_content(CONFIGURATION)
    if role == "outlets":
        print(json.dumps(listen_to_outlets(pylsl)))
        return
    if role == "late":
        print(json.dumps(record_late(pylsl, folder)))
        return
    body.emg_uv([0], 1)
    stop = threading.Event()
    thread = threading.Thread(target=publish, args=(pylsl, stop))
    thread.start()
    try:
        time.sleep(0.5)
        report = {"found": sorted(found.settings["stream"] for found in LslInlet.scan(Context()))}
        rig = folder / "rig.toml"
        rig.write_text("".join(f'[[device]]\ndriver = "lsl"\nstream = "{name}"\n' for name in report["found"]))
        api.record(rig, 3.5, folder / "lsl.h5")
        rig.write_text('[[device]]\ndriver = "lsl"\nstream = "Absent"\n')
        try:
            api.record(rig, 1, folder / "absent.h5")
        except api.InputError as error:
            report["absent"] = str(error)
    finally:
        stop.set()
        thread.join()
    print(json.dumps(report))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
