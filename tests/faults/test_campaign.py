"""The short, seeded form of `python run.py benchmark faults`."""

from tests.benchmarks.faults import in_the_window
from tests.faults import flips, processes


def test_kills_while_recording_stopping_and_recovering(tmp_path):
    assert processes.kills(tmp_path, 3, seed=1, longest_s=1.2)[1] <= 0.25


def test_a_journal_cut_anywhere(tmp_path):
    assert processes.cut_journals(tmp_path, 40, seed=1) == 40


def test_a_flipped_bit_in_a_journal_costs_at_most_a_block(tmp_path):
    assert set(flips.in_journals(tmp_path, 40, seed=1)) == {0, 1}


def test_a_flipped_bit_in_a_trial_file_changes_nothing_silently(tmp_path):
    outcomes = flips.in_trial_files(tmp_path, 60, seed=1)
    assert outcomes["refused"] > 30 and outcomes["refused"] + outcomes["harmless"] == 60 and not outcomes["missed"]


def test_a_full_disk(tmp_path):
    assert processes.full_disks(tmp_path, 2, seed=1) == 2


def test_two_instances_in_one_session(tmp_path):
    assert processes.two_instances(tmp_path, 3) == 6


def test_no_fault_in_the_window_stops_a_recording(tmp_path):
    found = in_the_window(tmp_path, large_s=20, stall_s=2.5)
    assert found["logged"] == [1, 1, 1, 1] and found["frames"] > 1 and found["short_s"] < 0.5
