"""No command deletes or replaces bytes that it could not read or has not bettered."""

import shutil
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.recording import journal_format
from ergomyo.acquisition.recording.journal import Journal
from ergomyo.acquisition.recording.recovery import interrupted, recover
from ergomyo.acquisition.store import disk
from ergomyo.acquisition.store.journals import journal_of
from ergomyo.acquisition.store.study import Session
from ergomyo.acquisition.store.trial import writer
from ergomyo.acquisition.store.trial.reader import INTERRUPTED
from ergomyo.acquisition.store.trial.records import Header
from ergomyo.analysis.model.channels import Channel
from ergomyo.app import api
from tests.faults import flips
from tests.recordings import BLOCK_BYTES, STREAM, flip, holds, names, overwrite, ramp, record, values, write_journal

VERSION_1 = Path(__file__).parents[2] / "stored/v1/Pilot/S01/first/03-killed.h5.journal"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


@pytest.fixture
def backed_up(path):
    """As a backup has it that was taken after 2 blocks and again after all 200."""
    record(path, 200, recording_id="same")
    write_journal(path, 2, recording_id="same")
    return path


def test_a_whole_file_wins_over_an_old_journal(backed_up, cli):
    before = backed_up.read_bytes()
    assert cli.json("info", backed_up)["duration_s"] == 20 and Session(backed_up.parent).trials() == [backed_up]
    code, out, _ = cli("recover", backed_up)
    assert code == 0 and "20.00 s" in out and "whole already" in out
    assert backed_up.read_bytes() == before and names(backed_up.parent) == ["a.h5"]


@pytest.mark.parametrize("with_journal", [True, False])
def test_out_gives_a_copy_of_a_whole_file(backed_up, cli, with_journal):
    if not with_journal:
        journal_of(backed_up).unlink()
    copy = backed_up.with_name("b.h5")
    assert cli("recover", backed_up, "--out", copy)[0] == 0
    assert holds(copy, 2000) and holds(backed_up, 2000)
    assert "exists already" in cli.error("recover", backed_up, "--out", copy)


@pytest.mark.parametrize("harm", ["flipped", "cut short", "first sector lost"])
def test_a_damaged_file_is_not_given_up_for_an_old_journal(backed_up, harm):
    data = backed_up.read_bytes()
    data = {
        "flipped": flips.flipped(data, 8 * 9000),
        "cut short": data[:-5000],
        "first sector lost": bytes(512) + data[512:],
    }[harm]
    backed_up.write_bytes(data)
    assert "kept as a.h5-damaged" in recover(backed_up).note
    assert holds(backed_up, 20) and backed_up.with_name("a.h5-damaged").read_bytes() == data


def test_a_damaged_file_gives_way_to_its_whole_journal(path, cli):
    record(path, 50, recording_id="same")
    write_journal(path, 50, stopped=True, recording_id="same")
    with h5py.File(path) as file:
        at = file["streams/0/samples"].id.get_chunk_info(0).byte_offset
    flip(path, at + 100)
    assert f'ergomyo recover "{path}"' in cli.error("info", path)
    assert holds(recover(path).path, 500) and names(path.parent) == ["a.h5"]


@pytest.mark.parametrize(("size", "left"), [(0, []), (5000, []), (900_000, ["a.h5-damaged"])])
def test_an_unfinished_file_that_is_larger_than_its_journal_explains_is_kept(path, size, left):
    path.write_bytes((bytes(48) + b"\1" * size)[:size])
    write_journal(path, 2)
    assert holds(recover(path).path, 20) and names(path.parent) == ["a.h5", *left]


def test_a_longer_journal_betters_a_file_recovered_from_a_shorter_one(path):
    write_journal(path, 2, recording_id="same")
    recover(path)
    write_journal(path, 9, recording_id="same")
    assert holds(recover(path).path, 90) and names(path.parent) == ["a.h5"]


