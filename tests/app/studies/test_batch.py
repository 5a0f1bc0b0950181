import shutil
import subprocess
import sys

import pytest
from python_calamine import CalamineWorkbook

from ergomyo.acquisition.protocols.simulation import add_person, invent_person
from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.storage import user_folder
from ergomyo.acquisition.store.study import Study
from ergomyo.analysis.model.corrections import ChangeSettings, UseChannel, UseCycle
from ergomyo.app import api
from ergomyo.app.studies import cache
from tests.studies import keyed, small_study

TRIAL = "S02/example/02-level.h5"


@pytest.fixture
def study(tmp_path):
    return small_study(tmp_path, "walking", 3)


def computed(study, **options):
    found = api.study(study, **{"jobs": 1, **options})
    return [trial["file"] for trial in found["trials"] if trial["used"] and not trial["cached"]], found


def test_one_correction_recomputes_that_trial_alone(study):
    assert len(computed(study, jobs=2)[0]) == 3
    assert computed(study)[0] == []
    ReviewLog(study / TRIAL).add(UseChannel(channel="VL_R", used=False))
    again, found = computed(study)
    assert again == [TRIAL] and keyed(found, "Onsets", "means", "muscle")["VL"]["n"] == 2
    assert "Subject S02 is left out, for lack of muscle VL." in found["results"][1]["notes"]
    shutil.rmtree(user_folder() / "results")
    assert computed(study)[1]["results"] == found["results"]


def test_all_that_a_result_rests_on_is_in_its_key(study, monkeypatch):
    other = study / "S01/example/02-level.h5"
    uses_other = {"normalise": "reference_trial", "normalise_file": "../../S01/example/02-level.h5"}
    ReviewLog(study / TRIAL).add(ChangeSettings(preset="walking", values=uses_other))
    assert f"except in {TRIAL}: reference_trial" in computed(study)[1]["methods"]
    ReviewLog(other).add(UseCycle(at_s=3, used=False))
    assert computed(study)[0] == ["S01/example/02-level.h5", TRIAL]
    shutil.copyfile(study / "S03/example/02-level.h5", study / TRIAL)
    assert computed(study)[0] == [TRIAL]
    again, found = computed(study, settings={"envelope_hz": "7,5"})
    assert len(again) == 3 and "low-passed at 7.5 Hz" in found["methods"]
    monkeypatch.setattr(cache, "_program", lambda: "the next version")
    assert len(computed(study)[0]) == 3
    for entry in (user_folder() / "results").glob("*.json"):
        entry.write_text("{")
    assert len(computed(study)[0]) == 3


def test_bad_and_unwanted_trials_are_named_and_stop_nothing(study, monkeypatch):
    (study / TRIAL).write_bytes((study / TRIAL).read_bytes()[:5000])
    shutil.copyfile(study / "S01/example/02-level.h5", study / "S01/example/03-level.h5")
    ReviewLog(study / "S01/example/03-level.h5").set_kept(False)
    add_person(Study(study), invent_person("mmg-fatigue", 4, 3, 0))
    digest_of, calls = cache.digest_of, iter((1, 0))
    monkeypatch.setattr(cache, "digest_of", lambda result: 1 / next(calls) and digest_of(result))
    states = [trial["error"] or trial["left_out"] for trial in computed(study)[1]["trials"]]
    assert (states[0], states[1], states[4]) == (None, "not kept", "meant for mmg-fatigue")
    assert "cut short" in states[2] and "ZeroDivisionError" in states[3]


def test_a_task_that_kills_its_process_costs_only_itself():
    """In a process of its own, because joblib can leave a thread behind when a worker dies."""
    run = "in_parallel(lambda number: os._exit(9) if number == 2 else -number, [1, 2, 3], 2)"
    script = f"import os; from ergomyo.app.studies.workers import in_parallel; print(sorted({run}))"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert printed.strip() == "[(1, -1), (2, None), (3, -3)]"


def test_sessions_are_averaged_or_chosen(study):
    later = Study(study).subjects()[0].add_session("later")
    shutil.copyfile(study / TRIAL, later.next_path("level"))
    means = {}
    for sessions in ("all", "first", "last"):
        row = keyed(computed(study, sessions=sessions)[1], "Durations", "means", "muscle")["TA"]
        means[sessions] = row["mean"]
        assert row["n"] == 3
    assert means["first"] != means["last"] and means["all"] == pytest.approx((means["first"] + means["last"]) / 2)


def test_the_saved_values_go_back_into_the_anova_command(cli, study, tmp_path):
    found = cli.json("study", study, "--out", tmp_path / "tables", "--jobs", 1)
    words = ("--value", "value", "--subject", "subject", "--within", "muscle", "--period", 100)
    effects = cli.json("anova", tmp_path / "tables/values.csv", *words, "--where", "measure=onset_pct")["effects"]
    assert [e["F"] for e in effects] == pytest.approx(
        [e["F"] for e in keyed(found, "Onsets", "ANOVA", "term").values()]
    )
    assert "== Onsets ==" in cli("study", study, "--out", tmp_path / "all.xlsx")[1]
    assert CalamineWorkbook.from_path(tmp_path / "all.xlsx").sheet_names[:3] == ["contents", "values", "trials"]
    assert "not a study" in cli.error("study", tmp_path)
    assert "no setting 'envelop'" in cli.error("study", study, "--set", "envelop=3")
