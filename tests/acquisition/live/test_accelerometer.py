import numpy as np
import pytest

from tests import live
from tests.analysis.cycles.test_acceleration import RATE, rowed
from tests.signals import write_csv


def test_strokes_are_counted_from_the_handles_acceleration(tmp_path):
    values, catches = rowed(40, rest_s=3)
    path = write_csv(tmp_path / "a.csv", {"Time (s)": np.arange(len(values)) / RATE, "Handle acc (m/s^2)": values})
    assert [cycle.start_s for cycle in live.replayed_strokes(path).cycles] == pytest.approx(catches[1:-2], abs=0.15)
