"""Seeded properties: how the bytes are split changes nothing, and damage never spreads to later data."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ergomyo.acquisition.devices import fitness, otb_frames
from ergomyo.acquisition.devices.concept2_packets import Pm5Decoder
from ergomyo.acquisition.devices.counters import Unwrapper
from ergomyo.acquisition.devices.movesense import AccelerationDecoder
from ergomyo.acquisition.devices.number_lines import LineDecoder, LineSettings
from ergomyo.acquisition.devices.stamped_samples import StampedSamples
from ergomyo.acquisition.devices.trigno import compatible_rate_hz
from ergomyo.acquisition.devices.trigno_frames import EmgDecoder
from ergomyo.analysis.model.errors import InputError
from tests.acquisition.devices.test_packets import DRIVE, FIRST_COPY, RECOVERY
from tests.emulators import body, wired, wireless

NUMBERS = np.r_[0:30, 37:150]
TIMES = 0.5 + NUMBERS / 200
LINES = {
    "columns": "counter, Handle, Seat",
    "rate_hz": 200,
    "counter_bits": 8,
    "encoders": "Handle",
    "encoder_bits": 12,
}
DUE, MUOVI = otb_frames.due_plus(0), otb_frames.muovi(0)
WIRES = {
    "due": (
        lambda: otb_frames.FrameDecoder([DUE], False),
        wired.otb_frames(NUMBERS + 65500, TIMES, [2], False).tobytes(),
    ),
    "station": (
        lambda: otb_frames.FrameDecoder([DUE], True),
        wired.otb_frames(NUMBERS + 65500, TIMES, [2], True).tobytes(),
    ),
    "mixed": (
        lambda: otb_frames.FrameDecoder([MUOVI, DUE], True),
        wired.otb_frames(NUMBERS, TIMES, [32, 2], True).tobytes(),
    ),
    "lines": (lambda: LineDecoder(LineSettings(**LINES)), b"\n" + b"".join(wired.sensor_lines(NUMBERS + 230, TIMES))),
    "trigno": (lambda: EmgDecoder([4, 0]), (body.emg_uv(TIMES, 16) * 1e-6).astype("<f4").tobytes()),
}
many = settings(max_examples=250)


def by_number(blocks):
    return {(b.segment, b.counter + n): row.tobytes() for b in blocks for n, row in enumerate(b.samples)}


def decode(name, pieces):
    decoder = WIRES[name][0]()
    return by_number(block for piece in pieces for block in decoder.feed(piece, 0.0))


@pytest.mark.parametrize("name", WIRES)
@given(cuts=st.lists(st.floats(0, 1), max_size=60))
def test_any_split_gives_the_same_samples(name, cuts):
    data = WIRES[name][1]
    edges = [0, *sorted(round(cut * len(data)) for cut in cuts), len(data)]
    whole = decode(name, [data])
    assert decode(name, (data[a:b] for a, b in itertools.pairwise(edges))) == whole
    assert [number for _, number in whole] == (list(range(len(NUMBERS))) if name == "trigno" else NUMBERS.tolist())


@pytest.mark.parametrize("name", WIRES)
def test_byte_by_byte(name):
    data = WIRES[name][1]
    assert decode(name, (data[n : n + 1] for n in range(len(data)))) == decode(name, [data])


@pytest.mark.parametrize("name", WIRES)
@many
@given(at=st.floats(0.3, 0.5), removed=st.integers(0, 40), junk=st.binary(max_size=40))
def test_damage_does_not_reach_later_samples(name, at, removed, junk):
    data = WIRES[name][1]
    first = round(at * len(data))
    # Trigno frames have nothing to realign on, so there the damage must keep its length.
    removed = len(junk) if name == "trigno" else removed
    clean, damaged = decode(name, [data]), decode(name, [data[:first] + junk + data[first + removed :]])
    later = [key for key in clean if key[1] >= 110]
    assert [damaged.get(key) for key in later] == [clean[key] for key in later]
    assert damaged.keys() <= {(0, number) for number in range(150)}


def test_a_misaligned_trigno_stream_asks_for_a_new_connection():
    decoder, data = EmgDecoder(range(16)), (body.emg_uv(np.arange(4000) / 2000, 16) * 1e-6).astype("<f4").tobytes()[1:]
    with pytest.raises(InputError, match="not volts"):
        [decoder.feed(data[first : first + 1664], 0) for first in range(0, len(data), 1664)]


def test_a_probe_that_loses_its_station_is_missing_while_the_inputs_go_on():
    frames = wired.otb_frames(np.arange(100), np.arange(100) / 2000, [2, 2], True)
    frames[50:60, :8] = frames[49, :8]
    (block,) = otb_frames.FrameDecoder([DUE, otb_frames.due_plus(1)], True).feed(frames.tobytes(), 0)
    assert np.flatnonzero(np.isnan(block.samples[:, 0])).tolist() == list(range(50, 61))
    assert np.isfinite(block.samples[:, 2:]).all()


@pytest.mark.parametrize("filler", [0, 0xFFFF, 77])
@pytest.mark.parametrize("joins", [1, 2, 60, 200])
def test_a_probe_is_missing_until_it_joins_whatever_fills_its_room(filler, joins):
    numbers = np.r_[0:100, 120:220]
    frames = wired.otb_frames(numbers, numbers / 2000, [2, 2], True)
    frames[:joins, :8] = filler
    decoder = otb_frames.FrameDecoder([DUE, otb_frames.due_plus(1)], True)
    samples = np.vstack([block.samples for block in decoder.feed(frames.tobytes(), 0)])
    assert len(samples) == 200 and np.isfinite(samples[:, 2:]).all()
    assert np.isnan(samples[:joins, :2]).all() and np.isfinite(samples[joins + 1 :]).all()
    assert decoder.silent_probes(0.05) == (["Due1"] if joins == 200 else [])


def test_a_loss_costs_the_others_nothing_more_once_a_probe_has_dropped_out():
    numbers = np.r_[0:100, 120:400]
    frames = wired.otb_frames(numbers, numbers / 2000, [2, 2], True)
    frames[50:, :8] = 0
    blocks = otb_frames.FrameDecoder([DUE, otb_frames.due_plus(1)], True).feed(frames.tobytes(), 0)
    assert [number for _, number in by_number(blocks)] == numbers.tolist()


@pytest.mark.parametrize("rows_a_read", [1, 7, 27, 200])
def test_trigno_emg_that_falls_to_zeros_is_missing(rows_a_read):
    volts = np.full((200, 16), 1e-5, "<f4")
    volts[20:23, 0] = volts[50:77, 0] = volts[70:84, 1] = volts[50:150, 2] = 0
    decoder, pieces = EmgDecoder([0, 1, 2], emg=[True, True, False]), np.split(volts, range(0, 200, rows_a_read))
    samples = np.vstack([block.samples for piece in pieces for block in decoder.feed(piece.tobytes(), 0)])
    volts[50:77, 0] = np.nan
    assert np.array_equal(samples, volts[:, :3], equal_nan=True)


def test_the_fixed_rates_of_a_backwards_compatible_trigno():
    rates_hz = [compatible_rate_hz(port, upsampling) for port in (50041, 50043) for upsampling in (True, False)]
    assert rates_hz == pytest.approx([2000, 1925.926, 2000, 1111.111], abs=1e-3)


def test_frames_whose_counters_stand_still_are_counted():
    frames = wired.otb_frames(np.zeros(50), np.arange(50) / 2000, [2], True)
    assert len(by_number(otb_frames.FrameDecoder([DUE], True).feed(frames.tobytes(), 0))) == 50


def test_a_loss_longer_than_the_counters_range_and_a_reset():
    counter = Unwrapper(256, 100)
    assert [counter.advance(1, 0.0), counter.advance(600 % 256, 6.1), counter.advance(1, 9.0)] == [0, 600, 601]
    wide = Unwrapper(65536, 100)
    assert [wide.advance(1, 0.0), wide.advance(50_000, 2.0), wide.segment] == [0, 1, 1]


def test_encoder_counts_are_unwrapped_both_ways():
    totals = np.round(9000 * np.sin(np.arange(300) / 20))
    decoder = LineDecoder(LineSettings(columns="Handle", rate_hz=100, encoders="handle", encoder_bits=12))
    (block,) = decoder.feed(b"\n" + b"".join(b"%d\n" % (total % 4096) for total in totals), 0)
    assert block.samples[:, 0].tolist() == totals.tolist()


def test_lines_without_a_counter():
    decoder = LineDecoder(LineSettings(columns="a, b", rate_hz=100))
    text = b"3,4\nbooting\n# a remark\n1.5;-2\n\n1,\n3 4e1\n5,6*2F\n5,7*2F\n5,6\n5,6*2f\n"
    assert [(b.counter, *b.samples.ravel()) for b in decoder.feed(text, 0)] == [
        (0, 1.5, -2),
        (2, 3, 40, 5, 6),
        (6, 5, 6),
    ]


@many
@given(
    at=st.integers(15, 40), per_packet=st.sampled_from([4, 16]), kept=st.integers(0, 200), junk=st.binary(max_size=60)
)
def test_movesense_damage_does_not_reach_later_packets(at, per_packet, kept, junk):
    packets = [p for n in range(60) if n != 12 for p in wireless.acceleration_packets(n, 208 * 1.04, per_packet)]

    def run(sent):
        decoder = AccelerationDecoder(208)
        return by_number(block for packet in sent for block in decoder.feed(packet, 0.0))

    clean, damaged = run(packets), run([*packets[:at], packets[at][: max(kept, 1)] + junk, *packets[at + 1 :]])
    assert [number for _, number in clean] == [n for n in range(60 * per_packet) if n // per_packet != 12]
    later = [key for key in clean if key[1] >= 45 * per_packet]
    assert [damaged.get(key) for key in later] == [clean[key] for key in later]


@pytest.mark.parametrize("true_hz", [104, 416])
def test_a_movesense_at_another_rate_than_was_asked_for_loses_nothing(true_hz):
    decoder = AccelerationDecoder(208)
    packets = [packet for n in range(60) if n != 40 for packet in wireless.acceleration_packets(n, true_hz, 4)]
    counters = [block.counter for packet in packets for block in decoder.feed(packet, 0.0)]
    assert np.diff(counters[-50:]).tolist() == [4] * 30 + [8] + [4] * 18


@pytest.mark.parametrize("route", ["notify", "csafe"])
@many
@given(
    junk=st.lists(st.tuples(st.sampled_from([0x22, 0x31, 0x32, 0x33, 0x35, 0x36, 0x3D]), st.binary(max_size=30))),
    cut=st.integers(1, 40),
)
def test_a_pm5_stroke_is_whole_after_any_junk(route, junk, cut):
    decoder = Pm5Decoder(csafe=True)
    for characteristic, data in junk:
        decoder.feed(characteristic, data, 0.0)
    replies = b"".join(wireless.csafe_reply(wireless.CURVE_LBF[first : first + 10]) for first in range(0, 50, 10))
    curve = [(0x22, replies[first : first + cut]) for first in range(0, len(replies), cut)]
    if route == "notify":
        curve = [(0x3D, packet) for packet in wireless.curve_packets(wireless.CURVE_LBF)]
    blocks = [
        b
        for packet in ((0x31, DRIVE), (0x35, FIRST_COPY), (0x31, RECOVERY), *curve)
        for b in decoder.feed(*packet, 9.0)
    ]
    assert [b.samples[0, 1] for b in blocks if b.stream == 1] == [pytest.approx(0.59)]
    assert [b.samples[0, 0] / 4.44822 for b in blocks if b.stream == 3][:-1] == pytest.approx(wireless.CURVE_LBF)


@many
@given(st.binary(max_size=40))
def test_standard_packets_are_read_whole_or_not_at_all(data):
    for layout in (fitness.ROWER, fitness.BIKE, fitness.CYCLING_POWER):
        found = fitness.flagged_readings(data, layout)
        assert not found or found == fitness.flagged_readings(data + bytes(range(50)), layout)
    beats = fitness.heart_readings(data)
    assert beats is None or len(beats[1]) <= len(data) / 2


@pytest.mark.parametrize(("jitter_s", "lost"), [(0, 1), (0, 40), (0.003, 40)])
@given(seed=st.integers(0, 1000))
def test_stamps_show_losses_but_not_lateness(jitter_s, lost, seed):
    rng = np.random.default_rng(seed)
    numbers = np.r_[0:1000, 1000 + lost : 3000]
    stamps = numbers / 1000 + rng.uniform(0, jitter_s, 300).repeat(10)[: len(numbers)]
    if jitter_s:
        stamps[500:510] += 0.05
    numbering, placed = StampedSamples(1000, 1), {}
    for piece in np.array_split(np.arange(len(numbers)), rng.integers(1, 200)):
        for first, _, samples in numbering.feed(stamps[piece], numbers[piece, None].astype(np.float32)):
            placed |= dict(zip(samples[:, 0].tolist(), range(first, first + len(samples)), strict=True))
    assert len(placed) >= len(numbers) - 200
    assert max(abs(true - given) for true, given in placed.items()) <= bool(jitter_s)
