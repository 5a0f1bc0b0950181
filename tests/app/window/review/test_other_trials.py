"""Overlays, copied choices and the files that settings name, all chosen from the study."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.analysis.figures import Box, Dots, Line
from ergomyo.analysis.model.corrections import Remeasure
from ergomyo.app import api
from ergomyo.widgets.review.trial_dialogs import CopyDialog, OverlayDialog
from tests.signals import BODY, PERIOD, RATE, planted_rowing, write_csv

LATER_S = 0.25


@pytest.fixture
def trials(user, tmp_path):
    """In the second session the muscles work later, at twice the amplitude, and are stored in mV."""
    study, made = Study.create(tmp_path / "Study"), {}
    subject, columns = study.add_subject("S01"), planted_rowing(strokes=4)[0]
    later = {
        name.replace("(uV)", "(mV)"): 0.002 * np.roll(own, round(LATER_S * RATE)) if "(uV)" in name else own
        for name, own in columns.items()
    }
    for name, own in (("before", columns), ("after", later)):
        session, source = subject.add_session(name), write_csv(tmp_path / f"{name}.csv", own)
        for trial in ("01-slow", "02-fast"):
            api.import_file(source, made.setdefault(f"{name}/{trial}", session.path / f"{trial}.h5"))
    user.drop(study.path)
    user.review(made["before/01-slow"])
    return made


def marks(plot, kind, colour):
    return [mark for mark in plot.marks if isinstance(mark, kind) and mark.colour == colour]


def test_another_session_is_overlaid_in_this_trial_s_unit(user, trials, tmp_path):
    panel = user.panel("Profiles")
    user.click(panel.overlay_button)
    dialog = user.dialog(OverlayDialog)
    assert list(dialog.tree.sessions) == ["S01 / before", "S01 / after"]
    dialog.tree.sessions["S01 / after"].setCheckState(0, Qt.CheckState.Checked)
    user.click(dialog.file_button)
    (tmp_path / "notes.txt").write_text("no recording")
    user.pick_file(tmp_path / "notes.txt")
    user.click(dialog.apply_button)
    user.settle()

    colour = panel.chart.key["S01 / after"]
    assert "Not drawn" in panel.chart.caption and "notes" in panel.chart.caption
    plot = next(plot for plot in panel.chart.plots if plot.title == "VL_L")
    [own], theirs = marks(plot, Line, "ink"), marks(plot, Line, colour)
    shifted = np.roll(own.y[:-1], round(200 * LATER_S / PERIOD))
    assert len(theirs) == 2 and theirs[0].y[:-1] == pytest.approx(2 * shifted, abs=0.15 * own.y.max())

    plot = user.panel("Onsets").chart.plots[0]
    row = plot.y_names.index("BF_L")
    own, theirs = ([bar for bar in marks(plot, Box, c) if abs(bar.place - row) < 0.5] for c in ("left", colour))
    assert theirs[0].low - own[0].low == pytest.approx(100 * LATER_S / PERIOD, abs=1) and theirs[0].place > own[0].place

    plot = user.panel("Trends").chart.plots[0]
    assert np.nanmean(marks(plot, Dots, colour)[0].y) == pytest.approx(
        2 * np.nanmean(marks(plot, Dots, "ink")[0].y), rel=0.05
    )

    user.remeasure(BODY)
    ReviewLog(trials["after/01-slow"]).add(Remeasure(values=BODY | {"thigh_m": 0.45}))
    panel = user.panel("Knee")
    assert "S01 / after (" in panel.chart.caption
    expected = api.analyze(trials["after/01-slow"])["knee"]["profile_deg"]
    assert marks(panel.chart.plots[0], Line, colour)[0].y[:-1:2] == pytest.approx(expected)
    user.review(trials["before/02-fast"])
    assert colour not in user.panel("Profiles").chart.key.values()


def test_choices_are_copied_to_the_session_and_the_study_and_taken_back(user, trials):
    page = user.shell.review
    user.click(page.settings_button)
    files = page.settings.editors["normalise_file"]
    assert [files.itemText(k) for k in range(files.count())] == [
        *("none", "fast", "S01 / after / slow", "S01 / after / fast", "Another file…")
    ]
    user.change_settings(
        envelope_hz=9, rest_start_s=0, rest_end_s=2, normalise="reference_trial", normalise_file="02-fast.h5"
    )
    assert "not normalised" not in user.warnings
    user.click(page.channels_button)
    user.settle()
    user.confirm_preview(TA_L={"side": "right"})

    def copy(everywhere):
        user.click(page.copy_button)
        dialog = user.dialog(CopyDialog)
        dialog.channels.setChecked(True)
        if everywhere:
            user.click(dialog.study_button)
        user.click(dialog.apply_button)
        user.settle()

    def state(name):
        result = api.analyze(trials[name])
        side = {own["channel"]: own["side"] for own in result["muscles"]}["TA_R"]
        return side, *(result["settings"][key] for key in ("envelope_hz", "rest_end_s", "normalise_file"))

    copy(everywhere=False)
    assert (
        state("before/02-fast") == ("right", 9, None, "02-fast.h5")
        and not ReviewLog(trials["after/01-slow"]).corrections
    )
    copy(everywhere=True)
    assert "Copied to 2 trials" in user.notice and "need their own" in user.notice
    assert state("after/02-fast") == ("right", 9, None, "")
    user.click(user.shell.notice.buttons["Undo the copy"])
    assert [len(ReviewLog(path).corrections) for path in trials.values()] == [
        len(page.panel.result.corrections),
        2,
        0,
        0,
    ]
