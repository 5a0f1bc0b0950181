import numpy as np
import pytest

from ergomyo.analysis.live import quality as live_quality
from ergomyo.analysis.model.channels import Channel
from ergomyo.app import api
from tests import live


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
