import json
import shutil
from itertools import count
from pathlib import Path

import pytest

from ergomyo.acquisition.store import ReviewLog, Session, Study, disk, journal_of, write_document
from ergomyo.acquisition.store.moves import PENDING, move
from ergomyo.acquisition.store.study import trial_label, trial_title
from ergomyo.acquisition.store.trash import restore, send_to_trash
from ergomyo.acquisition.store.trash_entries import entries_of
from ergomyo.analysis.model import ChangeSettings, InputError, replay
from ergomyo.analysis.model.corrections import UseChannel
from ergomyo.app import api, refiling
from tests.recordings import holds, record

EXCLUDED = UseChannel(channel="ramp", used=False)


class Killed(BaseException):
    pass


@pytest.fixture
def study(tmp_path):
    """A/one has a contraction that a trial there, one of A/two, one of B/one and the study's settings name."""
    study = Study.create(tmp_path / "Study")
    a, b = study.add_subject("A"), study.add_subject("B")
    one, two, theirs = a.add_session("one"), a.add_session("two"), b.add_session("one")
    ReviewLog(record(one.path / "01-MVC.h5")).add(EXCLUDED)
    for session, values in (
        (one, {"normalise_file": "01-MVC.h5"}),
        (two, {"fes_file": "../one/02-row.h5; ../one/01-MVC.h5"}),
        (theirs, {"compare_file": "../../A/one/01-MVC.h5"}),
    ):
        ReviewLog(record(session.path / "02-row.h5")).add(ChangeSettings(preset="general", values=values))
    study.set_analysis_settings("general", {"compare_file": str(one.path / "01-MVC.h5")})
    write_document(one.path / "protocol.json", {"log": [{"step": 0, "event": "recorded", "file": "01-MVC.h5"}]})
    return study


def links(study):
    """By content and not by name: which recording names which, and with what else among its corrections."""
    found = set()
    for trial in study.path.glob("[!.]*/*/*.h5"):
        decisions = replay(ReviewLog(trial).corrections)
        names = [n for value in decisions.settings.get("general", {}).values() for n in value.split("; ")]
        found.add((trial.read_bytes(), *((trial.parent / name).read_bytes() for name in names), *decisions.excluded))
    return found, Path(study.analysis_settings("general")["compare_file"]).read_bytes()


MOVES = [
    ("A/one/01-MVC.h5", "A/one/01-best effort.h5"),
    ("A/one/01-MVC.h5", "B/one/01-MVC.h5"),
    ("A/one/02-row.h5", "B/one/03-row.h5"),
    ("A/one", "A/first"),
    ("A/one", "B/zero"),
    ("A/two", "B/two"),
    ("A", "a"),
    ("A", "S01"),
]


@pytest.mark.parametrize(("source", "target"), MOVES)
def test_all_that_names_a_file_follows_it(study, source, target):
    before = links(study)
    move(study.path, study.path / source, study.path / target)
    assert links(study) == before and Path(target).name in [
        path.name for path in (study.path / target).parent.iterdir()
    ]
    assert len(list(study.path.rglob("*.review.json"))) == 4 and not (study.path / PENDING).exists()


@pytest.mark.parametrize(("source", "target"), [MOVES[0], MOVES[2], MOVES[4]])
def test_a_kill_at_any_step_loses_nothing(study, tmp_path, monkeypatch, source, target):
    before, pristine = links(study), shutil.copytree(study.path, tmp_path / "pristine")
    outcomes = set()
    for steps in count():
        left = iter(range(steps))

        def mortal(action, left=left):
            def act(*arguments):
                if next(left, None) is None:
                    raise Killed
                action(*arguments)

            return act

        with monkeypatch.context() as dying:
            # From the kill on, nothing reaches the disk, whatever clean-up is tried.
            for name in ("rename", "replace", "delete"):
                dying.setattr(disk, name, mortal(getattr(disk, name)))
            try:
                move(study.path, study.path / source, study.path / target)
                break
            except Killed:
                pass
        assert [replay(ReviewLog(p).corrections) != replay([]) for p in study.path.glob("*/*/*.h5")] == [True] * 4
        assert links(Study.open(study.path)) == before and len(list(study.path.rglob("*.review.json"))) == 4
        outcomes.add((study.path / target).exists())
        shutil.rmtree(study.path)
        shutil.copytree(pristine, study.path)
    assert outcomes == {False, True}


