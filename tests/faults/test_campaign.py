"""The short, seeded form of `python run.py benchmark faults`."""

import os

import pytest

from tests.benchmarks.faults import in_the_window
from tests.faults import processes

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and signals")


def test_kills_while_recording_stopping_and_recovering(tmp_path):
    assert processes.kills(tmp_path, 3, seed=1, longest_s=1.2)[1] <= 0.5


def test_a_journal_cut_anywhere(tmp_path):
    assert processes.cut_journals(tmp_path, 40, seed=1) == 40


def test_a_full_disk(tmp_path):
    assert processes.full_disks(tmp_path, 2, seed=1) == 2


def test_two_instances_in_one_session(tmp_path):
    assert processes.two_instances(tmp_path, 3) == 6


def test_no_fault_in_the_window_stops_a_recording(tmp_path):
    found = in_the_window(tmp_path, large_s=20, stall_s=2.5)
    assert found["logged"] == [1, 1, 1, 1] and found["frames"] > 1 and found["short_s"] < 0.5
