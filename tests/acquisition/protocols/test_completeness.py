import json

import pytest

from ergomyo.acquisition.protocols.agenda import Duration
from ergomyo.acquisition.protocols.completeness import missing_conditions, shortfall
from ergomyo.acquisition.protocols.protocol import Step, load_protocol, parse_protocol
from ergomyo.acquisition.protocols.runner import Runner
from ergomyo.acquisition.store import ReviewLog, Session
from ergomyo.app import api
from tests.acquisition.protocols.sessions import record, store

THREE = """
title = "Three"
step = [
    { kind = "warm_up", seconds = 60 },
    { kind = "rest" },
    { kind = "trial", name = "A", seconds = 10 },
    { kind = "break", seconds = 20 },
    { kind = "trial", name = "B: 1/2?", seconds = 10 },
    { kind = "break", seconds = 30 },
    { kind = "trial", name = "C", seconds = 10 },
]
"""
B = "B: 1/2?"


def begin(folder, text=THREE):
    folder.mkdir(exist_ok=True)
    return Runner.begin(Session(folder), parse_protocol(text, "p"), None, None)


def run_through(runner, without=()):
    paths = {}
    while step := runner.step:
        if step.is_recorded and step.title not in without:
            paths[step.title] = record(runner, step.seconds or 5)
        else:
            runner.skip()
    return paths


def restarted(runner):
    return Runner(runner.session, Runner.stored(runner.session))


def lacks(runner):
    return [str(each) for each in restarted(runner).missing]


def test_a_condition_is_missing_in_each_of_five_ways_and_can_come_back(tmp_path):
    assert missing_conditions(Session(tmp_path)) is None
    runner = begin(tmp_path)
    assert missing_conditions(runner.session) == ["Rest baseline", "A", B, "C"]
    paths = run_through(runner, without=["A"])
    assert lacks(runner) == ["A (skipped)"]

    ReviewLog(paths[B]).set_kept(False)
    trashed = paths["C"].rename(tmp_path / "trashed")
    runner.go_to(2)
    short = store(runner, 7)
    assert runner.saved(short, 7) == "after 7.0 s of 10" and runner.step.name == "A"
    assert lacks(runner) == ["A (stopped early)", f"{B} (to repeat)", "C (removed)"]
    runner.end()
    assert missing_conditions(runner.session) == ["A", B, "C"]

    trashed.rename(paths["C"])
    for path in (short, paths[B]):
        ReviewLog(path).set_kept(True)
    assert missing_conditions(runner.session) == []


def test_a_short_trial_that_an_earlier_release_logged_as_recorded_is_missing(tmp_path):
    runner = begin(tmp_path)
    runner.go_to(2)
    runner.saved(store(runner, 0.2), 10)
    run_through(runner)
    assert lacks(runner) == ["A (stopped early)"]


def test_a_false_start_does_not_displace_the_good_trial_before_it(tmp_path):
    runner = begin(tmp_path)
    run_through(runner)
    runner.go_to(2)
    record(runner, 1)
    assert runner.step.name == "A" and not runner.missing


@pytest.mark.parametrize(
    ("fields", "seconds", "cycles", "expected"),
    [
        ({"seconds": 100}, 80, None, ""),
        ({"seconds": 100, "needed_cycles": 30}, 100, 3, ""),
        ({"seconds": 100}, 79, None, "after 79 s of 100"),
        ({"until": "stopped"}, 1.5, None, "after 1.5 s"),
        ({"until": "failure", "seconds": 600}, 20, None, ""),
        ({"until": "failure", "needed_cycles": 30}, 20, 9, "after 9 of 30 cycles"),
        ({"until": "cycles", "needed_cycles": 30}, 60, 24, ""),
        ({"until": "cycles", "needed_cycles": 30, "rate_per_min": 20}, 30, None, "after 30 s"),
        ({"until": "cycles", "needed_cycles": 30, "rate_per_min": 20}, 70, None, ""),
        ({"kind": "rest"}, 4.2, None, "after 4.2 s of 5"),
    ],
)
def test_what_is_far_short(fields, seconds, cycles, expected):
    assert shortfall(Step(**{"kind": "trial", **fields}), seconds, cycles) == expected


