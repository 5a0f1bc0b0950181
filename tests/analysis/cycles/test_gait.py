"""Each leg in its own stride, and the switches that strides come from."""

import numpy as np
import pytest

from ergomyo.acquisition.protocols.simulation import Task, simulated_trial
from ergomyo.analysis.methods.cycles import cycles_table
from ergomyo.analysis.methods.profiles import PROFILES
from ergomyo.analysis.methods.profiles.tables import cycle_curves
from ergomyo.analysis.methods.synergies import SYNERGIES
from ergomyo.analysis.model import EXAMPLE_SUBJECT, ChangeSettings, Marker, Signal, Trial, guess_channel
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.analysis.pipeline import Analyser
from tests.signals import apart

RATE, STRIDE, FIRST = 1000, 1.1, 0.5
TIMES = np.arange(16 * RATE) / RATE
STRIKES = FIRST + STRIDE * np.arange(14)
PEAKS = {"SOL": 42, "VL": 10, "TA": 80}


def phase(lag=0.0):
    return ((TIMES - FIRST) / STRIDE - lag) % 1


def switch(lag=0.0):
    return 5.0 * (phase(lag) < 0.6)


def marks(text, lag=0.0):
    return [Marker(time_s + lag * STRIDE, text) for time_s in STRIKES]


def walk(columns=(), markers=(), step=0.5, peaks=PEAKS):
    """The left foot lands at `step` of the right's stride, and each muscle peaks at the same point of its own."""
    tone = np.sin(2 * np.pi * 173 * TIMES)
    emg = {
        f"{muscle}_{side} (uV)": tone * (2 + 200 * np.exp(-((apart(100 * phase(lag), peak) / 7) ** 2)))
        for side, lag in (("R", 0), ("L", step))
        for muscle, peak in peaks.items()
    }
    signals = (Signal(guess_channel(label), values, RATE) for label, values in {**emg, **dict(columns)}.items())
    return Trial("walk", tuple(signals), tuple(markers))


class Files:
    def attempts(self, name):
        return ()

    def events(self, name):
        return STRIKES[:, None] + (0.42 * STRIDE if name == "other.csv" else 0)


def analyse(trial, *corrections, preset="walking", methods=(PROFILES,), **settings):
    return Analyser(trial, Files()).run([ChangeSettings(preset=preset, values=settings), *corrections], methods)


def peak(result, name):
    return PROFILES.of(result)[name].peak_pct


def said(result):
    return " ".join(result.cycles.notes)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(("foot", "lag"), [("Right", 0), ("Left", 0.5)])
def test_one_foots_events_give_both_legs_and_a_warning(foot, lag, split):
    trial = walk(markers=marks(f"{foot} Foot Strike", lag) + marks(f"{foot} Foot Off", lag + 0.6))
    result = analyse(trial, start_event=f"{foot} Foot Strike", turn_event=f"{foot} Foot Off", split_phases=split)
    expected = {"SOL": 35, "VL": 8.3, "TA": 75} if split else PEAKS
    assert all(apart(peak(result, f"{name}_{side}"), at) < 1 for name, at in expected.items() for side in "LR")
    assert "half a stride after" in said(result) and "other_start_event" in said(result)
    assert [cycle.used for cycle in result.cycles.other_leg.cycles] == [True] * 12 + [False]


@pytest.mark.parametrize(
    ("right", "left", "as_markers"),
    [
        ("Right Foot Strike", "Left Foot Strike", True),
        ("RHS", "LHS", True),
        ("Foot switch R", "Foot switch L", False),
        ("Heel_R", "Heel_L", False),
        ("RHS", "LHS", False),
    ],
)
def test_the_other_foot_is_found_by_name_and_uneven_steps_are_kept(right, left, as_markers):
    events = (
        {"markers": marks(right) + marks(left, 0.42)}
        if as_markers
        else {"columns": {right: switch(), left: switch(0.42)}}
    )
    trial = walk(step=0.42, **events)
    for preset, start in (("walking", right), ("walking", left), ("walking", ""), ("rowing-timing", right)):
        result = analyse(trial, preset=preset, start_event=start)
        assert [peak(result, name) for name in ("SOL_L", "SOL_R")] == pytest.approx([42, 42], abs=1)
        assert not start or not said(result)
        for own, other in zip(result.cycles.cycles[:12], result.cycles.other_leg.cycles, strict=False):
            assert own.start_s < other.start_s < own.end_s


