"""A trial that is moved gives the numbers that it would have given if it had been filed there."""

import pytest

from ergomyo.acquisition.store import ReviewLog, Session, Study, Subject
from ergomyo.analysis.model import ChangeSettings, replay
from ergomyo.analysis.model.corrections import UseChannel
from ergomyo.app import api, refiling
from ergomyo.app.refiling import Refiled
from ergomyo.app.request import Request
from tests.rowers import add_rower, file_trial


@pytest.fixture
def study(tmp_path, calendar):
    return Study.create(tmp_path / "Study")


def numbers(path):
    found = api.analyze(path)
    return found["muscles"], found["knee"]


def test_it_takes_the_rest_and_the_legs_of_its_new_session(study):
    first, second = add_rower(study, 1), add_rower(study, 2)
    file_trial(first, 1), file_trial(second, 2)
    misfiled, right = file_trial(first, 2, 24, rest_of=1), file_trial(second, 2, 24, rest_of=2)
    samples, wrong = misfiled.read_bytes(), numbers(misfiled)
    assert all(ours != theirs for ours, theirs in zip(wrong, numbers(right), strict=True))

    refiling.move_trials(study, [misfiled], second, done := Refiled())
    moved = second.path / "03-24 spm.h5"
    assert done.moves == {misfiled: moved} and not done.notes
    assert numbers(moved) == numbers(right) and moved.read_bytes() == samples
    assert not any("Subject screen" in warning for warning in api.analyze(moved)["warnings"])

    refiling.take_back(study, done, Refiled())
    assert numbers(misfiled) == wrong and not ReviewLog(misfiled).corrections and not moved.exists()


def test_without_a_rest_there_it_uses_nobody_elses_and_takes_the_next(study):
    first, second = add_rower(study, 1), add_rower(study, 2)
    file_trial(first, 1)
    refiling.move_trials(study, [file_trial(first, 2, 24, rest_of=1)], second, done := Refiled())
    [moved] = second.trials()
    assert "24 spm has no baseline" in done.notes[0] and not Request(moved).analyse(()).trial.baseline
    file_trial(second, 2)
    refiling.adopt_baselines(second)
    assert numbers(moved) == numbers(file_trial(second, 2, 24, rest_of=2))


def test_a_rest_that_goes_along_stays_its_baseline(study):
    first, second = add_rower(study, 1), add_rower(study, 2)
    rest, trial = file_trial(first, 2), file_trial(first, 2, 24, rest_of=2)
    refiling.move_trials(study, [trial, rest], second, Refiled())
    assert [path.name for path in second.trials()] == ["01-rest.h5", "02-24 spm.h5"]
    assert replay(ReviewLog(second.trials()[1]).corrections).baseline is None


@pytest.mark.parametrize(("hours", "baseline"), [(1, None), (24, "")])
def test_the_subjects_own_rest_holds_for_that_visit_alone(study, calendar, hours, baseline):
    first = add_rower(study, 1)
    file_trial(first, 1)
    calendar.pass_time(hours=hours)
    second = Subject(first.path.parent).add_session("again")
    refiling.move_trials(study, [file_trial(first, 1, 24, rest_of=1)], second, Refiled())
    assert replay(ReviewLog(second.trials()[0]).corrections).baseline == baseline


def test_a_session_under_the_wrong_subject(study, calendar):
    first = add_rower(study, 1)
    calendar.pass_time(days=1)
    second = add_rower(study, 2)
    file_trial(first, 2)
    misfiled, right = file_trial(first, 2, 24, rest_of=2), file_trial(second, 2, 24, rest_of=2)
    wrong = numbers(misfiled)
    refiling.move_session(study, first, Subject(second.path.parent), done := Refiled())
    assert numbers(Session(done.moves[first.path]).trials()[1]) == numbers(right) != wrong
    refiling.take_back(study, done, Refiled())
    assert numbers(misfiled) == wrong


def test_a_setting_that_now_names_another_persons_trial_is_pointed_out(study):
    first, second = add_rower(study, 1), add_rower(study, 2)
    maximum, trial = file_trial(first, 1, 28), file_trial(first, 2, 24)
    ReviewLog(trial).add(ChangeSettings(preset="general", values={"normalise_file": maximum.name}))
    refiling.move_trials(study, [trial], second, done := Refiled())
    assert "The settings of 24 spm of S02 name 28 spm of S01; check them in Review." in done.notes

    ReviewLog(done.moves[trial]).add(later := UseChannel(channel="TA_L", used=False))
    refiling.take_back(study, done, Refiled())
    decisions = replay(ReviewLog(trial).corrections)
    assert later in ReviewLog(trial).corrections and decisions.measurements["shank_m"] == 0.429
    assert maximum.samefile(trial.parent / decisions.settings["general"]["normalise_file"])
