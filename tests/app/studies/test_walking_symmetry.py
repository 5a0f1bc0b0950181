"""A symmetric walker comes out symmetric, from the trial's JSON to the study's test of the sides."""

import pytest

from ergomyo.acquisition.protocols.simulation import Person, Task, add_person
from ergomyo.acquisition.store import Study
from ergomyo.app import api
from tests.signals import apart, muscle
from tests.studies import rows

RIGHT = {"start_event": "Strike trigger", "turn_event": "Lift trigger"}
LEFT = {"start_event": "Strike trigger L", "turn_event": "Lift trigger L"}


def walkers(folder, count):
    study = Study.create(folder / "Walk")
    for number in range(1, count + 1):
        device = {"driver": "simulated-walker", "both_legs": True, "person": number, "seed": number}
        session = add_person(study, Person(f"S{number}", "walking", [Task("level", 16, device)]))
    return study, session.trials()[-1]


@pytest.mark.parametrize("split", [False, True])
def test_a_trial(tmp_path, split):
    trial = walkers(tmp_path, 1)[1]
    one_foot = {"Strike trigger L": {"side": "right"}}
    for events, channels in ((RIGHT, None), (LEFT, None), ({**RIGHT, "event_side": "right"}, one_foot)):
        result = api.analyze(trial, settings={**events, "split_phases": split}, channels=channels)
        assert result["cycle_source"]["other_leg"] == ("half a stride later" if channels else "events")
        for name in ("SOL", "VL", "BF", "TA"):
            left, right = (muscle(result, f"{name}_{side}") for side in "LR")
            assert apart(left["onset_pct"], right["onset_pct"]) < 1.5 and apart(left["peak_pct"], right["peak_pct"]) < 4
        assert all(pair["r"] > 0.95 for pair in result["bilateral"])


def test_a_study(tmp_path):
    study = walkers(tmp_path, 4)[0]
    study.set_analysis_settings("walking", RIGHT)
    found = api.study(study.path, jobs=1)
    (side,) = (row for row in rows(found, "Onsets", "ANOVA") if row["term"] == "side")
    assert side["p"] > 0.05
