import h5py
import numpy as np
import pytest
from scipy import signal
from scipy.io import loadmat

from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from ergomyo.analysis.signals.quality import check_signal
from ergomyo.app.request import Request
from tests.signals import write_csv

TIMES = np.arange(20_000) / 1000
BURSTS = np.random.default_rng(0).normal(size=len(TIMES)) * np.where(TIMES % 2 < 0.6, 100, 5)


def problems(values, rate_hz=1000, kind="emg"):
    checked = check_signal(Series(np.asarray(values, float), rate_hz), Channel(name="x", kind=kind), Settings())
    return {problem.name: problem.detail for problem in checked.problems}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (BURSTS, []),
        (np.round(BURSTS / 4), []),
        (BURSTS + 2000, []),
        (np.zeros(5000), ["flat"]),
        (np.where(TIMES > 15, 3, BURSTS), ["flat"]),
        (np.clip(BURSTS, -200, 200), ["clipped"]),
        (BURSTS + 20 * np.sin(2 * np.pi * 50.1 * TIMES), ["mains hum"]),
        (BURSTS + 200 * np.sin(2 * np.pi * 3 * TIMES), ["movement artefact"]),
        (np.where(abs(TIMES - 5) < 0.1, np.nan, BURSTS), ["gaps"]),
        (np.full(5000, np.nan), ["gaps", "flat"]),
    ],
)
def test_each_fault_gets_its_own_flag(values, expected):
    assert list(problems(values)) == expected


def test_a_few_seconds_of_bursts_are_not_mistaken_for_hum():
    rng = np.random.default_rng(1)
    assert not any(problems(rng.normal(size=5000) * np.where(TIMES[:5000] % 2.5 < 0.5, 100, 3)) for _ in range(300))


def test_a_sensor_that_shows_only_noise_is_flat():
    noise = np.random.default_rng(0).normal(-2848, 0.2, len(TIMES))
    assert list(problems(noise, kind="force")) == ["flat"]
    assert not problems(noise + 20 * np.sin(TIMES), kind="force")


def test_real_hum_and_real_clipping(real):
    assert "60 Hz" in problems(loadmat(real("kim-60hz-interference/example.mat"))["emg"].ravel(), 2000)["mains hum"]
    with h5py.File(real("plux/emg_fatigue.h5")) as file:
        counts = file[next(iter(file))]["raw/channel_2"][:].ravel()
    # 38 samples sit exactly on the converter's limits, and 171 more within four of its 4096 steps.
    near_limit = np.sum((counts <= 4) | (counts >= 4091))
    assert problems(counts)["clipped"].startswith(f"{near_limit} samples")


def test_real_walking_emg_is_clean(real):
    table = np.loadtxt(real("musclesynergies/raw_emg.csv"), delimiter=",", skiprows=1)
    assert [problems(column) for column in table[:, 1:].T] == [{}] * 13


def test_real_hum_is_flagged_and_cleaned(real, tmp_path):
    emg = loadmat(real("kim-60hz-interference/example.mat"))["emg"].ravel()
    path = write_csv(tmp_path / "hum.csv", {"time": np.arange(len(emg)) / 2000, "EMG": emg})

    def analyse(**settings):
        result = Request(path, "emg-fatigue", settings=settings).analyse(())
        power = signal.welch(result.traces["EMG"].values, 2000, nperseg=2000)[1]
        return result.quality["EMG"].problems[0], power[60] / np.median(power[65:75]), power[65:115].sum()

    (flag, before, muscle), (wrong, _, _), (cleaned, after, kept) = (
        analyse(),
        analyse(notch_hz=50),
        analyse(notch_hz=60),
    )
    assert flag.name == cleaned.name == "mains hum" and before > 30 and after < 0.5
    assert "left after the 50 Hz notch" in wrong.detail and "removed by the 60 Hz notch" in cleaned.detail
    assert kept == pytest.approx(muscle, rel=0.03)
