"""The Stimuli tab is there for a trial that has any, and turns blanking on."""

import numpy as np
import pytest

from tests.signals import write_csv
from tests.stimulation import ARTEFACTS, placed, trains, voluntary, wave


def test_m_waves_are_shown_and_a_button_blanks_the_stimuli(user, tmp_path):
    columns, pulses_s = {"Time (s)": np.arange(8000) / 2000, "VL (uV)": voluntary(2000, 4, 5)}, trains(25, (1, 3))
    user.review(write_csv(tmp_path / "clean.csv", columns))
    assert "Stimuli" not in user.offered_panels()
    columns["VL (uV)"] += placed(lambda ms: ARTEFACTS["biphasic"](ms) + wave(6)(ms), pulses_s, 2000, 2000, 4)
    user.review(write_csv(tmp_path / "stimulated.csv", columns))
    row = user.rows("Stimuli", "channel")["VL"]
    assert (row["pulses"], row["blanked"]) == (50, False) and row["start_amplitude"] == pytest.approx(2000, rel=0.02)
    user.click(user.panel("Stimuli").controls[0])
    user.settle()
    assert user.rows("Stimuli", "channel")["VL"]["blanked"]
