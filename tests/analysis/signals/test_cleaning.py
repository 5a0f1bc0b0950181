"""The simulator's contaminations are found, and every stage sees the cleaned signal."""

import numpy as np
import pytest

from ergomyo.acquisition.protocols.simulation import Task, simulated_trial
from ergomyo.analysis.methods import SPECTRA, TIMING
from ergomyo.analysis.model import EXAMPLE_SUBJECT, ChangeSettings, InputError
from ergomyo.analysis.pipeline import Analyser
from tests.real_emg import flags_of_clean_channels
from tests.twins import compare_twins


def walked(methods=(), settings=None, **dirt):
    task = Task("", 14, {"driver": "simulated-walker", "contaminated": "TA_R" if dirt else "", **dirt})
    trial = simulated_trial(task, EXAMPLE_SUBJECT, simulated_trial(task, EXAMPLE_SUBJECT, None))
    values = {"start_event": "Strike trigger", **(settings or {})}
    return Analyser(trial).run([ChangeSettings(preset="rowing-timing", values=values)], methods)


@pytest.mark.parametrize(
    ("dirt", "flag"),
    [
        ({"ecg_uv": 300, "heart_rate_bpm": 83}, "ECG"),
        ({"stimulus_uv": 3000, "m_wave_uv": 400, "stimulated_pct": 40}, "stimulus artefacts"),
        ({"m_wave_uv": 150, "stimulus_hz": 23}, "stimulus artefacts"),
        ({"crosstalk_pct": 25, "crosstalk_from": "SOL_R"}, "crosstalk"),
        ({"noise_uv": 90}, "weak signal"),
        ({"zero_dropouts_per_min": 20}, "gaps"),
        ({"rectified": True}, "rectified"),
    ],
)
def test_each_contamination_flags_its_channel_alone(dirt, flag):
    result = walked(**dirt)
    assert flag in result.flags("TA_R") and [own.name for own in result.emg if result.flags(own)] == ["TA_R"]


def test_removing_heartbeats_does_not_hide_that_a_signal_is_rectified():
    assert "rectified" in walked(settings={"ecg": "remove"}, ecg_uv=500, rectified=True).flags("TA_R")


def test_a_trains_harmonic_is_not_called_hum():
    assert walked(stimulus_uv=3000, stimulus_hz=30).flags("TA_R") == ["stimulus artefacts"]


def test_a_channel_that_the_simulator_lacks_is_named():
    with pytest.raises(InputError, match="no channel 'RF_R'"):
        walked(crosstalk_pct=5, crosstalk_from="RF_R")


@pytest.mark.parametrize(
    ("dirt", "settings"),
    [({"stimulus_uv": 5000, "stimulus_hz": 10}, {"stimuli": "detect"}), ({"ecg_uv": 500}, {"ecg": "remove"})],
)
def test_wavelets_and_the_baselines_threshold_come_from_the_cleaned_signal(dirt, settings):
    results = (walked([SPECTRA, TIMING], *case[:1], **case[1]) for case in ((None, {}), (None, dirt), (settings, dirt)))
    (clean, spoilt, cleaned) = (
        (np.linalg.norm(SPECTRA.of(own)[-1].rms), TIMING.of(own).timings["TA_R"]) for own in results
    )
    assert spoilt[0] > 1.3 * clean[0] and cleaned[0] == pytest.approx(clean[0], rel=0.06)
    assert cleaned[1].threshold < 2 * clean[1].threshold and cleaned[1].onset_pct == pytest.approx(
        clean[1].onset_pct, abs=2.5
    )


def test_contaminated_trials_are_right_or_flagged():
    """The short form of the benchmark `contamination`."""
    twins = [compare_twins(seed) for seed in range(6)]
    fates = [row["fate"] for _, rows in twins for row in rows]
    assert fates.count("wrong") <= 0.01 * len(fates) and fates.count("right") > 0.2 * len(fates)
    assert not any(flags for clean, _ in twins for flags in clean.values())


def test_few_clean_real_channels_are_flagged(real):
    flags = flags_of_clean_channels(real)
    assert len(flags) > 70 and sum(map(bool, flags.values())) <= 0.05 * len(flags)