def test_where_each_has_what_the_other_lacks_both_stay(path):
    write_journal(path, 3, recording_id="same")
    recover(path)
    sizes = write_journal(path, 9, recording_id="same")
    flip(journal_of(path), sizes[2] - 1)
    assert "--out" in recover(path).note and holds(path, 30)
    assert holds(recover(path, path.with_name("b.h5")).path, 90, missing=range(10, 20)) and holds(path, 30)


def test_a_sealed_file_with_other_samples_than_its_journal_does_not_win(path, monkeypatch):
    add = writer.SampleWriter.add
    with monkeypatch.context() as faulty:
        faulty.setattr(writer.SampleWriter, "add", lambda self, samples: add(self, samples + 1))
        record(path, 3, recording_id="same")
    write_journal(path, 3, stopped=True, recording_id="same")
    assert holds(recover(path).path, 30)


def test_another_recordings_journal_never_replaces_a_trial(path, cli):
    before = record(path, 2).read_bytes()
    write_journal(path, 9)
    assert "never overwritten" in cli.error("recover", path) and holds(path, 20)
    assert holds(recover(path, path.with_name("b.h5")).path, 90) and path.read_bytes() == before


def test_an_old_journals_load_cell_is_still_called_too_large(tmp_path):
    cell = STREAM.model_copy(update={"channels": (Channel(name="Load cell", label="Load cell"),)})
    for slots, notes in (({}, 1), ({"due_plus_slots": ""}, 0)):
        journal = Journal(journal_of(path := tmp_path / f"{notes}.h5"), create=True)
        journal.append([Header(streams=(cell,), rig=[{"driver": "otb-syncstation", **slots}]), ramp(0)])
        journal.close()
        assert sum("410 times" in note for note in api.info(recover(path).path)["warnings"]) == notes


def test_recovered_says_whether_the_recording_was_stopped(tmp_path):
    for stopped in (True, False):
        write_journal(path := tmp_path / f"{stopped}.h5", 2, stopped)
        assert api.info(recover(path).path)["warnings"] == ([] if stopped else [INTERRUPTED])
        with h5py.File(path) as file:
            assert file.attrs["recovered"] == (not stopped)


def test_damage_in_the_middle_leaves_a_gap_and_the_journal_is_kept(path, cli):
    sizes = write_journal(path, 500)
    overwrite(journal_of(path), sizes[100] - 4, b"\xff" * (2 * BLOCK_BYTES))
    damaged = journal_of(path).read_bytes()
    assert "damaged" in cli("recover", path)[1]
    assert holds(path, 5000, missing=range(990, 1020)) and "damaged" in " ".join(api.info(path)["warnings"])
    kept = path.with_name("a.h5.journal-damaged")
    assert kept.read_bytes() == damaged and interrupted([path.parent]) == []

    assert holds(api.recover(kept, path.with_name("b.h5")), 5000, missing=range(990, 1020))
    path.unlink()
    assert "ergomyo recover" in cli.error("info", path)
    assert holds(api.recover(path), 5000, missing=range(990, 1020)) and kept.read_bytes() == damaged


@pytest.mark.parametrize("named", ["a.h5", "a.h5.journal-damaged"])
def test_a_journal_that_the_first_release_gave_up_on_is_read_to_its_end(path, named):
    write_journal(path, 5, recording_id="same")
    recover(path)
    sizes = write_journal(path, 500, recording_id="same")
    flip(journal_of(path), sizes[6] - 1)
    journal_of(path).rename(path.with_name("a.h5.journal-damaged"))
    assert "damaged journal is kept" in api.verify(path)["files"][0]["note"]
    assert api.recover(path.with_name(named)) == path and holds(path, 5000, missing=range(50, 60))


def test_no_bit_of_the_opening_or_a_records_frame_costs_a_sample(tmp_path):
    bits = [8 * 3 + 1, *range(8 * 16, 8 * 16 + 3), 8 * 19 + 7, *range(8 * 20, 8 * 30, 7), 8 * 400]
    assert flips.in_journals(tmp_path, bits, seed=0, blocks=4) == {0: len(bits)}


