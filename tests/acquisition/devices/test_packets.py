"""Published packets and vectors, decoded to their stated values. None of them comes from our emulators."""

import numpy as np
import pytest

from ergomyo.acquisition.devices import concept2_packets as pm5
from ergomyo.acquisition.devices import fitness, otb_frames
from ergomyo.acquisition.devices.movesense import AccelerationDecoder

LBF = 4.44822
NAN = float("nan")
hexa = bytes.fromhex


# From a capture of a PM5 in ErgometerJS (T. van Gulik, Apache-2.0).
@pytest.mark.parametrize(
    ("characteristic", "packet", "expected"),
    [
        (
            0x31,
            "1b030031010003010101040000006400008062",
            {"elapsed": 7.95, "distance": 30.5, "workout state": 1, "stroke state": 4, "drag factor": 98},
        ),
        (
            0x31,
            "c40900e8030003010c00010000006400008060",
            {"elapsed": 25, "distance": 100, "workout state": 12, "stroke state": 1, "drag factor": 96},
        ),
        (
            0x32,
            "1b0300700f17ff9b31c0330000000000",
            {"speed": 3.952, "stroke rate": 23, "heart rate": NAN, "pace": 126.99},
        ),
        (0x33, "1b03000097000100c03397000100000000000000", {"mean power": 151}),
        (0x33, "c4090001b3000600da30b3000600c90900000000", {"mean power": 179}),
        (
            0x35,
            "5300001d000067440000e900b5068c04ffff0100",
            {
                "stroke": 1,
                "drive length": 1.03,
                "drive time": 0.68,
                "peak force": 171.7 * LBF,
                "mean force": 116.4 * LBF,
                "work": NAN,
            },
        ),
        (
            0x35,
            "6a0200ea0000793bbb00160400078004e0110300",
            {
                "stroke": 3,
                "elapsed": 6.18,
                "drive time": 0.59,
                "stroke distance": 10.46,
                "peak force": 179.2 * LBF,
                "work": 457.6,
            },
        ),
        (0x36, "6a0200ad007f030300190000000000", {"power": 173}),
    ],
)
def test_pm5_packets(characteristic, packet, expected):
    for data in (hexa(packet), hexa(packet) + b"surplus"):
        found = pm5.readings(characteristic, data)
        assert {key: found[key] for key in expected} == pytest.approx(expected, nan_ok=True)
    assert pm5.readings(characteristic, hexa(packet)[:-1]) == {}


FIRST_COPY, SECOND_COPY = (
    hexa("6a0200ea0000793bbb00160400078004e0110300"),
    hexa("330300390100793bbe00160400078004e0110300"),
)
DRIVE, RECOVERY = (hexa(f"1b030031010003010101{state}0000006400008062") for state in ("02", "04"))


def test_a_pm5_stroke_counts_once_and_its_second_copy_never_passes_for_a_finish():
    decoder = pm5.Pm5Decoder(csafe=False)
    assert [len(decoder.feed(0x35, *copy)) for copy in ((FIRST_COPY, 21.311), (SECOND_COPY, 23.351))] == [1, 0]
    late = pm5.Pm5Decoder(csafe=False)
    late.feed(0x31, RECOVERY, 23.111)
    assert late.feed(0x35, SECOND_COPY, 23.351) == []


def test_a_real_csafe_reply():
    decoder = pm5.Pm5Decoder(csafe=True)
    for characteristic, packet in ((0x31, DRIVE), (0x35, FIRST_COPY), (0x31, RECOVERY)):
        decoder.feed(characteristic, packet, 10.0)
    assert decoder.requests == [hexa("F1 1A 03 6B 01 14 67 F2")]
    for piece in ("f1091a236b211400009e00a400aa00ab00aa00ab", "00a900a800a500000000000000000000000000f3", "00f2"):
        assert decoder.feed(0x22, hexa(piece), 10.1) == []
    assert len(decoder.requests) == 2
    curve = decoder.feed(0x22, hexa("f1091a236b2100" + "00" * 32 + "7af2"), 10.2)
    expected = [0, 158, 164, 170, 171, 170, 171, 169, 168, 165, NAN]
    assert [block.samples[0, 0] / LBF for block in curve] == pytest.approx(expected, nan_ok=True)
    assert (curve[0].latest_s, curve[-1].latest_s) == pytest.approx((10 - 0.59, 10))


