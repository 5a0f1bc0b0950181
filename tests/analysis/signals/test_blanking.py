"""Stimulus artefacts are removed before filtering."""

import neo
import numpy as np
import pytest

from ergomyo.analysis.model.series import Series
from ergomyo.analysis.signals.stimulation.blanking import blank, detect_stimuli
from ergomyo.app import api
from tests.signals import apart, muscle, write_csv


@pytest.mark.parametrize("stimuli", ["Trigger", "detect"])
def test_blanking_restores_the_onsets(tmp_path, columns, stimuli):
    since = np.arange(len(columns["Time (s)"])) % 200 - 100
    stimulated = columns["Time (s)"] > 6
    columns["Trigger"] = 1.0 * (stimulated & (since >= 0) & (since < 10))
    columns["BF_L (uV)"] += 20_000 * stimulated * ((since == 0) * 1.0 - (since == 2) + 0.2 * (since == 4))
    path = write_csv(tmp_path / "a.csv", columns)
    assert muscle(api.analyze(path, rest=(0, 5)), "BF_L")["status"] == "always on"
    result = api.analyze(path, rest=(0, 5), settings={"stimuli": stimuli, "blank_ms": 3})
    assert apart(muscle(result, "BF_L")["onset_pct"], 8) < 1
    assert any(warning.startswith(f"{np.sum(stimulated & (since == 0))} stimuli") for warning in result["warnings"])


@pytest.mark.filterwarnings("ignore:::neo", "ignore:::quantities", "ignore::ResourceWarning")
def test_real_stimuli_are_found_and_blanked_but_the_reflex_stays(real):
    recording = (
        neo.io.Spike2IO(str(real("spike2py/physiology.smr")), try_signal_grouping=False).read_block().segments[0]
    )
    soleus = next(each for each in recording.analogsignals if each.name == "soleus")
    series = Series(np.array(soleus, float).ravel(), float(soleus.sampling_rate), float(soleus.t_start))
    stimuli_s = np.array(next(each for each in recording.events if each.name == "Hreflex").times)
    assert detect_stimuli(series) == pytest.approx(stimuli_s, abs=0.001)
    cleaned = blank(series, stimuli_s, 0.005)
    for at_s in stimuli_s:
        assert np.ptp(cleaned.between(at_s, at_s + 0.004).values) < 0.3 * np.ptp(
            series.between(at_s, at_s + 0.004).values
        )
        assert np.array_equal(*(each.between(at_s + 0.007, at_s + 0.1).values for each in (cleaned, series)))