def test_a_leg_that_works_late_stays_late():
    result = analyse(walk(markers=marks("RHS") + marks("LHS", 0.42), step=0.5), start_event="RHS")
    assert peak(result, "SOL_L") - peak(result, "SOL_R") == pytest.approx(8, abs=1)


def test_each_leg_has_its_own_stance_or_is_said_to_borrow_it():
    markers = marks("RHS") + marks("RTO", 0.6) + marks("LHS", 0.5)
    own = analyse(walk(markers=markers + marks("LTO", 1.2)), start_event="RHS", turn_event="RTO")
    assert (peak(own, "SOL_L"), peak(own, "SOL_R")) == pytest.approx((30, 35), abs=1)
    borrowed = analyse(walk(markers=markers), start_event="RHS", turn_event="RTO")
    assert peak(borrowed, "SOL_L") == pytest.approx(35, abs=1) and "other_turn_event" in said(borrowed)


def test_events_of_no_side_are_assumed_aloud_and_can_be_told():
    trial = walk(step=0.42)
    assert "taken as the right foot's" in said(analyse(trial, events_file="events.csv"))
    wrong = analyse(trial, events_file="other.csv")
    assert "the calf peaks at" in said(wrong)
    told = analyse(trial, events_file="other.csv", event_side="left", other_events_file="events.csv")
    assert (peak(told, "SOL_L"), peak(told, "SOL_R")) == pytest.approx((42, 42), abs=1) and not said(told)


def test_catches_shift_no_leg_and_strides_taken_for_them_are_pointed_out():
    rowing = analyse(walk(step=0), preset="rowing-timing", events_file="catches.csv")
    assert peak(rowing, "SOL_L") == peak(rowing, "SOL_R") == 42 and not said(rowing)
    assert "Set legs to alternate" in said(analyse(walk(), preset="rowing-timing", events_file="events.csv"))


def test_a_missed_strike_a_gap_and_a_correction_keep_the_numbers_of_the_strides():
    left = marks("LHS", 0.5)
    trial = walk(markers=marks("RHS") + left[:3] + left[4:])
    trial.signal("TA_L").raw[round(RATE * (STRIKES[7] + 0.1))] = np.nan
    result = analyse(trial, UseCycle(at_s=STRIKES[10] + 0.1, used=False), start_event="RHS")
    unused = [[k for k, c in enumerate(leg.cycles) if not c.used] for leg in (result.cycles, result.cycles.other_leg)]
    assert unused == [[7, 10], [2, 3, 6, 7, 10]]
    assert cycles_table(result, result.cycles).records()[4]["other_start_s"] == pytest.approx(STRIKES[4] + 0.55)
    rows = cycle_curves(result, PROFILES.of(result)).records()
    curves = {number: [row["SOL_L (uV)"] for row in rows if row["cycle"] == number] for number in (3, 5)}
    assert np.isnan(curves[3]).all() and np.argmax(curves[5]) / 2 == pytest.approx(42, abs=1)
    assert "TA_L: gaps" in rows[0]["quality"]


def test_each_leg_has_its_own_synergies_if_it_has_three_muscles():
    markers, settings = marks("RHS") + marks("LHS", 0.5), {"start_event": "RHS", "synergy_input": "mean_profile"}
    left, right = SYNERGIES.of(analyse(walk(markers=markers), methods=[SYNERGIES], **settings)).sets
    assert (left.label, right.label) == ("left", "right") and left.data == pytest.approx(right.data, abs=0.02)
    few = analyse(walk(markers=markers, peaks={"SOL": 42, "TA": 80}), methods=[SYNERGIES], **settings)
    assert SYNERGIES.of(few).sets[0].factors.rank == 2 and any("share one set" in note for note in few.warnings)


def starts(result):
    return [cycle.start_s for cycle in result.cycles.used]