def test_a_notified_curve_needs_all_its_packets():
    first = hexa("79 00 1800 2900 2900 3B00 3B00 4000 4500 4500 5300")
    packets = [first, *(bytes((0x71, index, 50, 0)) for index in range(1, 7))]
    for sent, expected in ((packets, [24, 41, 41, 59, 59, 64, 69, 69, 83]), (packets[:3] + packets[4:], [])):
        decoder = pm5.Pm5Decoder(csafe=False)
        assert not [block for packet in sent for block in decoder.feed(0x3D, packet, 5.0)]
        curve = decoder.feed(0x35, FIRST_COPY, 5.1)[1:10]
        assert [block.samples[0, 0] / LBF for block in curve] == pytest.approx(expected)


def test_otb_commands():
    due, muovi = otb_frames.due_plus, otb_frames.muovi
    assert otb_frames.crc8(b"123456789") == 0xA1
    assert [otb_frames.crc8(hexa(body)) for body in ("036F", "0269", "00")] == [0x71, 0x68, 0]
    rigs = ([due(0)], [due(0), due(1)], [muovi(0)], [muovi(0), due(0)])
    assert [otb_frames.station_start(probes).hex() for probes in rigs] == ["0369ac", "056979b9", "0309c9", "0509697e"]


def test_a_due_plus_frame_and_its_counter_wrap():
    frames = b"".join(hexa("0FAC F054 0000 0000 0000 0000 8003") + (n % 65536).to_bytes(2) for n in range(65535, 65545))
    (block,) = otb_frames.FrameDecoder([otb_frames.due_plus(0)], with_station=False).feed(frames, 0)
    assert block.samples == pytest.approx(np.tile((1000.1, -1000.1, 1), (10, 1)), abs=0.05)


@pytest.mark.parametrize(
    ("layout", "packet", "expected"),
    [
        (fitness.ROWER, "05 0A 62 00 00 00 31 00", {"distance": 98, "heart rate": NAN, "elapsed": 49}),
        (
            fitness.ROWER,
            "F8 00 26 0B 00 C7 00 00 00 2C 00 1B 00 02 00",
            {
                "stroke rate": 19,
                "strokes": 11,
                "pace": 199,
                "mean pace": 0,
                "power": 44,
                "mean power": 27,
                "resistance": 2,
            },
        ),
        (fitness.ROWER, "01 01 04 00 C5 01 07", {"energy": 4, "energy an hour": 453, "energy a minute": 7}),
        (
            fitness.BIKE,
            "54 08 00 00 00 00 00 00 00 00 00 31 00",
            {"speed": 0, "cadence": 0, "distance": 0, "power": 0, "elapsed": 49},
        ),
        (
            fitness.BIKE,
            "64 02 70 17 00 00 00 00 5D 00 6A 00",
            {"speed": 60, "cadence": 0, "resistance": 0, "power": 93, "heart rate": 106},
        ),
    ],
)
def test_fitness_machines(layout, packet, expected):
    assert fitness.machine_readings(hexa(packet), layout) == pytest.approx(expected, nan_ok=True)


def test_cycling_power():
    def read(packet):
        return fitness.flagged_readings(hexa(packet), fitness.CYCLING_POWER)

    assert read("2C 00 00 00 9F 00 0C 00 E5 42") == {
        "power": 0,
        "torque sum": 159 / 32,
        "crank turns": 12,
        "crank time": 17125,
    }
    assert read("2C 00 00 00 DF 00 2B 00 39 F6")["crank time"] == 63033
    first, second = read("2F 00 21 00 10 13 06 0F 00 30 26"), read("2F 00 22 00 0E 6D 07 10 00 2C 2E")
    assert (first["power"], first["balance"], second["power"], second["balance"]) == (33, 8, 34, 7)
    cadence = fitness.Cadence()
    rpm = [cadence.update(each["crank turns"], each["crank time"], at) for at, each in enumerate((first, second))]
    assert rpm == pytest.approx([NAN, 30.06], abs=0.005, nan_ok=True)
    assert np.isnan(cadence.update(17, second["crank time"], 2))
    assert [cadence.update(65535, 65000, 3), cadence.update(0, 488, 4), cadence.update(0, 488, 9)][1:] == [60, 0]


def test_heart_rate():
    assert [fitness.heart_readings(hexa(packet)) for packet in ("02 3C", "01 01 01")] == [(60, []), (257, [])]
    assert fitness.heart_readings(hexa("1E 3C 0500 0004 0002")) == (60, [1, 0.5])
    assert np.isnan(fitness.heart_readings(hexa("04 3C"))[0])


def test_movesense():
    decoder = AccelerationDecoder(13)
    decoder.feed(hexa("02 01 E8030000 00000000 00000000 C3F51C41"), 0)
    blocks = decoder.feed(hexa("02 01 35040000 00000000 00000000 C3F51C41"), 0.077)
    assert [(block.counter, *block.samples[0]) for block in blocks] == [pytest.approx((n, 0, 0, 9.81)) for n in (0, 1)]
