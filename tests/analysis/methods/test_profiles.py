"""What envelopes are normalised to."""

import numpy as np
import pytest

from ergomyo.analysis.methods.profiles import PROFILES
from ergomyo.analysis.methods.profiles.compute import profile_unit
from ergomyo.app.request import Request
from tests.signals import PERIOD, write_csv


def test_normalisation(tmp_path, columns):
    times = columns["Time (s)"]
    tone = np.sin(2 * np.pi * 97 * times)
    shape = np.sin(np.pi * (times - 7.5) / PERIOD) ** 2 * np.where(abs(times - 13.75) < 1.25, 2, 1)
    path = write_csv(tmp_path / "a.csv", {**columns, "SOL_R (uV)": 100 * shape * tone})
    write_csv(
        tmp_path / "mvc.csv", {"Time (s)": times, "Right soleus (uV)": tone * np.where(abs(times - 5) < 1, 500, 5)}
    )
    write_csv(tmp_path / "easy.csv", {**columns, "SOL_R (uV)": 50 * shape * tone})

    def peak(normalise, file=""):
        result = Request(path, settings={"normalise": normalise, "normalise_file": file}).analyse([PROFILES])
        return PROFILES.of(result)["SOL_R"].mean.max(), profile_unit(result, result.emg[-1]), " ".join(result.warnings)

    # Nine strokes reach 100 µV and one 200, so the mean profile peaks at 110.
    assert peak("peak")[:2] == (pytest.approx(55, rel=0.01), "% peak")
    assert peak("cycle_peak")[0] == pytest.approx(110, rel=0.01)
    assert peak("reference_trial", "easy.csv")[:2] == (pytest.approx(220, rel=0.01), "% ref.")
    value, unit, warnings = peak("maximal_contraction", "mvc.csv")
    assert (value, unit) == (pytest.approx(22, rel=0.01), "% MVC") and "nothing to normalise BF_L" in warnings
    assert peak("maximal_contraction")[1] == "uV" and "not normalised" in peak("maximal_contraction")[2]
