"""A device that does not send at the rate that it states, and links that only make it look so."""

import time
from dataclasses import replace

import h5py
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.checklist import Checklist
from ergomyo.acquisition.live.headless import wait_for_devices
from ergomyo.acquisition.live.monitor import Monitor
from ergomyo.acquisition.live.rig import load_rig
from ergomyo.acquisition.live.station import Station, TrialPlan
from ergomyo.analysis.model.trial import Trial
from ergomyo.app import api
from tests.acquisition.deliveries import FRAME_S, LINKS, LOSSES, alarms, deliveries, peak_hz, recording, stating, tone
from tests.emulators import wired
from tests.rigs import record_rig, write_rig


@pytest.mark.parametrize(("stated", "sent"), [(17, 27), (26, 27), (27, 26), (27, 15)])
@pytest.mark.parametrize(
    ("seconds", "link"), [(1.5, "quiet"), (4, "polled"), (12, "bursts"), (8, "backlog"), (8, "stall"), (8, "loaded")]
)
def test_a_wrong_rate_is_announced_once_and_the_true_one_stored(tmp_path, stated, sent, seconds, link):
    blocks = list(deliveries(sent, seconds, link))
    path = recording(tmp_path / "a.h5", stating(stated), blocks).finish().path
    trial = read_trial(path)
    assert peak_hz(trial.signals[0]) == pytest.approx(100, abs=0.2)
    with h5py.File(path) as file:
        assert file["streams/0"].attrs["stated_rate_hz"] == stated / FRAME_S
        assert file["streams/0"].attrs["rate_hz"] == pytest.approx(sent / FRAME_S, rel=0.002)
    (note,) = trial.notes
    assert note.startswith(f"Amplifier stated {stated / FRAME_S:.5g} Hz but sent") and "Correct the rate" in note
    assert len(alarms(stating(stated), blocks)) == (seconds > 3)


@pytest.mark.parametrize(
    ("link", "loss"),
    [
        *((link, "none") for link in LINKS),
        *((link, loss) for link in ("quiet", "polled") for loss in list(LOSSES)[1:]),
        *((link, loss) for link in ("bursts", "loaded") for loss in ("0.4 s", "1 % by chance")),
    ],
)
def test_a_bad_link_raises_no_alarm_and_changes_no_rate(tmp_path, link, loss):
    for seed, seconds in enumerate((4, 12)):
        blocks = list(deliveries(27, seconds, link, loss, seed))
        trial = read_trial(recording(tmp_path / f"{seed}.h5", stating(27), blocks).finish().path)
        assert trial.signals[0].rate_hz == 2000 and not alarms(stating(27), blocks)
    lost_s = 12 - len(blocks) * FRAME_S
    if loss == "none":
        assert trial.notes == ()
    elif lost_s > 0.2:
        (note,) = trial.notes
        assert "lost on the way" in note and float(note.split()[2]) == pytest.approx(lost_s, rel=0.2)


def misstating():
    base = wired.Trigno(17, compatible=False, sends=27)
    base.signal = lambda times_s: tone(times_s, 16)
    return base


def test_the_command_line_sounds_the_alarm_and_a_trial_carries_a_true_baseline(tmp_path, cli):
    with misstating() as base:
        rig = write_rig(tmp_path, base.device)
        rest = api.record(rig, 1.5, tmp_path / "rest.h5", rest=True)
        code, out, err = cli("record", "--rig", rig, "--seconds", 1.5, "--baseline", rest, "--out", tmp_path / "a.h5")
    assert code == 0 and (out + err).count("alarm: Delsys Trigno: It states 1259.3 Hz but sends") == 1
    trial = read_trial(tmp_path / "a.h5")
    for signal in (trial.signals[0], trial.baseline[0]):
        assert (peak_hz(signal), len(signal.raw)) == (pytest.approx(100, abs=1), pytest.approx(3000, rel=0.03))
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["baseline/0"].attrs["stated_rate_hz"] == 17 / FRAME_S


def test_a_protocol_waits_for_the_rate_before_its_first_trial(tmp_path, cli):
    protocol = tmp_path / "one.toml"
    protocol.write_text('title = "One"\n[[step]]\nkind = "trial"\nname = "Row"\nseconds = 1\n')
    with misstating() as base:
        code, _, err = cli("protocol", protocol, "--rig", write_rig(tmp_path, base.device), "--out", tmp_path / "run")
    assert code == 2 and "Delsys Trigno rate: It states 1259.3 Hz" in err


def test_a_running_rig_fails_its_check_and_knows_the_rate_for_the_shortest_trial(tmp_path):
    with misstating() as base:
        device = base.device | {"channels": {"Sensor 2 EMG": {"name": "VL_L"}}}
        station = Station(load_rig(write_rig(tmp_path, device)))
        try:
            wait_for_devices(station, until_streaming=True)
            monitor, deadline = Monitor(station, {}), time.monotonic() + 30
            while not station.alarm and time.monotonic() < deadline:
                time.sleep(0.05)
            monitor.update()
            failed = [each for each in Checklist().findings(station, None, None, {}, None) if each.state == "problem"]
            recorder = station.record(TrialPlan(tmp_path / "a.h5", 0.1))
            while not station.trial_is_over:
                time.sleep(0.01)
            station.stop_trial()
            path = recorder.finish().path
            signal = replace(read_trial(path).signals[0], rate_hz=17 / FRAME_S)
            misfit = station.misfit(Trial("old.h5", (signal,)))
        finally:
            station.close()
    assert [finding.item for finding in failed] == ["Delsys Trigno rate"]
    assert peak_hz(monitor.snapshot(1, None).signals[0]) == pytest.approx(100, abs=0.5)
    assert read_trial(path).signals[0].rate_hz == pytest.approx(2000, rel=0.005)
    assert misfit.startswith("the rest has VL_L at 1259.3 Hz, not")


def test_a_hurried_simulator_or_replay_keeps_its_rate(tmp_path):
    lines = []
    simulated = record_rig(tmp_path, 8, {"driver": "simulated-walker"}, speed=30, report=lines.append)
    (tmp_path / "again").mkdir()
    replayed = record_rig(
        tmp_path / "again", 8, {"driver": "replay", "file": str(simulated)}, speed=30, report=lines.append
    )
    assert not [line for line in lines if line.startswith("alarm")]
    for trial in map(read_trial, (simulated, replayed)):
        assert (trial.signals[0].rate_hz, trial.notes) == (1000, ())
