import numpy as np
import pytest

from ergomyo.app import api
from tests.rigs import record_device
from tests.signals import planted_rowing, write_csv


def test_replay_gives_the_file_once_with_its_gaps(tmp_path):
    columns = {name: values[:6000] for name, values in planted_rowing()[0].items()}
    for name in list(columns)[1:]:
        columns[name][1000:1100] = np.nan
    columns["BF_L (uV)"][3000] = np.nan
    write_csv(tmp_path / "source.csv", columns)
    path = record_device(tmp_path, "copy", 60, 'file = "source.csv"', "replay")
    assert api.samples(path, "BF_L")[1] == pytest.approx(columns["BF_L (uV)"], rel=1e-6, nan_ok=True)
    assert not api.info(path)["simulated"]


def test_a_replayed_simulation_is_still_labelled_and_keeps_its_rates(tmp_path):
    original = api.info(record_device(tmp_path, "original", 2))
    copy = api.info(record_device(tmp_path, "copy", 9, 'file = "original.h5"', "replay"))
    assert copy["simulated"]
    assert sorted(copy["channels"], key=str) == sorted(original["channels"], key=str)
