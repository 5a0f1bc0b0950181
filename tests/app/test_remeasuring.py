"""Measurements that change after a trial, and defaults that nobody has confirmed."""

import shutil
from pathlib import Path

import pytest

from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.analysis.methods.knee.doubts import defaults_in_brief
from ergomyo.analysis.model import DEFAULTS, ChangeSettings, quietly
from ergomyo.analysis.model.corrections import Remeasure, UseChannel
from ergomyo.analysis.model.differences import adopting, keeping
from ergomyo.app import api
from ergomyo.app.copying import take_back
from ergomyo.app.remeasuring import by_hand, decide, outdated_around, outdated_of, remeasurement
from tests.analysis.methods.test_knee_poses import CARRIED, LEG
from tests.measured_studies import catch_deg, new_session, row, write
from tests.signals import BODY

STORED = Path(__file__).parents[1] / "stored"
SHANK = "Shank length is 429 mm in this trial, but 470 mm on the Subject screen."


@pytest.fixture
def session(tmp_path):
    return new_session(tmp_path)


def warnings(path, **options):
    return " ".join(api.analyze(path, **options)["warnings"])


def differs(path, **options):
    return "Subject screen" in warnings(path, **options)


def test_a_corrected_shank_is_said_everywhere_until_it_is_applied(cli, session, tmp_path):
    path, study = row(session), session.path.parents[1]
    assert not differs(path) and "Subject screen" not in str(api.study(study, jobs=1)["warnings"])
    write(session, shank_m=0.47)
    result = cli.json("analyze", path)
    assert SHANK in result["warnings"][0] and result["knee"]["catch_deg"] == pytest.approx(catch_deg(0.429), abs=0.2)
    assert SHANK in warnings(path, preset="general")
    described = api.study(study, jobs=1)
    assert SHANK in described["warnings"][0]
    assert all(
        "measurements differ" in each["quality"] for each in described["values"] if each["measure"] == "catch_deg"
    )
    api.report(path, tmp_path / "trial.html")
    assert SHANK in (tmp_path / "trial.html").read_text(encoding="utf-8")

    before, done = path.read_bytes(), decide(outdated_of(path), adopting)
    result = api.analyze(path)
    assert result["knee"]["catch_deg"] == pytest.approx(catch_deg(0.47), abs=0.2) and not result["knee"]["quality"]
    assert not differs(path) and path.read_bytes() == before
    assert not take_back(done) and differs(path)


def test_nothing_is_said_where_the_difference_cannot_matter(session):
    without_seat, rest, excluded = row(session, has_seat=False), row(session, is_rest=True), row(session)
    ReviewLog(excluded).add(UseChannel(channel="Seat", used=False))
    write(session, **CARRIED)
    posed = row(session)
    write(session, seat_height_m=0.1, foot_hole=5, ankle_height_m=0.08, seat_finish_m=0.5)
    assert not any(map(differs, (without_seat, rest, excluded, posed))) and not outdated_around(session, quietly)
    ReviewLog(posed).add(ChangeSettings(preset="rowing-knee", values={"knee_model": "machine"}))
    assert [each.difference.title for each in outdated_of(posed)] == ["Ankle height", "Foot-plate hole", "Seat surface"]


def test_a_blank_or_a_default_on_the_sheet_corrects_nothing(session):
    write(session, seat_height_m=0.1)
    path = row(session)
    write(session, shank_m=None, seat_height_m=0.08, pose_1_seat_m=0.1, pose_1_deg=60)
    assert not differs(path)
    write(session, seat_height_m_confirmed=0.08)
    assert "Seat surface is 100 mm in this trial, but 80 mm" in warnings(path)


def test_the_users_own_choice_stands_until_the_sheet_changes_again(session):
    typed, kept, older, given = (row(session) for _ in range(4))
    ReviewLog(older).add(Remeasure(values={"shank_m": 0.44}))
    assert not differs(older)
    write(session, shank_m=0.47)
    before = api.info(typed)["measurements"]
    ReviewLog(typed).add(by_hand(typed, before, {**before, "shank_m": 0.45}))
    decide(outdated_of(kept), keeping)
    assert not (differs(typed) or differs(kept) or differs(given, settings={"shank_m": 0.429})) and differs(older)
    assert str(ReviewLog(kept).corrections[0]) == "keep the trial's own shank length"
    write(session, shank_m=0.48)
    assert "450 mm in this trial, but 480 mm" in warnings(typed) and differs(kept)


