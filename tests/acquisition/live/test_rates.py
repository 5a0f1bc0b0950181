"""A device that does not send at the rate that it states, and links that only make it look so."""

import shutil
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.checklist import Checklist
from ergomyo.acquisition.live.headless import wait_for_devices
from ergomyo.acquisition.live.monitor import Monitor
from ergomyo.acquisition.live.rate_watch import RateWatch
from ergomyo.acquisition.live.rig import load_rig
from ergomyo.acquisition.live.station import Station, TrialPlan
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store.streams import Block, Stream
from ergomyo.acquisition.store.trial.clock_reports import read_clocks
from ergomyo.acquisition.store.trial.records import Header
from ergomyo.analysis.model.channels import Channel, Kind
from ergomyo.analysis.model.trial import Trial
from ergomyo.app import api
from tests.emulators import wired
from tests.rigs import record_rig, write_rig

FRAME_S = 0.0135
STORED_REST = Path(__file__).parents[2] / "stored" / "v1" / "Pilot" / "S01" / "first" / "01-rest.h5"
CHANNEL = Channel(name="VL_L", kind=Kind.EMG, unit="uV")


def tone(times_s, columns=1):
    return np.repeat(1e-4 * np.sin(2 * np.pi * 100 * times_s + 1)[:, None], columns, axis=1)


def peak_hz(signal):
    spectrum = np.abs(np.fft.rfft(np.nan_to_num(signal.raw), 2**17))
    return np.argmax(spectrum) * signal.rate_hz / 2**17


def loaded(sent_s, rng):
    """The reader is kept waiting three fifths of the time, for 40 ms on average."""
    ends_s = np.cumsum(rng.exponential(0.04, 2000))
    spell = np.searchsorted(ends_s, sent_s)
    return np.where(rng.random(2000)[spell] < 0.6, ends_s[spell], sent_s) + rng.exponential(0.003, len(sent_s))


LINKS = {
    "quiet": lambda sent_s, rng: sent_s,
    "polled": lambda sent_s, rng: np.ceil(sent_s / 0.0082) * 0.0082,
    "bursts": lambda sent_s, rng: np.ceil(sent_s / 0.2) * 0.2,
    "backlog": lambda sent_s, rng: np.maximum(sent_s, 1.5),
    "slow backlog": lambda sent_s, rng: np.maximum(sent_s, 1 + sent_s / 1.6),
    "stall": lambda sent_s, rng: np.where((sent_s > 2) & (sent_s < 3.5), 3.5, sent_s),
    "slowly made up": lambda sent_s, rng: np.where(sent_s > 1, np.maximum(sent_s, 1.8 + sent_s / 1.3), sent_s),
    "loaded": loaded,
}
LOSSES = {
    "none": lambda frames, rng: frames < 0,
    "0.4 s": lambda frames, rng: (frames > 200) & (frames <= 230),
    "every 27th": lambda frames, rng: frames % 27 == 9,
    "1 % by chance": lambda frames, rng: rng.random(len(frames)) < 0.01,
    "10 % by chance": lambda frames, rng: rng.random(len(frames)) < 0.1,
}


def deliveries(per_frame, seconds, link="quiet", loss="none", seed=0):
    """Blocks of a 100 Hz tone, from a device without a counter that takes `per_frame` samples in 13.5 ms."""
    rng = np.random.default_rng(seed)
    frames = np.arange(round(seconds / FRAME_S))
    frames = frames[~LOSSES[loss](frames, rng)]
    arrivals_s = np.maximum.accumulate(LINKS[link]((frames + 1) * FRAME_S, rng) + rng.exponential(0.001, len(frames)))
    for number, (frame, arrival_s) in enumerate(zip(frames, arrivals_s, strict=True)):
        samples = tone((frame + np.arange(per_frame) / per_frame) * FRAME_S).astype(np.float32)
        yield Block(0, number * per_frame, samples, float(arrival_s))


def stating(per_frame, **fields):
    return Stream(name="EMG", rate_hz=per_frame / FRAME_S, channels=(CHANNEL,), shows_losses=False, **fields)


def recording(path, stream, blocks):
    recorder = Recorder(path, Header(streams=(stream,), devices=("Amplifier",)))
    for block in blocks:
        recorder.add(block)
    return recorder


