"""Every reader takes 2048 channels, whatever else its format keeps beside them, and refuses one more."""

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.app import api
from tests import exports

TIMES_S = np.arange(8) / 1000


def channels(count):
    """Each channel's samples begin with its number."""
    return np.arange(count)[:, None] + np.arange(8) / 8


def names(count):
    return [f"c{number}" for number in range(count)]


def one_time_column(path, count):
    path.write_text(",".join(("time (s)", *names(count))) + "\n" + exports.table(TIMES_S, *channels(count)))


def emgworks(path, count):
    about = "Sampling frequency: 1.000000e+003 Number of points: 8 X start: 0.000000e+000 Unit: mV Domain Unit: s"
    labels = [f"Sensor {number}: EMG" for number in range(count)]
    head = "".join(f"Label: {label} {about}\n" for label in labels) + ",".join(f"X[s],{label}" for label in labels)
    path.write_text(head + "\n" + exports.table(*(each for own in channels(count) for each in (TIMES_S, own))))


def vicon(path, count):
    head = f"Devices\n1000\n,,Amplifier\nFrame,Sub Frame,{','.join(names(count))}\n,{',V' * count}\n"
    path.write_text(head + exports.table(1 + np.arange(8), np.zeros(8), *channels(count)))


def workbook(path, count):
    book = openpyxl.Workbook()
    for row in (["time (s)", *names(count)], *np.vstack((TIMES_S, channels(count))).T.tolist()):
        book.active.append(row)
    book.save(path)


def annotated_edf(path, count):
    signals = [edfio.EdfSignal(own, 8, label=name) for name, own in zip(names(count), channels(count), strict=True)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(0, None, "go")]).write(path)


def xdf_with_markers(path, count):
    streams = [
        (name, 1000, "", TIMES_S, own, [(0, 0)]) for name, own in zip(names(count), channels(count), strict=True)
    ]
    path.write_bytes(exports.xdf(*streams, ("Keys", 0, "", [0.0], ["go"], [(0, 0)])))


def mat(path, count):
    savemat(path, {"time": TIMES_S, "data": channels(count).T}, appendmat=False)


def opensignals_hdf5(path, count):
    with h5py.File(path, "w") as file:
        file.create_group("device").attrs["sampling rate"] = 1000
        file["device/raw/nSeq"] = np.arange(8)
        for number, own in enumerate(channels(count)):
            file[f"device/raw/channel_{number:04}"] = own


@pytest.mark.parametrize(
    "make", [one_time_column, emgworks, vicon, workbook, annotated_edf, xdf_with_markers, opensignals_hdf5]
)
def test_only_channels_count(tmp_path, make):
    make(tmp_path / "full", 2048)
    assert [signal.raw[0] for signal in read_trial(tmp_path / "full").signals] == pytest.approx(range(2048), abs=0.01)


@pytest.mark.parametrize("make", [one_time_column, vicon, annotated_edf, mat])
def test_one_more_is_refused(tmp_path, make):
    make(tmp_path / "over", 2049)
    with pytest.raises(api.InputError, match="the limit is 2048"):
        read_trial(tmp_path / "over")


def test_the_widest_file_can_be_stored_as_a_trial(tmp_path):
    mat(tmp_path / "full", 2048)
    api.import_file(tmp_path / "full", tmp_path / "t.h5")
    assert [signal.raw[0] for signal in read_trial(tmp_path / "t.h5").signals] == list(range(2048))
