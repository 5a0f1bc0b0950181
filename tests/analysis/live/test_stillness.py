from dataclasses import replace

import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.analysis.live.readiness import judge_rest
from ergomyo.analysis.live.stillness import has_bursts, movement_in
from ergomyo.analysis.model import Channel, Signal, Trial

TIMES = np.arange(5000) / 1000
SWING = np.sin(2 * np.pi * TIMES / 2.5)
BURSTS = np.where(SWING > 0.7, 100, 4)
BEATS = 900 * np.exp(-(((TIMES % 0.5 - 0.25) / 0.008) ** 2))


def emg(name, rms_uv=4, plus=0):
    noise = np.random.default_rng(sum(name.encode())).normal(0, 1, 5000)
    return Signal(Channel(name=name, kind="emg", unit="uV"), rms_uv * noise + plus, 1000)


def moved(kind, unit, values):
    return movement_in(Trial("", (emg("A"), Signal(Channel(name="X", kind=kind, unit=unit), values, 1000))))


def part(trial, start_s, end_s):
    cut = (replace(s, samples=s.even_raw().within((start_s, end_s)).values, times_s=None) for s in trial.signals)
    return replace(trial, signals=tuple(cut))


@pytest.mark.parametrize(
    ("kind", "unit", "moving", "still", "words"),
    [
        ("seat_position", "mm", 250 * SWING, 5 * np.round(SWING), "X moved 49"),
        ("handle_position", "counts", np.round(3000 * SWING), np.round(12 * SWING), "X moved"),
        ("crank_angle", "deg", 30 * TIMES, SWING % 360, "X moved 14"),
        ("force", "N", 200 * SWING, np.where(TIMES > 2, 500.0, 0.0), "X changed by 39"),
        ("handle_acceleration", "g", SWING, 1 + 0.02 * SWING, "X changed by"),
        ("stroke_count", "", TIMES // 2, np.full(5000, 40.0), "machine at work"),
        ("power", "W", 200 + TIMES // 1, np.where(TIMES < 3, 200.0, 0.0), "machine at work"),
    ],
)
def test_each_kind_of_sensor_tells_movement_from_settling(kind, unit, moving, still, words):
    assert words in moved(kind, unit, moving) and moved(kind, unit, still) == ""


def test_bursts_in_two_muscles_are_movement_but_one_noisy_channel_and_a_heart_are_not():
    quiet = (emg("C", plus=BEATS), emg("D", plus=BEATS), emg("E", 80, 300 * np.sin(100 * np.pi * TIMES)))
    assert movement_in(Trial("", (emg("A", BURSTS), emg("B", BURSTS), *quiet))) == "bursts in A, B"
    assert movement_in(Trial("", (emg("A", BURSTS), *quiet))) == ""
    assert "bursts at rest" in judge_rest(emg("A", BURSTS / 4 + 3)).problems[0]


def test_real_rests_pass_and_real_exercise_does_not(real):
    biceps, rowing = read_trial(real("plux/emg_fatigue.h5")), read_trial(real("rowing/handle_seat.csv"))
    assert "bursts" in movement_in(part(biceps, 0, 5)) and movement_in(part(biceps, 122, 127)) == ""
    assert "Handle Position moved" in movement_in(part(rowing, 5, 10)) and movement_in(part(rowing, 0, 2)) == ""
    assert "bursts" in movement_in(part(read_trial(real("musclesynergies/raw_emg.csv")), 0, 5))
    ecg = read_trial(real("vendors/biopac_r42.acq")).signals[0]
    assert not has_bursts(ecg.channel.edited({"kind": "emg"}), ecg.series())
