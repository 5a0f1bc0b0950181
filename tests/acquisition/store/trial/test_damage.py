"""Damage to a finished trial is noticed, and what is left can be saved."""

import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.recording.recovery import recover
from ergomyo.acquisition.store.journals import journal_of
from ergomyo.acquisition.store.study import Study
from ergomyo.acquisition.store.trial import reader, seal
from ergomyo.app import api
from tests.faults import flips
from tests.recordings import flip, holds, overwrite, record, write_journal

VERSION_1 = Path(__file__).parents[3] / "stored/v1/Settled/extremes.h5"


@pytest.fixture
def path(tmp_path):
    """20 s of two counting channels in two chunks each, with events and markers."""
    flips.write_journal(tmp_path / "a.h5", 40, 500)
    return recover(tmp_path / "a.h5").path


def place_of(path, part):
    data = path.read_bytes()
    with h5py.File(path) as file:
        return {
            "samples": lambda: file["streams/0/samples"].id.get_chunk_info_by_coord((16384, 0)).byte_offset + 9000,
            "times": lambda: file["streams/1/times_s"].id.get_offset() + 15,
            "markers": lambda: file["markers/time_s"].id.get_offset() + 6,
            "name": lambda: data.index(b"VL_L") + 3,
            "heap": lambda: data.index(b"GCOL") + 24,
            "index": lambda: data.index(b"TREE") + 6,
            "seal": lambda: data.index(b"ergomyo seal"),
        }[part]()


@pytest.mark.parametrize("part", ["times", "markers", "name", "heap", "samples", "index", "seal"])
def test_a_flipped_bit_is_refused_by_every_command(path, cli, part):
    flip(path, place_of(path, part))
    for words in (["info"], ["analyze"], ["import", "--out", path.with_name("b.h5")], ["recover"]):
        assert "a.h5 is cut short or damaged" in cli.error(*words, path)
    assert not api.verify(path)["ok"] and not path.with_name("b.h5").exists()


KEEPS_THE_ERROR = """
import sys, threading, time
from ergomyo.app import api

def read():
    try:
        api.info(sys.argv[1])
    except api.InputError as error:
        print(error, flush=True)
        failed.set()
        time.sleep(600)

failed = threading.Event()
threading.Thread(target=read, daemon=True).start()
failed.wait(60)
"""


def test_a_script_that_has_met_a_damaged_file_ends_without_a_crash(path):
    flip(path, 20)
    ended = subprocess.run([sys.executable, "-c", KEEPS_THE_ERROR, path], capture_output=True, text=True)
    assert ended.returncode == 0 and "damaged" in ended.stdout


def test_an_imported_trial_is_sealed_too(tmp_path, cli):
    (tmp_path / "a.csv").write_text("time (s),VL_L (uV)\n0,1\n0.01,2\n0.025,3\n0.03,4\n")
    api.import_file(tmp_path / "a.csv", path := tmp_path / "a.h5")
    assert api.verify(path)["files"][0]["state"] == "sound"
    flip(path, path.read_bytes().index(np.float64(0.025).tobytes()) + 5)
    assert "damaged" in cli.error("info", path)


def test_a_long_trial_opens_without_reading_its_samples_and_checks_them_when_it_does(tmp_path, monkeypatch):
    flips.write_journal(path := tmp_path / "a.h5", 40, 20_000)
    flip(recover(path).path, place_of(path, "samples"))
    checked, checksums = [], seal._checksums
    monkeypatch.setattr(seal, "_checksums", lambda data: checked.append(len(data)) or checksums(data))
    monkeypatch.setattr(reader, "MOST_HELD_SAMPLES", 0)
    left = read_trial(path).signals[0]
    assert left.drawable.limits == (0, 799_999) and sum(checked) < 0.15 * path.stat().st_size
    with pytest.raises(api.InputError, match="damaged"):
        left.series()


def test_other_programs_check_the_samples_too(path):
    flip(path, place_of(path, "samples"))
    with h5py.File(path) as file, pytest.raises(OSError, match="filter returned failure"):
        file["streams/0/samples"][:]


def test_opening_it_for_writing_does_no_harm_but_a_change_is_noticed(path, cli):
    h5py.File(path, "r+").close()
    assert api.verify(path)["ok"]
    with h5py.File(path, "r+") as file:
        file["streams/0"].attrs["rate_hz"] = 2000.0
    assert "changed by another program" in cli.error("info", path)


def test_a_later_version_is_refused(path, cli):
    for each in (path, shutil.copyfile(VERSION_1, path.with_name("old.h5"))):
        with h5py.File(each, "r+") as file:
            file.attrs["format_version"] = 3
        assert "Update ergomyo" in cli.error("info", each)


def test_a_long_trial_that_is_replaced_while_open_is_not_read(path, monkeypatch):
    monkeypatch.setattr(reader, "MOST_HELD_SAMPLES", 0)
    trial = read_trial(path)
    path.unlink()
    flips.write_journal(path, 40, 500)
    recover(path)
    with pytest.raises(api.InputError, match="moved or replaced"):
        trial.signals[0].series()