def test_the_protocols_log_and_the_condition_follow_a_new_name(study):
    session = study.path / "A/one"
    renamed = refiling.rename(study, session / "01-MVC.h5", "knee: best, try 2")
    assert renamed.name == "01-knee- best, try 2.h5"
    assert json.loads((session / "protocol.json").read_text())["log"][0]["file"] == renamed.name
    tagged = record(session / "03-24 spm.h5", tags={"condition": "24 spm"})
    assert ReviewLog(tagged := refiling.rename(study, tagged, "28 spm")).condition == "28 spm"
    assert ReviewLog(refiling.rename(study, tagged, "24 spm")).condition == ""


def test_nothing_is_replaced_and_nothing_unfinished_is_moved(study):
    before, trial = links(study), study.path / "A/one/02-row.h5"
    with pytest.raises(InputError, match="already"):
        move(study.path, trial, study.path / "B/one/02-row.h5")
    with pytest.raises(InputError, match="exists already"):
        refiling.rename(study, study.path / "A", "b")
    journal_of(trial).write_bytes(b"")
    for source in (trial, trial.parent, trial.parent.parent):
        with pytest.raises(InputError, match="being recorded, or was interrupted"):
            send_to_trash(study.path, source)
    assert links(study) == before and entries_of(study.path) == []


def test_a_file_that_another_program_holds_stays_as_it_was(study, monkeypatch):
    def held(source, target):
        raise PermissionError(13, "held")

    before = sorted(study.path.rglob("*")), links(study)
    monkeypatch.setattr(disk, "rename", held)
    with pytest.raises(InputError, match="Close it in any other program"):
        move(study.path, study.path / "A/one/01-MVC.h5", study.path / "B/one/01-MVC.h5")
    assert (sorted(study.path.rglob("*")), links(study)) == before


@pytest.mark.parametrize("what", ["A/one/01-MVC.h5", "A/one", "A"])
def test_the_trash_gives_back_what_it_took(study, what):
    before = links(study)
    entry = send_to_trash(study.path, study.path / what)
    assert not (study.path / what).exists() and api.verify(study.path)["ok"]
    assert [subject.name for subject in study.subjects()] == (["B"] if what == "A" else ["A", "B"])
    assert restore(study.path, entry) == study.path / what
    assert links(study) == before and entries_of(study.path) == []


def test_the_trash_follows_a_renaming_and_keeps_its_numbers(study):
    before, session = links(study), Session(study.path / "A/one")
    entry = send_to_trash(study.path, session.path / "02-row.h5")
    assert session.next_path("row").name == "03-row.h5"
    refiling.rename(study, session.path / "01-MVC.h5", "effort")
    refiling.rename(study, study.path / "A", "S01")
    whole = send_to_trash(study.path, study.path / "S01/one")
    with pytest.raises(InputError, match="row belongs in S01 › one, which is not there"):
        restore(study.path, entry)
    restore(study.path, whole)
    assert restore(study.path, entry) == study.path / "S01/one/02-row.h5" and links(study) == before


def test_a_name_that_has_been_taken_meanwhile_is_not_taken_back(study):
    entry = send_to_trash(study.path, study.path / "B")
    study.add_subject("B")
    assert restore(study.path, entry).name == "B restored" and (study.path / "B restored/one/02-row.h5").exists()


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("24 spm, try 1", "24 spm, try 1"),
        ("../up/and\\away?", "..-up-and-away-"),
        (" ends in dots... ", "ends in dots"),
        ("tab\there\0", "tab here"),
        ("REST", "REST trial"),
        ("", "trial"),
        ("筋" * 99, "筋" * 60),
    ],
)
def test_any_text_can_name_a_trial(study, typed, label):
    session = Session(study.path / "B/one")
    assert trial_label(typed) == label == trial_title(record(session.next_path(typed)))
    assert len(session.trials()) == 2 and not session.rests()


def test_a_stored_trash_and_a_stored_half_of_a_move(tmp_path):
    study = Study.open(shutil.copytree(Path(__file__).parents[2] / "stored/v2/Mended", tmp_path / "Mended"))
    [entry] = entries_of(study.path)
    log = ReviewLog(trial := restore(study.path, entry))
    assert trial == study.path / "S01/first/02-row.h5" and holds(trial, 30)
    assert (log.remark, replay(log.corrections).baseline) == ("strap slipped", "../second/01-rest.h5")
