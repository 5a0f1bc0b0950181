"""Two subjects on two days, by a careful experimenter and by a hurried one who then mends three slips."""

from dataclasses import replace

import pytest

from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.study.overview import values_table
from ergomyo.app.studies import workers
from ergomyo.widgets.frame.whom_dialog import WhomDialog
from ergomyo.widgets.review.rename_dialog import RenameDialog
from tests.rowers import BODIES, performance

MEASURED = ("shank_m", "thigh_m", "ankle_height_m", "heel_to_ankle_m", "iliac_spines_m", "foot_hole")
OTHER_LEAD = {"VL_L": "VL_R", "VL_R": "VL_L"}


class Lab:
    """The rower at the electrodes is a replay, so that both experimenters are given the very same samples."""

    def __init__(self, user, folder, calendar):
        self.user, self.folder, self.calendar = user, folder, calendar

    def begin_study(self, name):
        user, start = self.user, self.user.shell.start
        user.go_to("Start")
        user.type(start.folder, self.folder)
        user.type(start.name, name)
        user.click(start.create_button)

    def welcome(self, person, **slips):
        self.user.go_to("Subject")
        self.user.add_subject(f"S0{person}")
        self.user.measure(self.user.shell.subject.form, {key: BODIES[person][key] for key in MEASURED} | slips)

    def perform(self, person, rate, swapped=False):
        source, trial = self.folder / f"{person} {rate} {swapped}.h5", performance(person, rate)
        if not source.exists():
            leads = OTHER_LEAD if swapped else {}
            picked_up = (trial.signal(leads.get(own.channel.name, own.channel.name)).raw for own in trial.signals)
            signals = tuple(replace(own, samples=raw) for own, raw in zip(trial.signals, picked_up, strict=True))
            store_trial(replace(trial, signals=signals, baseline=()), source)
        self.user.replay(source)

    def record(self, person, rates, swapped=False):
        for rate in rates:
            self.perform(person, rate, swapped)
            self.user.record(f"{rate} spm" if rate else None)

    def results(self, preset):
        """Every number of the Study screen's analysis."""
        user, page = self.user, self.user.shell.study
        user.window.sources.connect_rig(None)
        user.go_to("Study")
        user.choose(page.preset, preset)
        user.click(page.analyse_button)
        user.settle()
        rows = values_table(user.window.groups.cohort).records()
        keys = [tuple((k, v) for k, v in row.items() if k not in ("trial", "session", "value")) for row in rows]
        assert len(set(keys)) == len(keys)
        return dict(zip(keys, (row["value"] for row in rows), strict=True))


def wrong_in(results, faultless):
    """The subjects and muscles of the values that are missing, surplus or different."""
    keys = (key for key in results | faultless if results.get(key) != pytest.approx(faultless.get(key), rel=1e-6))
    return {(dict(key)["subject"], dict(key).get("muscle")) for key in keys}


def test_three_slips_are_mended_to_the_results_of_a_faultless_run(user, tmp_path, monkeypatch, calendar):
    monkeypatch.setattr(workers, "MOST_WORKERS", 1)
    lab = Lab(user, tmp_path, calendar)
    lab.begin_study("Careful")
    for person in (1, 2):
        lab.welcome(person)
        lab.record(person, (None, 24, 28))
        calendar.pass_time(days=1)
    faultless = {preset: lab.results(preset) for preset in ("rowing-timing", "rowing-knee")}
    assert len(faultless["rowing-timing"]) > 50 and len(faultless["rowing-knee"]) >= 16

    lab.begin_study("Hurried")
    lab.welcome(1)
    lab.record(1, (None, 24, 28), swapped=True)
    first = user.window.studies.session
    calendar.pass_time(days=1)
    user.restart()
    user.drop(first.path.parents[1])
    lab.perform(2, 24)
    user.type(user.shell.record.trial_name, "24 spm")
    user.click(user.shell.record.record_button)
    user.click(user.dialog(WhomDialog).keep_button)
    user.wait(lambda: len(first.trials()) == 4)
    user.wait_saved()
    lab.welcome(2, shank_m=0.545)
    lab.record(2, (None, 28))
    recordings = {path.read_bytes() for path in first.path.parents[1].glob("*/*/*.h5")}

    user.go_to("Subject")
    user.move(first.trials()[-1], to="S02")
    assert wrong_in(lab.results("rowing-timing"), faultless["rowing-timing"]) == {("S01", "VL")}
    assert {subject for subject, _ in wrong_in(lab.results("rowing-knee"), faultless["rowing-knee"])} == {"S02"}

    user.review(first.trials()[1])
    user.click(user.shell.review.rename_button)
    user.choose(user.dialog(RenameDialog).muscle, "VL")
    user.click(user.dialog(RenameDialog).apply_button)
    user.go_to("Subject")
    user.measure(user.shell.subject.form, {"shank_m": BODIES[2]["shank_m"]})
    user.wait(user.shell.subject.offer.isVisible)
    user.settle()
    user.click(user.shell.subject.offer.apply_button)
    user.settle()

    for preset, expected in faultless.items():
        assert lab.results(preset) == pytest.approx(expected, rel=1e-6)
    assert {path.read_bytes() for path in first.path.parents[1].glob("*/*/*.h5")} == recordings