@pytest.mark.parametrize("at", [5, 16, 20, 22, 27, 29, 300])
def test_a_flipped_bit_in_the_only_header_of_version_1_is_mended(path, at):
    shutil.copyfile(VERSION_1, journal_of(whole := path.with_name("whole.h5")))
    shutil.copyfile(VERSION_1, journal_of(path))
    flip(journal_of(path), at, bit=1)
    expected, found = (api.info(api.recover(each)) | {"file": ""} for each in (whole, path))
    assert found == expected and path.with_name("a.h5.journal-damaged").exists()


def test_a_lost_first_sector_costs_only_its_blocks(path):
    sizes = write_journal(path, 300, subject="S07")
    overwrite(journal_of(path), 0, bytes(4096))
    first = next(number for number, end in enumerate(sizes) if end - BLOCK_BYTES >= 4096) - 1
    assert values(recover(path).path).tolist() == list(range(10 * first, 3000))
    with h5py.File(path) as file:
        assert file.attrs["subject"] == "S07"


def test_without_any_header_the_samples_are_saved_unnamed(path):
    shutil.copyfile(VERSION_1, journal_of(path))
    overwrite(journal_of(path), 40, bytes(200))
    described = api.info(api.recover(path))
    assert "no names" in " ".join(described["warnings"]) and {c["kind"] for c in described["channels"]} == {"other"}
    ramp = api.samples(path, "stream 1 column 1")[1]
    assert len(ramp) > 900 and np.array_equal(ramp, np.arange(len(ramp)) % 100)
    assert described["channels"][0]["rate_hz"] == pytest.approx(1000, rel=0.03)


@pytest.mark.parametrize("start", [b"", journal_format.OPENING])
def test_nothing_unreadable_is_deleted(path, cli, start):
    journal_of(path).write_bytes(garbage := start + np.random.default_rng(0).bytes(50_000))
    path.write_bytes(bytes(48) + b"samples")
    assert "damaged" in cli.error("recover", path)
    assert sorted(each.read_bytes() for each in path.parent.glob("a.*")) == sorted([garbage, bytes(48) + b"samples"])


@pytest.mark.parametrize("tail", [bytes(5000), journal_format.encode(flips.Block(0, 30, np.ones((9, 1)), 8.0))[:-3]])
def test_what_a_kill_or_a_power_cut_leaves_at_the_end_is_no_damage(path, tail):
    overwrite(journal_of(path), write_journal(path, 3)[-1], tail)
    assert holds(recover(path).path, 30) and names(path.parent) == ["a.h5"]


def test_another_recording_after_the_end_is_left_out(path):
    write_journal(other := path.with_name("other.h5"), 9)
    overwrite(journal_of(path), write_journal(path, 3)[-1], journal_of(other).read_bytes())
    assert "not of this recording" in recover(path).note and holds(path, 30)


@pytest.mark.parametrize("opening_says", [3, 2])
def test_a_later_versions_journal_is_left_alone(path, cli, monkeypatch, opening_says):
    with monkeypatch.context() as later:
        later.setattr(journal_format, "JOURNAL_VERSION", 3)
        write_journal(path, 3)
    overwrite(journal_of(path), 16, struct.pack("<I", opening_says))
    assert "Update ergomyo" in cli.error("recover", path) and names(path.parent) == ["a.h5.journal"]


def test_a_later_version_with_other_records_is_left_alone(path, cli):
    journal_of(path).write_bytes(b"ergomyo journal\n" + struct.pack("<I", 7) + b"something new" * 9)
    assert "Update ergomyo" in cli.error("recover", path) and names(path.parent) == ["a.h5.journal"]


def test_a_file_that_cannot_be_replaced_costs_nothing(path, cli, monkeypatch):
    def held(*_):
        raise PermissionError(13, "in use")

    write_journal(path, 3)
    with monkeypatch.context() as scanner:
        scanner.setattr(disk, "PATIENCE_S", 0.02)
        scanner.setattr(Path, "replace", held)
        assert "journal is untouched" in cli.error("recover", path)
    assert names(path.parent) == ["a.h5.journal"] and holds(recover(path).path, 30)
