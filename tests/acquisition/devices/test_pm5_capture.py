"""A real PM5's notifications over a 100 m row. Expected values are those that the monitor itself reported."""

import csv
import os
from dataclasses import replace

import numpy as np
import pytest

from ergomyo.acquisition.devices import concept2_packets as pm5
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store.trial.records import Header
from ergomyo.app import api
from tests.conftest import DATA

CAPTURE = DATA.parent / "devices" / "captures" / "pm5_row100m.tsv"
SUBSCRIBED = (0x22, 0x31, 0x32, 0x33, 0x35, 0x36)
LBF = 4.44822


@pytest.fixture
def events():
    if not CAPTURE.is_file():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the PM5 capture in ../shared/devices is absent")
    with CAPTURE.open(encoding="ascii") as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    return [(int(ms) / 1000, event, int(short, 16), bytes.fromhex(data)) for ms, event, short, data in rows]


def decode(events):
    """The blocks, and the times at which the decoder asked for a force curve's points."""
    decoder, blocks, asked_s = pm5.Pm5Decoder(csafe=True), [], []
    for time_s, event, characteristic, data in events:
        if event == "notificationReceived" and characteristic in SUBSCRIBED:
            blocks += decoder.feed(characteristic, data, time_s)
            asked_s += [time_s] * (len(decoder.requests) - len(asked_s))
    return blocks, asked_s


@pytest.fixture
def trial(events, tmp_path):
    recorder, rows = Recorder(tmp_path / "row.h5", Header(streams=tuple(pm5.STREAMS), devices=("PM5",))), [0] * 4
    for block in decode(events)[0]:
        recorder.add(replace(block, counter=rows[block.stream]))
        rows[block.stream] += 1
    return recorder.finish().path


def test_ten_strokes(trial):
    assert api.samples(trial, "PM5 stroke")[1].tolist() == list(range(1, 11))
    assert api.samples(trial, "PM5 power")[1][[0, 2]].tolist() == [109, 173]
    assert (api.samples(trial, "PM5 distance")[1][-1], api.samples(trial, "PM5 elapsed")[1][-1]) == (100, 25)
    cycles = api.analyze(trial)["cycles"]
    # The monitor showed 22 or 23 strokes a minute throughout.
    assert len(cycles) == 9 and all(cycle["used"] and 21.4 < cycle["rate_per_min"] < 23.6 for cycle in cycles)


def test_nine_force_curves_each_in_its_own_drive(trial):
    times_s, newtons = api.samples(trial, "PM5 force curve")
    ends = np.flatnonzero(np.isnan(newtons))
    curves = [np.round(curve[:-1] / LBF) for curve in np.split(newtons, ends + 1)[:-1]]
    assert [curve.max() for curve in curves] == [171, 203, 179, 178, 174, 167, 168, 167, 159]
    assert (len(curves[1]), *curves[1][:4], *curves[1][-3:]) == (42, 19, 33, 33, 66, 36, 22, 8)
    finishes_s, peaks = api.samples(trial, "PM5 peak force")
    assert np.floor(peaks[:9] / LBF).tolist() == [curve.max() for curve in curves]
    assert times_s[ends] == pytest.approx(finishes_s[:9])


def test_no_pace_or_drag_factor_before_the_monitor_has_one(trial):
    for name, first in (("PM5 pace", 148.11), ("PM5 drag factor", 108)):
        values = api.samples(trial, name)[1]
        assert values[np.isfinite(values)][0] == pytest.approx(first)


def test_it_asks_when_the_recorded_app_did_and_also_for_the_last_stroke(events):
    written_s = [time_s for time_s, event, _, data in events if data == pm5.ASK_FOR_CURVE]
    # The piece ends with the tenth drive, at 40.302 s.
    assert decode(events)[1] == pytest.approx([*written_s, 40.302], abs=0.03)
