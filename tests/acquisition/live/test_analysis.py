import numpy as np
import pytest

from ergomyo.analysis.live import quality as live_quality
from ergomyo.analysis.model.channels import Channel
from ergomyo.app import api
from tests import live
from tests.signals import swing, write_csv


@pytest.mark.parametrize(
    ("name", "channels"),
    [
        ("rowing/handle_seat.csv", {}),
        ("rowing/video_pose.csv", {"right_wrist_x": {"kind": "handle_position", "invert": True}}),
    ],
)
def test_the_live_detector_finds_the_offline_strokes(real, name, channels):
    path = real(name)
    tracker, zero_s = live.replayed_strokes(path, channels), api.info(path)["start_s"]
    offline = [
        (c["start_s"], c["turn_s"], c["end_s"]) for c in api.analyze(path, channels=channels)["cycles"] if c["used"]
    ]
    expected = real.expected[name]
    apart_s = abs(np.array([(c.start_s, c.turn_s, c.end_s) for c in tracker.cycles]) + zero_s - np.array(offline))
    # The handle rests at the finish, so that time is only as sharp as the recording's tolerance.
    assert apart_s[:, [0, 2]].max() < 0.1 and apart_s[:, 1].max() < expected["tolerance_s"]
    catches = [turn for turn in tracker.turns if turn.kind == "catch"]
    assert [turn.time_s + zero_s for turn in catches] == pytest.approx(expected["catch_s"], abs=expected["tolerance_s"])
    assert max(turn.found_s - turn.time_s for turn in catches) < 1


@pytest.mark.parametrize("at_s", [4.0, 4.6, 5.3, 5.9])
def test_a_loose_electrode_shows_within_two_seconds_and_no_other(at_s):
    rower = {"driver": "simulated-rower", "loose_electrode": "RF_R", "loose_after_s": at_s}
    seen = [(analysis.monitor.now_s, set(analysis.faults)) for analysis in live.watch(rower, 12)]
    assert all(faults == {"RF_R"} for now_s, faults in seen if now_s > at_s + 2)
    assert not any(faults for now_s, faults in seen if now_s < at_s)


def test_each_live_fault():
    times, channel = np.arange(2000) / 2000, Channel(name="VL", kind="emg", unit="uV")
    noise = np.random.default_rng(0).normal(0, 1, 2000)
    cases = {
        "flat": np.where(times < 0.4, noise, 3),
        "clipped": np.clip(900 * noise, -1000, 1000),
        "mains hum": 5 * noise + 80 * np.sin(2 * np.pi * 60 * times),
        "movement artefact": 5 * noise + 300 * np.sin(2 * np.pi * 2 * times),
    }
    assert dict(
        zip(cases, live_quality.faults(np.array(list(cases.values())), 2000, [channel] * len(cases)), strict=True)
    ) == {n: [n] for n in cases}
    assert live_quality.faults(
        (2 * noise + 8 * np.sin(2 * np.pi * 50 * times) + 15 * times)[None], 2000, [channel]
    ) == [[]]


def test_real_good_channels_raise_no_live_fault_while_pedalling(real):
    table = {"driver": "replay", "file": str(real("wilkinson-cycling/cycling.csv"))}
    flagged = {name for analysis in live.watch(table, 24) if analysis.monitor.now_s > 5 for name in analysis.faults}
    assert not flagged & {"VL", "RF", "SOL", "BF", "GMax"}


def test_live_power_is_the_rowers():
    *_, analysis = live.watch({"driver": "simulated-fatiguing-rower", "power_w": 180}, 12)
    assert analysis.powers_w == pytest.approx([180] * 5, rel=0.07)


@pytest.mark.parametrize("artefacts_per_min", [0, 6])
def test_the_mmg_alarm_comes_before_the_knee_gives_way(artefacts_per_min):
    assert 33 < live.mmg_alarms(1, 45, artefacts_per_min)[0] < 45


def replayed(tmp_path, columns):
    return {"driver": "replay", "file": str(write_csv(tmp_path / "replay.csv", columns))}


def each_second(table, condition):
    """When the condition is first met, asked once a second."""
    asked = (analysis for step, analysis in enumerate(live.watch(table, 1e9)) if step % 20 == 0)
    return next((analysis.monitor.now_s for analysis in asked if condition(analysis)), None)


def test_neither_a_fast_start_nor_a_gap_ends_a_trial_without_a_target(tmp_path):
    times = np.arange(0, 125, 0.02)
    force = np.where(times / 2 % 1 < 0.4, np.select([times < 40, times < 100], [540, 400], 300), 0)
    handle = np.where((times > 62) & (times < 78), np.nan, swing(times / 2))
    table = replayed(tmp_path, {"t": times, "Handle (m)": handle, "Handle force (N)": force})
    assert 110 < each_second(table, lambda analysis: analysis.task_failed(None)) < 115


@pytest.mark.parametrize(
    ("knee", "end_s"),
    [
        ({0: 30, 2: 30, 3: 5, 15: 5, 17: 35}, 16),
        ({0: 5, 40: 5, 42: 35}, 41),
        ({0: 0, 10: 0, 11: 30, 20: 30, 40: 5, 55: 5, 57: 35}, 56),
    ],
    ids=["short", "under way from the start", "straight, let hang, then raised slowly"],
)
def test_the_knee_gives_way_live(tmp_path, knee, end_s):
    times = np.arange(0, 65, 0.02)
    table = replayed(tmp_path, {"t": times, "Knee flexion (deg)": np.interp(times, list(knee), list(knee.values()))})
    assert 5 <= each_second(table, lambda analysis: analysis.knee_gave_way()) - end_s < 6.5


@pytest.mark.parametrize("guide", ["Knee flexion (deg)", "Force (N)", "Nothing"])
def test_each_bands_change_counts_from_the_hold_and_not_from_rest(tmp_path, guide):
    """Stimulation rises from 8 to 16 s. At 30 s, 28 Hz halves and 65 Hz grows by half."""
    times = np.arange(0, 38, 1 / 400)
    lift = np.interp(times, (8, 16), (0, 1))
    waves = (np.where(times < 30, 1, gain) * np.sin(2 * np.pi * hz * times) for hz, gain in ((27.7, 0.5), (65.4, 1.5)))
    mmg = lift * sum(waves) + np.random.default_rng(0).normal(0, 0.01, len(times))
    table = replayed(tmp_path, {"t": times, "MMG (g)": mmg, guide: 30 - 25 * lift if "Knee" in guide else 100 * lift})
    seen = {round(own.monitor.now_s): own.mmg.change_pct()[[4, 7]] for own in live.watch(table, 37)}
    assert np.isnan([seen[7], seen[14]]).all()
    assert [*seen[28], *seen[37]] == pytest.approx([0, 0, -50, 50], abs=3)