@pytest.mark.parametrize(
    ("skips", "goal", "queue"),
    [
        (0, 4, [4, 5, 1, 2, 5, 6]),
        (0, 2, [2, 3, 1, 4, 5, 6]),
        (5, 2, [2, 5, 6]),
        (6, 0, [0, 6]),
        (4, 1, [1, 4, 5, 6]),
        (4, 3, [3, 4, 5, 6]),
        (7, 4, [4]),
    ],
)
def test_going_to_a_step_drops_no_trial_and_keeps_breaks_between_trials(tmp_path, skips, goal, queue):
    runner = begin(tmp_path)
    for _ in range(skips):
        runner.skip()
    runner.go_to(goal)
    assert restarted(runner).progress.queue == queue


def test_attempts_are_counted_for_each_step_and_skips_are_none(tmp_path):
    runner = begin(tmp_path)
    paths = run_through(runner, without=["A"])
    paths["C"].unlink()
    later = []
    for number in (2, 2, 6):
        runner = restarted(runner)
        runner.go_to(number)
        later.append(api.info(record(runner, 10))["tags"])
    assert [(tags["condition"], tags["attempt"]) for tags in later] == [("A", 1), ("A", 2), ("C", 2)]


def test_a_trial_that_is_moved_in_takes_its_step_unless_it_is_of_another_protocol(tmp_path):
    wrong, right = begin(tmp_path / "wrong"), begin(tmp_path / "right")
    other = run_through(begin(tmp_path / "other", THREE.replace("Three", "Other")))
    run_through(wrong)[B].rename(right.session.path / "01-renamed.h5")
    other["C"].rename(right.session.path / "02-C.h5")
    assert missing_conditions(wrong.session) == [B]
    assert missing_conditions(right.session) == ["Rest baseline", "A", "C"]
    right.reload()
    assert right.progress.queue == [0, 1, 2, 3, 6]
    right.go_to(4)
    right.reload()
    assert right.step.name == B and api.info(record(right, 10))["tags"]["attempt"] == 2


def test_a_protocol_that_was_left_for_another_is_still_missed_and_can_be_taken_up(tmp_path):
    begin(tmp_path, THREE.replace("Three", "Mistaken")).end()
    run_through(begin(tmp_path), without=["C"])
    run_through(begin(tmp_path, 'title = "Last"\nstep = [{ kind = "trial", name = "D", seconds = 3 }]'))
    assert missing_conditions(Session(tmp_path)) == ["C of Three"]
    runner = begin(tmp_path)
    assert runner.progress.queue == [6]
    run_through(runner)
    assert missing_conditions(runner.session) == [] and len(begin(tmp_path).progress.queue) == 7


def test_a_damaged_log_is_not_called_complete(tmp_path):
    (tmp_path / "protocol.json").write_text(json.dumps({"format_version": 1, "queue": []}))
    assert missing_conditions(Session(tmp_path))


def test_the_time_left(tmp_path):
    def left(name):
        return Runner.begin(Session(tmp_path), load_protocol(name), 0, 200).all_left

    assert left("rowing-timing") == Duration(300 + 5 + 120 + 100 + 80 + 2 * 300)
    assert left("rowing-knee") == Duration(3 * 300 + 100 + 75 + 56.25, "about")
    assert left("rowing-fatigue") == Duration(300 + 5 + 3 * 120 + 300, "at least")
    runner = begin(tmp_path)
    for now_s in (100, 125):
        runner.tick(now_s)
    assert (runner.step_left, runner.all_left) == (Duration(35), Duration(120))


def test_the_command_line_names_what_is_missing_and_records_only_that(cli, tmp_path):
    text = THREE.replace("seconds = 10", "seconds = 1")
    (tmp_path / "three.toml").write_text(text)
    run_through(begin(tmp_path / "out", text), without=["C"])
    words = ("protocol", tmp_path / "three.toml", "--rig", "simulated-mmg-fatigue", "--out", tmp_path / "out")
    code, out, _ = cli(*words, "--speed", 100, "--overrule")
    assert code == 0 and "missing: C (skipped)" in out and out.count("saved") == 1 and out.endswith("complete\n")
    assert "complete run" in cli.error(*words)