@pytest.mark.parametrize("bounce_ms", [4, 20, 45, 90])
def test_a_switch_that_bounces_as_it_closes_and_opens(bounce_ms):
    since_ms = 1000 * STRIDE * (phase() % 0.6)
    flips = (since_ms > 1.5) & (since_ms < bounce_ms) & (since_ms // 1.5 % 2 == 1)
    dropout = (abs(phase() - 0.3) < 0.03) & (TIMES > 9)
    values = 5.0 * ((phase() < 0.6) ^ flips ^ dropout) + np.random.default_rng(0).normal(0, 0.2, len(TIMES))
    values[7000] = 60
    trial = walk({"Switch R": values})
    result = analyse(trial, start_event="Switch R", turn_event="Switch R")
    assert starts(result)[:13] == pytest.approx(STRIKES[:13], abs=0.002) and "debounced" in said(result)
    assert [c.turn_s - c.start_s for c in result.cycles.used[:13]] == pytest.approx([0.66] * 13, abs=0.003)


def test_a_noisy_switch_is_no_pressure_sensor():
    result = analyse(walk({"Switch R": switch() + np.random.default_rng(0).normal(0, 0.7, len(TIMES))}))
    assert starts(result)[:13] == pytest.approx(STRIKES[:13], abs=0.005) and "two-level" not in said(result)


def test_a_leg_without_strides_is_named():
    result = analyse(walk(markers=marks("RHS")[:3] + marks("LHS", 0.5)[6:]), start_event="RHS")
    assert "SOL_L" not in PROFILES.of(result) and "The left leg has no whole stride" in said(result)


def test_fast_triggers_are_left_whole_for_others_and_make_no_cycles():
    trial = walk({"Stim": 1.0 * (np.arange(len(TIMES)) % 10 == 5)})
    assert len(trial.event_times_s("Stim")) == 1600
    for debounce_ms in (0, 50):
        result = analyse(trial, methods=(), start_event="Stim", debounce_ms=debounce_ms)
        assert not result.cycles.used and "No cycle" in said(result)


def test_doubled_and_stray_markers():
    doubled = analyse(walk(markers=marks("RHS") + marks("RHS", 0.003) + marks("RHS", 0.15)[::3]), start_event="RHS")
    assert starts(doubled) == pytest.approx(STRIKES[:13]) and "debounced" in said(doubled)
    stray = analyse(walk(markers=[*marks("RHS"), Marker(STRIKES[5] + 0.32, "RHS")]), start_event="RHS")
    assert starts(stray) == pytest.approx(np.delete(STRIKES[:13], 5))
    twice = analyse(walk(markers=marks("RHS") + marks("RHS", 0.35)), start_event="RHS")
    assert not twice.cycles.used and "two events a cycle" in said(twice)


@pytest.mark.parametrize("peaks", [PEAKS, {"VL": 10}])
@pytest.mark.parametrize("closed", [0.6, 0.05])
def test_an_active_low_switch_is_pointed_out(peaks, closed):
    trial = walk({"Switch R": 5.0 * (phase() >= closed)}, peaks=peaks)
    assert "invert the channel" in said(analyse(trial, start_event="Switch R"))
    righted = analyse(trial.edited({"Switch R": {"invert": True}}), start_event="Switch R")
    assert starts(righted)[:13] == pytest.approx(STRIKES[:13], abs=0.002) and "invert" not in said(righted)


def test_pressure_with_two_humps_gives_one_start_a_stride_and_noise_none():
    stance = np.pi * np.minimum(phase() / 0.6, 1)
    noise = np.random.default_rng(0).normal(0, 0.01, len(TIMES))
    result = analyse(walk({"FSR R": 2 + np.sin(stance) + 0.55 * np.sin(3 * stance) + noise}), start_event="FSR R")
    assert starts(result)[:13] == pytest.approx(STRIKES[:13], abs=0.015) and "no two-level signal" in said(result)
    assert "two levels" in said(analyse(walk({"FSR R": noise}), start_event="FSR R"))


def simulated(**settings):
    task = Task("level", 12, {"driver": "simulated-walker", **settings})
    return simulated_trial(task, EXAMPLE_SUBJECT, simulated_trial(task, EXAMPLE_SUBJECT, None))


def test_the_simulated_walker_on_both_legs():
    one, both = simulated(), simulated(both_legs=True, left_step_pct=44, bounce_ms=10)
    assert np.array_equal(one.signal("TA_R").raw, both.signal("TA_R").raw)
    result = analyse(both, start_event="Strike trigger", turn_event="Lift trigger", split_phases=False)
    assert (peak(result, "SOL_L"), peak(result, "SOL_R")) == pytest.approx((43, 43), abs=3)
    assert "debounced" in said(result) and "taken" not in said(result)
