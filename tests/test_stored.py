"""What released versions stored must go on opening. The trials in `stored/` are replays of counting ramps."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from ergomyo.acquisition.importers.mapping import ChannelMapping
from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.known_connections import KnownConnections
from ergomyo.acquisition.live.not_today import NotToday
from ergomyo.acquisition.live.rig import load_rig
from ergomyo.acquisition.protocols.protocol import load_protocol
from ergomyo.acquisition.protocols.runner import Runner
from ergomyo.acquisition.store import days
from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.storage import read_document
from ergomyo.acquisition.store.study import Study
from ergomyo.acquisition.store.trial import reader
from ergomyo.analysis.methods.pedalling.forces import Reference
from ergomyo.analysis.model.electrodes import Site
from ergomyo.app import api
from ergomyo.app.window.preferences import Preferences


@pytest.fixture
def study(tmp_path):
    return Study.open(shutil.copytree(Path(__file__).parent / "stored" / "v1", tmp_path / "v1") / "Pilot")


@pytest.fixture
def session(study):
    return study.subjects()[0].sessions()[0]


def test_sheets(study, session):
    sheet = study.subjects()[0].sheet()
    assert (sheet.measurements["shank_m"], sheet.drafts) == (0.429, {"hip_above_seat_m": "4000"})
    assert (sheet.notes, sheet.clinical.motricity_index) == ("Left knee, 42 µV", 80)
    assert session.sheet().measurements["foot_hole"] == 3 and "seat_height_m" in study.sheet().measurements


def test_trials(session):
    rest, trial = map(read_trial, session.trials())
    assert rest.is_rest and not trial.is_rest and len(trial.baseline[0].raw) == 5000
    assert trial.signal("VL_L").raw.tolist() == (np.arange(2000) % 100).tolist()
    assert trial.signal("AUX").series().values[:8] == pytest.approx(np.arange(8) % 7 / 100)
    assert [marker.text for marker in trial.markers] == ["passive", "active"]
    assert (trial.tags["seed"], trial.measurements["thigh_m"], trial.signals[0].rate_hz) == (7, 0.412, 1000)


def test_journal(session):
    values = api.samples(api.recover(session.path / "03-killed.h5"), "VL_R")[1]
    assert len(values) > 900 and values.tolist() == (-(np.arange(len(values)) % 50)).tolist()


def test_corrections(study, session):
    log = ReviewLog(session.trials()[1])
    assert (len(log.corrections), len(log.undone), log.kept) == (7, 1, True)
    result = api.analyze(session.trials()[1])
    assert result["settings"]["envelope_hz"] == 9 and "VM_L" in [muscle["channel"] for muscle in result["muscles"]]
    assert api.info(study.path / "ramps.csv")["duration_s"] == 6


def test_rig_and_protocol(study, session):
    assert load_rig(study.rig_path).devices[0].channels["AUX"]["scale"] == 0.01
    progress = Runner.stored(session)
    assert progress.protocol == load_protocol(study.path / "Short.protocol.toml")
    assert (progress.protocol.step[1].passive_s, progress.log[1].file) == (1, "02-24 spm.h5")


def test_reference_and_preferences(study, monkeypatch):
    assert Reference(**read_document(study.path / "controls.json")).weights == [[0.6, 0.8]]
    monkeypatch.setenv("ERGOMYO_HOME", str(study.path.parent))
    assert Preferences.load() == Preferences(recent=["Pilot"], dark=True)


def test_imported_trial_and_mapping(study):
    trial = read_trial(study.path / "imported.h5")
    emg, power = trial.signals
    assert (emg.raw.tolist(), emg.times_s.tolist()) == ([0.1, 0.2, 0.3, 0.4], [0, 0.01, 0.025, 0.03])
    assert (emg.channel.muscle, power.is_events, power.raw[1]) == ("VL", True, 150) and "uneven" in trial.notes[0]
    assert ChannelMapping.load(study.path / "mapping.json").channels == {"c1": {"muscle": "VL"}}


def test_a_studys_settings_and_a_trials_condition(study):
    settled = Study.open(study.path.with_name("Settled"))
    assert (settled.analysis_settings("cycling"), study.analysis_settings("cycling")) == ({"envelope_hz": 7.5}, {})
    assert ReviewLog(settled.path / "absent.h5").condition == "24 spm"


def test_a_trial_with_the_extremes_of_its_blocks(study, monkeypatch):
    monkeypatch.setattr(reader, "MOST_HELD_SAMPLES", 0)
    trial = read_trial(study.path.with_name("Settled") / "extremes.h5")
    assert trial.is_long and trial.signals[0].raw.tolist() == list(range(17000))
    assert trial.signals[0].drawable.thinned(2)[1].tolist() == [0, 8191, 8192, 16999]


@pytest.fixture
def second(tmp_path):
    """Version 2 of the trial and the journal, and what was first stored along with them."""
    return shutil.copytree(Path(__file__).parent / "stored" / "v2", tmp_path / "v2")


def test_a_sealed_trial_with_its_corrections(second):
    expected = 2 * np.r_[0:20, np.full(10, np.nan), 30:40]
    assert np.array_equal(api.samples(second / "trial.h5", "ramp")[1], expected, equal_nan=True)
    assert api.verify(second / "trial.h5")["files"] == [{"file": "trial.h5", "state": "sound", "note": ""}]


def test_a_journal_with_repeated_headers(second):
    assert api.samples(api.recover(second / "killed.h5"), "ramp")[1].tolist() == list(range(200))


def test_a_rig_with_slots_and_the_connections_that_were_agreed_to(second, monkeypatch):
    rig = load_rig(second / "rig.toml")
    assert rig.devices[0].channels == {"Load cell": {"scale": 2.0}} and KnownConnections().new_in(rig)
    monkeypatch.setenv("ERGOMYO_HOME", str(second))
    assert not KnownConnections().new_in(rig)


def test_a_rig_with_electrodes_and_the_devices_that_were_off(second, monkeypatch):
    rig = load_rig(second / "electrodes.rig.toml")
    assert rig.electrodes.at("VL") == Site(type="Ag/AgCl discs", spacing_mm=10, site="2/3 down the thigh")
    monkeypatch.setenv("ERGOMYO_HOME", str(second))
    monkeypatch.setattr(days, "now", lambda: days.parse_moment("2031-05-06T12:30:00+00:00"))
    assert NotToday().applied_to(rig).off_today == ["Concept2 PM5"]


def test_stamped_tables_are_replaced_only_by_their_source(second):
    api.analyze(second / "trial.h5", out=second / "tables")
    api.recover(second / "killed.h5").replace(second / "trial.h5")
    with pytest.raises(api.InputError, match="nothing was written"):
        api.analyze(second / "trial.h5", out=second / "tables")


def test_corrections_with_markers_bursts_and_stretches(second):
    result = api.analyze(second / "lifts.csv")
    assert api.info(second / "lifts.csv")["markers"] == [{"time_s": 0.25, "text": "go"}]
    assert [(row["onset_s"], row["offset_s"], row["name"]) for row in result["bursts"]] == [(0.1, 0.3, "first")]
    [kept] = result["stretches"]
    assert (kept["stretch"], kept["start_s"], kept["raw_rms"]) == ("lift", 0.1, pytest.approx(np.sqrt(5)))
