import pytest

from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.study import Study
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.analysis.model.errors import InputError


@pytest.mark.parametrize("code", ["", "..", "../x", "a/b", "a\\b", "CON", "nul.txt", "a.", "a:b", "x" * 61, "s01"])
def test_a_code_cannot_leave_the_study_or_clash(tmp_path, code):
    study = Study.create(tmp_path / "study")
    study.add_subject("S01")
    with pytest.raises(InputError):
        study.add_subject(code)
    assert [subject.name for subject in study.subjects()] == ["S01"]


def test_a_trial_number_is_never_given_twice(tmp_path):
    session = Study.create(tmp_path).add_subject("Müller-7").add_session("one")
    for name in ("01-rest.h5", "02-a.h5", "02-a.h5.journal", "09-gone.h5.review.json"):
        (session.path / name).touch()
    assert session.next_path("24 spm").name == "10-24 spm.h5"
    assert [path.name for path in session.trials()] == ["01-rest.h5"]


@pytest.mark.parametrize(("content", "message"), [("{oops", "damaged"), ('{"format_version": 3}', "Update ergomyo")])
def test_a_sheet_that_cannot_be_read_is_named(tmp_path, content, message):
    subject = Study.create(tmp_path).add_subject("S01")
    subject.sheet_path.write_text(content)
    with pytest.raises(InputError, match=f"subject.json.*{message}"):
        subject.sheet()


def test_two_windows_keep_each_others_changes(tmp_path):
    subject = Study.create(tmp_path).add_subject("S")
    before = subject.sheet()
    for change in ({"measurements": {**before.measurements, "shank_m": 0.4}}, {"notes": "sore"}, {"measurements": {}}):
        subject.save_changes(before, before.model_copy(update=change))
    assert (subject.sheet().measurements, subject.sheet().notes) == ({"shank_m": 0.4}, "sore")

    first, second = ReviewLog(tmp_path / "a.h5"), ReviewLog(tmp_path / "a.h5")
    first.add(UseCycle(at_s=1, used=False))
    second.set_condition("slow")
    second.add(UseCycle(at_s=2, used=False))
    first.set_kept(True)
    stored = ReviewLog(tmp_path / "a.h5")
    assert ([each.at_s for each in stored.corrections], stored.condition, stored.kept) == ([1, 2], "slow", True)
