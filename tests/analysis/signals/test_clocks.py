import numpy as np
import pytest

from ergomyo.analysis.model.series import rising_edges
from ergomyo.analysis.signals.clocks import fit_clock
from tests.emulators import crowd


@pytest.mark.parametrize(
    ("delays_s", "with_trigger", "limit_s", "method"),
    [((0.002, 0.021, 0.009), True, 0.0005, "trigger"), ((0.005,) * 3, False, 0.005, "arrival")],
)
def test_three_bad_clocks_become_one(tmp_path, delays_s, with_trigger, limit_s, method):
    outcomes = crowd.run(tmp_path / "crowd.h5", 120, delays_s, with_trigger)
    for member, outcome in zip(crowd.CROWD, outcomes, strict=True):
        assert outcome["intact"]
        assert outcome["stored"] + outcome["gap"] == pytest.approx(outcome["taken"], abs=member.drops_out)
        assert outcome["error_s"] < limit_s
        assert outcome["error_s"] <= outcome["clock"].uncertainty_s + 1e-6
        assert outcome["clock"].drift_ppm == pytest.approx(member.ppm, abs=5)
    assert [outcome["clock"].method for outcome in outcomes] == ["reference", method, method]


def test_no_drift_is_claimed_from_too_little_or_beyond_belief():
    device_s = np.arange(1000) / 100
    late_s = np.random.default_rng(0).exponential(0.01, 1000)
    assert fit_clock(np.zeros(100), device_s[:100], 1.0001 * device_s[:100] + late_s[:100], 0.001).slope == 1
    mistaken = fit_clock(np.zeros(1000), device_s, 1.038 * device_s + late_s, 0.001)
    assert (mistaken.slope, mistaken.measured_slope) == (1, pytest.approx(1.038, abs=1e-4))
    assert fit_clock(np.zeros(1), np.zeros(1), np.array([7.0]), 0.001).offsets_s == {0: 7}


def test_edges_need_a_two_level_signal_and_no_gap():
    noise = np.random.default_rng(0).normal(0, 0.02, 1000)
    pulses = 3.3 * (np.arange(1000) % 300 >= 250) + noise
    pulses[549] = np.nan
    assert rising_edges(pulses).tolist() == [249.5, 849.5]
    assert not rising_edges(noise).size