def test_values_that_were_missing_and_poses_taken_or_cleared_afterwards(tmp_path):
    session = new_session(tmp_path, body={})
    path = row(session)
    write(session, **LEG.lengths, **CARRIED)
    assert (
        "lacks what the Subject screen now has: shank length 460 mm; thigh length 390 mm; knee poses 55°"
        in warnings(path)
    )
    decide(outdated_of(path), adopting)
    assert api.analyze(path)["knee"]["fit"]["a_m"] == pytest.approx(LEG.a_m) and not differs(path)
    write(session, **BODY, **dict.fromkeys(CARRIED))
    assert "in this trial, but missing on the Subject screen" in warnings(path)
    decide(outdated_of(path), adopting)
    knee = api.analyze(path)["knee"]
    assert knee["fit"] is None and knee["catch_deg"] == pytest.approx(catch_deg(0.429), abs=0.2)


def test_each_scope_reaches_as_far_as_the_value_holds(tmp_path):
    sessions = [new_session(tmp_path, *names) for names in (("S01", "a"), ("S01", "b"), ("S02", "a"))]
    for session in sessions:
        row(session)
    for session in sessions:
        write(session, shank_m=0.47, foot_hole=4, seat_height_m=0.09)
    found = outdated_around(sessions[0], quietly)
    reached = [("/".join(each.path.parts[-3:-1]), each.difference.keys[0]) for each in found["study"]]
    assert reached == [
        *(("S01/a", key) for key in ("shank_m", "foot_hole", "seat_height_m")),
        *(("S01/b", key) for key in ("shank_m", "seat_height_m")),
        ("S02/a", "seat_height_m"),
    ]
    assert [len(own) for own in found.values()] == [3, 5, 6]


def test_nothing_of_the_old_subject_survives_a_remeasurement(session):
    write(session, **CARRIED)
    path, wanted = row(session), {**DEFAULTS, "thigh_m": 0.4}
    ReviewLog(path).add(remeasurement(path, wanted))
    assert api.info(path)["measurements"] == wanted and remeasurement(path, wanted) is None


def test_a_damaged_sheet_stops_no_analysis(session):
    path = row(session)
    session.sheet_path.write_text("{")
    assert "cannot be compared" in warnings(path) and api.analyze(path)["knee"]


def test_each_default_stays_flagged_until_it_is_confirmed_and_applied(session):
    write(session, seat_height_m=0.085)
    path = row(session)
    named = "hole pitch, plate's toe end, plate's heel end, plate's inner corner, plate's outer corner."
    assert f"example machine in 13 of its 14 values: {named}" in warnings(path)
    assert "3 defaults: hip above seat, shoe under heel, shoe behind heel." in warnings(path)
    assert defaults_in_brief(session.all_measurements()) == "13 machine defaults"
    assert "12 of its 14 values: hole pitch, plate's toe end (sideways, height)," in warnings(
        path, settings={"front_x_m": -0.45}
    )
    write(session, **{f"{key}_confirmed": value for key, value in DEFAULTS.items() if key != "seat_height_m"})
    assert "13 of its 14" in warnings(path) and "Confirmed since this trial was recorded: 16 defaults" in warnings(path)
    assert not api.analyze(path)["knee"]["quality"]
    decide(outdated_of(path), adopting)
    assert "default" not in warnings(path) and "example" not in warnings(path)


def test_stored_sheets_of_both_versions(tmp_path):
    old = Study.open(shutil.copytree(STORED / "v1" / "Pilot", tmp_path / "old")).subjects()[0]
    assert (
        old.sheet().person is None and defaults_in_brief(old.sessions()[0].all_measurements()) == "14 machine defaults"
    )
    assert not outdated_around(old.sessions()[0], quietly)
    [subject] = Study.open(shutil.copytree(STORED / "v2" / "Measured", tmp_path / "new")).subjects()
    [session] = subject.sessions()
    assert subject.sheet().person.model_dump() == {"age_years": 24, "sex": "female", "height_m": 1.72, "mass_kg": 63.5}
    assert (
        session.sheet().copied == {"foot_hole": 5}
        and defaults_in_brief(session.all_measurements()) == "13 machine defaults"
    )
    [trial] = session.trials()
    assert not differs(trial) and api.info(trial)["measurements"]["foot_hole"] == 3
    assert "seat_catch_m" not in api.info(trial)["measurements"]