@pytest.mark.parametrize("sealed", [True, False])
@pytest.mark.parametrize("kind", ["storage", "link"])
def test_content_in_other_files_is_not_followed(path, cli, tmp_path, sealed, kind):
    (tmp_path / "private").write_bytes(bytes(range(200)))
    with h5py.File(tmp_path / "private.h5", "w") as other:
        other["values"] = np.ones((50, 1), "<f4")
    with h5py.File(path if sealed else shutil.copyfile(VERSION_1, path), "r+") as file:
        del file["streams/0/samples"]
        if kind == "link":
            file["streams/0/samples"] = h5py.ExternalLink(str(tmp_path / "private.h5"), "values")
        else:
            file.create_dataset("streams/0/samples", (50, 1), "<f4", external=[(str(tmp_path / "private"), 0, 200)])
    for command in ("import", "recover"):
        assert "another file" in cli.error(command, path, "--out", tmp_path / "b.h5")
    assert not (tmp_path / "b.h5").exists()


def test_version_1_neither_hangs_nor_gives_zeros_for_a_lost_chunk(tmp_path):
    data, path = VERSION_1.read_bytes(), tmp_path / "old.h5"
    index, heap = data.index(b"TREE"), data.index(b"GCOL")
    # The count of chunks, the second one's corner, and the sizes of the first strings.
    bits = [8 * (index + 6), 8 * (index + 6) + 1, *range(8 * (index + 72), 8 * (index + 96), 9)]
    for bit in (*bits, *range(8 * (heap + 24), 8 * (heap + 26)), *range(8 * (heap + 56), 8 * (heap + 58))):
        path.write_bytes(flips.flipped(data, bit))
        try:
            assert read_trial(path).signals[0].raw.tolist() == list(range(17000))
        except api.InputError:
            assert not api.verify(path)["ok"]


def test_single_flipped_bits_are_mended_in_a_copy(path, cli):
    whole, out = path.read_bytes(), path.with_name("b.h5")
    with h5py.File(path) as file:
        checksum = file["seal/pages"].id.get_offset() + 4 * 60
    for bit, at in enumerate([place_of(path, "samples"), place_of(path, "times"), 100, checksum]):
        flip(path, at, bit)
    assert "4 flipped bits mended" in cli("recover", path, "--out", out)[1] and out.read_bytes() == whole


def test_what_is_left_of_a_damaged_file_can_be_saved(path, cli):
    overwrite(path, place_of(path, "samples"), b"\xff" * 20)
    damaged, out = path.read_bytes(), path.with_name("b.h5")
    assert "3,616 samples failed" in cli("recover", path, "--out", out)[1] and path.read_bytes() == damaged
    assert np.array_equal(api.samples(out, "VL_L")[1], np.r_[:16384, np.full(3616, np.nan)], equal_nan=True)
    assert np.array_equal(api.samples(out, "VL_R")[1], -np.arange(20_000))
    assert "may be wrong" not in " ".join(api.info(out)["warnings"])


def test_what_is_saved_unchecked_says_so_whenever_it_is_read(path):
    with h5py.File(path, "r+") as file:
        file.attrs["my own note"] = "added by a script"
    out = api.recover(path, path.with_name("b.h5"))
    assert "may be wrong" in " ".join(api.analyze(out)["warnings"])
    assert np.array_equal(api.samples(out, "VL_L")[1], np.arange(20_000))


def test_verify_names_each_fault_of_a_study_and_changes_nothing(tmp_path, cli):
    study = Study.create(tmp_path / "Study")
    folder = study.add_subject("S01").add_session("one").path
    for name in ("01-good.h5", "02-flipped.h5", "05-left over.h5"):
        record(folder / name, recording_id=name)
    shutil.copyfile(VERSION_1, folder / "03-old.h5")
    (folder / "._01-good.h5").write_bytes(b"\0\5\26\7")
    code, out, _ = cli("verify", study.path)
    assert code == 0 and "4 files: 3 sound, 1 partly checked" in out

    flip(folder / "02-flipped.h5", 9000)
    write_journal(folder / "04-killed.h5", 2)
    write_journal(folder / "05-left over.h5", 2, recording_id="05-left over.h5")
    (folder / "session.json").unlink()
    before = {each: each.read_bytes() for each in folder.iterdir()}
    code, out, err = cli("verify", study.path)
    assert code == 2 and "02-flipped.h5" in err and "01-good" not in err
    assert {each["file"].removeprefix("S01/one/"): each["state"] for each in api.verify(study.path)["files"]} == {
        "01-good.h5": "sound",
        "02-flipped.h5": "faulty",
        "03-old.h5": "partly checked",
        "04-killed.h5": "faulty",
        "05-left over.h5": "sound",
        "session.json": "faulty",
    }
    assert before == {each: each.read_bytes() for each in folder.iterdir()} and holds(folder / "01-good.h5", 30)
    assert "interrupted" in cli("verify", journal_of(folder / "04-killed.h5"))[1]


def test_verify_says_when_there_is_nothing_to_check(tmp_path, cli):
    (tmp_path / "a.csv").write_text("1,2")
    assert "no checksums" in cli.error("verify", tmp_path / "a.csv")
    assert "holds no trials" in cli.error("verify", tmp_path)
    assert "no such file" in cli.error("verify", tmp_path / "absent.h5")
