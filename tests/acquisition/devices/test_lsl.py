"""The Lab Streaming Layer driver, against real outlets."""

import h5py
import numpy as np
import pytest

from ergomyo.app import api
from tests.rigs import channels_of, in_a_network_of_its_own


def test_lsl_senders_that_stall_or_misstate_their_rate_lose_nothing(tmp_path):
    lines, path = in_a_network_of_its_own(tmp_path, "late"), tmp_path / "trial.h5"
    (alarm,) = [line for line in lines if line.startswith("alarm")]
    assert alarm.startswith("alarm: Slow: It states 1038.5 Hz but sends")
    for name in ("Late 1", "Slow 1"):
        times_s, counts = api.samples(path, name)
        assert len(counts) > 3900 and np.array_equal(counts, counts[0] + np.arange(len(counts)))
        assert times_s - times_s[0] == pytest.approx((counts - counts[0]) / 1000, abs=0.01)


def test_lab_streaming_layer(tmp_path):
    report, path = in_a_network_of_its_own(tmp_path, "inlets"), tmp_path / "lsl.h5"
    assert report["found"] == ["Amp", "Notes", "Watts"] and "No stream called 'Absent'" in report["absent"]

    described = [(c["channel"], c["kind"], c["unit"], c["rate_hz"]) for c in channels_of(path).values()]
    assert described == [
        ("VL_L", "emg", "uV", 1000),
        ("A2", "emg", "uV", 1000),
        ("A3", "emg", "mV", 1000),
        ("Watts 1", "other", None, None),
    ]
    times, numbers = api.samples(path, "VL_L")
    expected = numbers[0] + np.arange(3500)
    assert np.array_equal(numbers, np.where(expected % 1000 >= 980, np.nan, expected)[: len(numbers)], equal_nan=True)
    markers = api.info(path)["markers"]
    marked = [(marker["time_s"], int(marker["text"].split()[1])) for marker in markers]
    assert len(markers) >= 3 and markers[0]["text"].endswith("✓")
    for time_s, number in (*marked, *zip(*api.samples(path, "Watts 1"), strict=True)):
        assert time_s == pytest.approx(times[0] + (number - numbers[0]) / 1000, abs=0.002)
    with h5py.File(path) as file:
        assert np.isfinite(file["streams/0/blocks"][:, 4:]).all()