def alarms(stream, blocks):
    """Each different alarm that is raised as the blocks come."""
    watch, raised = RateWatch([stream]), set()
    for block in blocks:
        watch.add(block)
        watch.judge(block.arrival_s)
        raised.add(watch.alarm)
    return raised - {""}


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


def test_a_wrong_rate_is_measured_around_a_loss(tmp_path):
    path = recording(tmp_path / "a.h5", stating(17), deliveries(27, 8, loss="0.4 s")).finish().path
    assert read_trial(path).signals[0].rate_hz == pytest.approx(2000, rel=0.001)


def test_a_trial_that_ends_raggedly_keeps_the_rate_that_was_announced(tmp_path):
    blocks = list(deliveries(26, 5))
    blocks[-90:] = (replace(block, arrival_s=block.arrival_s + 0.015) for block in blocks[-90:])
    trial = read_trial(recording(tmp_path / "a.h5", stating(27), blocks).finish().path)
    assert alarms(stating(27), blocks) and trial.signals[0].rate_hz == pytest.approx(1925.9, rel=0.002)


def test_a_rate_that_cannot_be_measured_is_not_passed_off_as_right(tmp_path):
    trial = read_trial(recording(tmp_path / "a.h5", stating(17), deliveries(27, 0.9, "bursts")).finish().path)
    assert trial.signals[0].rate_hz == 17 / FRAME_S and "too unevenly to measure" in trial.notes[0]


def test_a_recovered_trial_has_the_true_rate(tmp_path):
    recorder = recording(tmp_path / "a.h5", stating(17), deliveries(27, 2))
    while recorder.seconds_on_disk < 3:
        time.sleep(0.01)
    (tmp_path / "killed").mkdir()
    shutil.copyfile(tmp_path / "a.h5.journal", tmp_path / "killed" / "a.h5.journal")
    recorder.finish()
    trial = read_trial(api.recover(tmp_path / "killed" / "a.h5"))
    assert peak_hz(trial.signals[0]) == pytest.approx(100, abs=0.2)
    assert "recovered" in trial.notes[0] and "stated 1259.3 Hz but sent" in trial.notes[1]


def test_a_version_1_file_at_the_wrong_rate_says_how_wrong():
    stored = {"device": "Delsys Trigno", "method": "reference", "drift_ppm": 0.0, "measured_drift_ppm": 1e7 / 17}
    (note,) = read_clocks([stored])[1]
    assert note.startswith("Delsys Trigno is stored at the wrong rate")
    assert "100 Hz reads as 63.0 Hz" in note and "frequencies by 1.5882" in note
    assert read_clocks([stored | {"measured_drift_ppm": 80.0}])[1] == []


def test_a_version_1_file_at_the_wrong_rate_warns_when_read_or_replayed_and_is_no_baseline(tmp_path):
    old, lines = shutil.copyfile(STORED_REST, tmp_path / "old.h5"), []
    with h5py.File(old, "r+") as file:
        file["clocks/0"].attrs["measured_drift_ppm"] = 1e6 / 26
    assert "100 Hz reads as 96.3 Hz" in api.info(old)["warnings"][0]
    replay = {"driver": "replay", "file": str(old)}
    with pytest.raises(api.InputError, match=r"old\.h5 is stored at the wrong rate"):
        record_rig(tmp_path, 1, replay, speed=10, baseline=old)
    record_rig(tmp_path, 1, replay, speed=10, report=lines.append)
    assert any(line.startswith("alarm") and "is stored at the wrong rate" in line for line in lines)


def test_a_short_version_1_file_is_measured_as_it_is_read(tmp_path):
    old = shutil.copyfile(STORED_REST, tmp_path / "old.h5")
    with h5py.File(old, "r+") as file:
        blocks = file["streams/0/blocks"]
        blocks[:, 2] = blocks[:, 2] * 17 / 27
        file["clocks/0"].attrs["measured_drift_ppm"] = 0.0
        file.attrs["rig"] = '[{"driver": "otb-syncstation"}]'
        labels = file["streams/0"].attrs["channel_label"].tolist()
        file["streams/0"].attrs["channel_label"] = ["Load cell", *labels[1:]]
    load_cell, rate = api.info(old)["warnings"]
    assert "410 times too large" in load_cell and "100 Hz reads as 63.0 Hz" in rate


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
    assert misfit.startswith("old.h5 has VL_L at 1259.3 Hz, not")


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
