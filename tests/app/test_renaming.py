"""A trial that was recorded with its leads swapped, and then mended, is the faultless one."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ergomyo.acquisition.importers.mapping import ChannelMapping
from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model import ChangeSettings, EditChannels, quietly
from ergomyo.analysis.model.corrections import UseChannel
from ergomyo.analysis.model.renaming import sides_swapped, swapped
from ergomyo.app import api
from ergomyo.app.copying import copy_choices
from ergomyo.app.renaming import fellows_of, rename_together, set_batch
from ergomyo.app.request import Request
from tests.signals import muscle, planted_rowing, write_csv

SWAP = {"VL_L": "VL_R", "VL_R": "VL_L"}


def misplugged(trial, swap=SWAP):
    def crossed(signals):
        samples = {signal.channel.name: signal.samples for signal in signals}
        return tuple(replace(s, samples=samples[swap.get(s.channel.name, s.channel.name)]) for s in signals)

    return replace(trial, signals=crossed(trial.signals), baseline=crossed(trial.baseline))


def results(path, *arguments, **options):
    return api.analyze(path, *arguments, **options) | {"corrections": None}


def swap_in(path, others=()):
    return rename_together(path, swapped(Request(path).trial().channels, *SWAP), others)


def means(path):
    return {own["channel"]: own["mean"] for own in api.info(path)["channels"]}


@pytest.fixture
def ramps(tmp_path):
    """A session of three tiny trials, in which VL_L is 1, VL_R 2 and TA_L 3."""
    session = Study.create(tmp_path / "Study").add_subject("S01").add_session("first")
    columns = {f"{name} (uV)": np.full(50, value) for value, name in enumerate(("VL_L", "VL_R", "TA_L"), 1)}
    source = write_csv(tmp_path / "a.csv", {"Time (s)": np.arange(50) / 1000, **columns})
    for name in "abc":
        api.import_file(source, session.next_path(name))
    return session.trials()


def test_a_mended_session_gives_the_results_tables_and_exports_of_a_faultless_one(tmp_path):
    columns = planted_rowing(strokes=4)[0]
    columns = {name: own for name, own in columns.items() if name.startswith(("Time", "Handle", "VL", "TA"))}
    columns["VL_R (uV)"] = 3 * columns["VL_R (uV)"]
    trial = read_trial(write_csv(tmp_path / "a.csv", columns))
    trial = replace(trial, baseline=tuple(replace(own, samples=own.samples[:10000]) for own in trial.signals))
    found = {}
    for name, recorded in (("good", trial), ("mended", misplugged(trial))):
        study = Study.create(tmp_path / name / "Study")
        session = study.add_subject("S01").add_session("first")
        maximum, path = session.path / "01-maximum.h5", session.path / "02-row.h5"
        for each in (maximum, path):
            store_trial(recorded, each)
        ReviewLog(maximum).set_kept(False)
        values = {"normalise": "maximal_contraction", "normalise_file": maximum.name}
        ReviewLog(path).add(ChangeSettings(preset="rowing-timing", values=values))
        if name == "mended":
            assert api.study(study.path, jobs=1)["values"] != found["good"]["values"]
            before = path.read_bytes()
            assert swap_in(path, fellows_of(path)).changed == [maximum, path] and path.read_bytes() == before
        out = tmp_path / name / "out"
        found[name] = {"json": results(path, out=out), "info": api.info(path)}
        api.export(path, "csv", out / "export.csv")
        found[name] |= {table.name: table.read_bytes() for table in out.glob("*.csv")}
        found[name]["values"] = api.study(study.path, jobs=1)["values"]
    assert found["good"].keys() > {"02-row-onsets.csv", "02-row-profiles.csv", "export.csv"}
    assert [key for key, own in found["good"].items() if own != found["mended"][key]] == []
    assert b"% MVC" in found["mended"]["02-row-profiles.csv"]


def test_a_real_recording_with_all_eight_pairs_swapped(real, tmp_path):
    trial = read_trial(real("bmc/Gait.c3d"))
    trial = replace(trial, signals=tuple(own for own in trial.signals if own.channel.kind == "emg"))
    swap = {own.name: {"L": "R", "R": "L"}[own.name[0]] + own.name[1:] for own in trial.channels}
    good, bad = tmp_path / "good" / "gait.h5", tmp_path / "bad" / "gait.h5"
    for path, recorded in ((good, trial), (bad, misplugged(trial, swap))):
        path.parent.mkdir()
        store_trial(recorded, path)
    rename_together(bad, sides_swapped(trial.channels), ())
    expected = results(good, "general")
    assert len(swap) == 16 and expected["bursts"] and results(bad, "general") == expected
    ReviewLog(bad).undo()
    assert means(bad)["LSOL"] == means(good)["RSOL"] != means(good)["LSOL"]


def test_a_trial_that_was_mended_by_itself_is_not_swapped_back_with_its_session(ramps):
    swap_in(ramps[1])
    assert swap_in(ramps[0], ramps[1:]).changed == [ramps[2], ramps[0]]
    assert [means(path)["VL_L"] for path in ramps] == [2, 2, 2]


def test_nor_is_one_whose_inputs_had_been_given_their_right_names(ramps):
    trial, later = read_trial(ramps[0]), ramps[0].with_name("04-later.h5")
    left, right, other = trial.signals
    relabelled = (
        replace(own, channel=named.channel.model_copy(update={"label": own.channel.label}))
        for own, named in ((left, right), (right, left))
    )
    store_trial(replace(trial, signals=(*relabelled, other)), later)
    assert later not in swap_in(ramps[0], [later]).changed and means(later)["VL_L"] == means(ramps[0])["VL_L"] == 2


def test_a_session_s_undo_and_redo_keep_what_was_corrected_since(ramps):
    batch = swap_in(ramps[0], ramps[1:]).correction.batch
    ReviewLog(ramps[1]).add(EditChannels(edits={"VL_L": {"scale": 10}}))
    for holds, expected in ((False, [(1, 2), (1, 20), (1, 2)]), (True, [(2, 1), (20, 1), (2, 1)])):
        assert set_batch(ramps, batch, holds).changed == ramps
        assert [(means(path)["VL_L"], means(path)["VL_R"]) for path in ramps] == expected
        assert not set_batch(ramps, batch, holds).changed


def test_a_damaged_trial_stops_no_other(ramps):
    ramps[1].write_bytes(b"no trial")
    outcome = swap_in(ramps[0], ramps[1:])
    assert list(outcome.failed) == [ramps[1]] and means(ramps[2])["VL_L"] == 2


@pytest.mark.parametrize(("names", "expected"), [(True, (2, 10)), (False, (10, 2))])
def test_a_copy_brings_the_swap_once_and_a_calibration_to_the_same_lead(ramps, names, expected):
    ReviewLog(ramps[0]).add(EditChannels(edits={"VL_L": {"scale": 10}}))
    swap_in(ramps[0])
    request = Request(ramps[0])
    trial, corrections = request.load()
    result = request.analyser(trial).unanalysed(corrections)
    for given in ([ramps[1]], []):
        copied = copy_choices(ramps[0], result, ramps[1:2], quietly, settings=False, channels=True, names=names)
        assert list(copied.given) == given and (means(ramps[1])["VL_L"], means(ramps[1])["VL_R"]) == expected
    assert not api.info(ramps[1])["warnings"]


def test_an_import_and_a_mapping_do_not_swap_twice(ramps, tmp_path):
    source = tmp_path / "a.csv"
    ReviewLog(source).add(UseChannel(channel="VL_L", used=False))
    swap_in(source)
    ChannelMapping(read_options={}, channels={"VL_L": {"side": "right"}, "VL_R": {"side": "left"}}).save(
        tmp_path / "mapping.json"
    )
    assert not api.import_file(source, tmp_path / "new.h5", mapping=tmp_path / "mapping.json")
    assert list(means(tmp_path / "new.h5").items()) == [("VL_L", 2), ("VL_R", 1), ("TA_L", 3)]
    assert ReviewLog(tmp_path / "new.h5").corrections == (UseChannel(channel="VL_R", used=False),)


def test_the_command_line_renames_and_warns_of_a_name_that_says_the_opposite(ramps, cli, tmp_path):
    found = cli.json("info", ramps[0], "--rename=VL_L=VL_R", "--rename=VL_R=VL_L")
    assert [(own["channel"], own["side"], own["mean"]) for own in found["channels"]][:2] == [
        ("VL_L", "left", 2),
        ("VL_R", "right", 1),
    ]
    assert "Swap the two" in cli.error("info", ramps[0], "--rename=VL_L=VL_R")
    assert "one recording" in cli.error("report", ramps[0].parent, "--rename=a=b", "--out", tmp_path / "a.html")
    result = cli.json("analyze", ramps[0], "--channel=VL_L=emg,side=right")
    assert muscle(result, "VL_L")["side"] == result["channels"][0]["side"] == "right"
    assert "VL_L holds the right VL" in " ".join(result["warnings"])
    assert (
        "VL_L holds the right VL"
        in api.export(ramps[0], "mat", tmp_path / "a.mat", channels={"VL_L": "emg,side=right"})[-1]
    )


def test_a_stored_swap(tmp_path):
    for path in (Path(__file__).parents[1] / "stored" / "v2").glob("swapped.csv*"):
        shutil.copy(path, tmp_path)
    assert (
        json.loads((tmp_path / "swapped.csv.review.json").read_text())["corrections"][1]["action"] == "rename_channels"
    )
    assert means(tmp_path / "swapped.csv") == {"VL_L": 2, "VL_R": 10}
