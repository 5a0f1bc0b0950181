"""Small files as other programs write them, made from the formats' descriptions."""

import json
import struct

import numpy as np

from ergomyo.app import api

EMG = np.round(np.random.default_rng(1).normal(0, 0.2, 40), 4)
ACC = np.array([0.5, -0.25, 1.0, 0.75])


def is_read_or_refused(path, read=api.info):
    """A refusal that was caused by some other error is a crash of one of our parsers."""
    try:
        return bool(read(path)["channels"])
    except api.InputError as error:
        return error.__cause__ is None


def table(*columns):
    rows = range(max(map(len, columns)))
    return "".join(",".join(f"{c[row]:.7g}" if row < len(c) else "" for c in columns) + "\n" for row in rows)


EMG_S, ACC_S = np.arange(40) / 2000, np.arange(4) / 200
_DISCOVER = "Application:, Trigno Discover (2.0)\nDate/Time:, 1/2/2024\nCollection Length (seconds):, 9\n"
TEXTS = {
    "discover": _DISCOVER
    + "VL left (1), \nsensor mode: 55, \nEMG 1 (mV), ACC X (G)\n2000 Hz, 200 Hz\n"
    + table(EMG, ACC),
    "discover, taller": _DISCOVER
    + "Notes:, none\n\nVL left (1), \nsensor mode: 55, \nEMG 1 (mV), ACC X (G)\n2000 Hz, 200 Hz\n0.0005 s, 0.005 s\n"
    + table(EMG, ACC),
    "discover, timed": _DISCOVER
    + "VL left (1), , , \nsensor mode: 55, , , \nEMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G)\n"
    + ", 2000 Hz, , 200 Hz\n"
    + table(EMG_S, EMG, ACC_S, ACC),
    "emgworks, padded": "Label: VL left: EMG 1 Sampling frequency: 2e3 Number of points: 9 Unit: mV Domain Unit: s\n"
    + "Label: VL left: ACC.X 1 Sampling frequency: 2e2 Number of points: 9 Unit: g Domain Unit: s\n\n"
    + 'X[s],"VL left: EMG 1",X[s],"VL left: ACC.X 1"\n'
    + table(EMG_S, EMG, np.pad(ACC_S, (0, 36)), np.pad(ACC, (0, 36))),
    "two time columns": "time (s),VL_L (mV),time (s),Acc (g)\n" + table(EMG_S, EMG, ACC_S, ACC),
}
VICON = (
    "Events\n200\nSubject,Context,Name,Time (s),Description\nP,Left,Foot Strike,0.51,\n\n"
    "Devices\n2000\n,,Delsys - Voltage\nFrame,Sub Frame,VL_L\n,,mV\n"
    + table(101 + np.arange(40) // 10, np.arange(40) % 10, EMG)
    + "\nTrajectories\n200\n,,P:Handle,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n"
    + table(101 + np.arange(4), np.zeros(4), ACC, ACC, ACC)
)
RP3 = '"id","time","drive_time","curve_data","k"\n' + "".join(
    f',{n % 7 + 1.5},0.8,"3,50,9,4,-32768",1\n' for n in range(12)
)
_PLUX = {"sampling rate": 1000, "column": ["nSeq", "I1", "A1"], "sensor": ["EMGBIT"]}
OPENSIGNALS = (
    "# OpenSignals Text File Format\n# "
    + json.dumps({"b": {**_PLUX, "position": 1, "label": ["two"]}, "a": {**_PLUX, "position": 0, "label": ["one"]}})
    + "\n# EndOfHeader\n"
    + "".join(f"{n % 16}\t0\t{n}\t{n % 16}\t1\t{500 + n}\t\n" for n in range(40) if n not in (15, 16))
)


def xdf(*streams):
    """Each stream is (name, rate, description, stamps, values, [(time, clock offset), …]), with one channel."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, rate, desc, stamps, values, offsets) in enumerate(streams, 1):
        own, is_text = struct.pack("<I", number), isinstance(values[0], str)
        info = f"<name>{name}</name><type/><channel_count>1</channel_count><nominal_srate>{rate}</nominal_srate>"
        info += f"<channel_format>{'string' if is_text else 'double64'}</channel_format><desc>{desc}</desc>"
        cells = (bytes([1, len(v)]) + v.encode() if is_text else struct.pack("<d", v) for v in values)
        samples = b"".join(struct.pack("<Bd", 8, stamp) + cell for stamp, cell in zip(stamps, cells, strict=True))
        parts += [chunk(2, own + f"<info>{info}</info>".encode())]
        parts += [chunk(3, own + struct.pack("<BI", 4, len(values)) + samples)]
        parts += [chunk(4, own + struct.pack("<dd", *pair)) for pair in offsets]
    return b"".join(parts)
