"""Swapped leads are mended in the window, and Review follows its trials."""

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.acquisition.store.trial import reader
from ergomyo.analysis.model import EditChannels
from ergomyo.app import api
from ergomyo.app.window.review.captions import in_plain_words
from ergomyo.widgets.review.rename_dialog import RenameDialog
from ergomyo.widgets.review.trial_dialogs import OverlayDialog
from tests.signals import write_csv

SIZES_UV = {"VL_L": 100, "VL_R": 10, "TA_L": 40}
"""As recorded. In truth the right VL is the strong one."""


@pytest.fixture
def trials(user, tmp_path):
    """One of S01, and three of S02, whose last is under review."""
    study, made = Study.create(tmp_path / "S"), []
    for code, seconds, names in (("S01", 17, ["24 spm"]), ("S02", 4, ["rest", "24 spm", "24 spm"])):
        rng, times_s = np.random.default_rng(0), np.arange(1000 * seconds) / 1000
        active = np.where(times_s % 1 > 0.5, 1, 0.05)
        columns = {f"{name} (uV)": size * active * rng.normal(size=len(active)) for name, size in SIZES_UV.items()}
        source = write_csv(tmp_path / "a.csv", {"Time (s)": times_s, **columns})
        session = study.add_subject(code).add_session("first")
        for name in names:
            made.append(session.next_path(name, is_rest=name == "rest"))
            api.import_file(source, made[-1])
    user.drop(study.path)
    user.review(made[-1])
    return made


def strongest(path):
    return max(api.info(path)["channels"], key=lambda own: own["rms"])["channel"]


def shown(user):
    """The rows of a table, with each one's size as recorded."""
    rows = user.rows("Bursts", table="burst_summary")
    sizes = sorted(row["rms"] for row in rows)
    return [(row["channel"], row["muscle"], row["side"], (10, 40, 100)[sizes.index(row["rms"])]) for row in rows]


RECORDED = [("VL_L", "VL", "left", 100), ("VL_R", "VL", "right", 10), ("TA_L", "TA", "left", 40)]
MENDED = [("VL_L", "VL", "left", 10), ("VL_R", "VL", "right", 100), ("TA_L", "TA", "left", 40)]


def open_dialog(user):
    user.click(user.shell.review.rename_button)
    return user.dialog(RenameDialog)


def apply(user, dialog):
    user.click(dialog.apply_button)
    user.settle()


def test_a_session_is_swapped_with_one_undo(user, trials):
    page = user.shell.review
    assert shown(user) == RECORDED
    dialog = open_dialog(user)
    user.choose(dialog.muscle, "VL")
    assert dialog.outcome.table.rows == (("VL_L", "VL_R", "VL", "right"), ("VL_R", "VL_L", "VL", "left"))
    apply(user, dialog)
    assert shown(user) == MENDED and "3 trials: swap VL_L and VL_R" in user.notice
    for control, expected in ((None, "VL_R"), (page.undo_button, "VL_L"), (page.redo_button, "VL_R")):
        if control:
            user.click(control)
        assert list(map(strongest, trials)) == ["VL_L", *[expected] * 3]
    user.settle()

    dialog = open_dialog(user)
    user.click(dialog.this_trial)
    user.choose(dialog.second, "VL_R")
    apply(user, dialog)
    assert shown(user) == RECORDED and strongest(trials[1]) == "VL_R"
    user.click(user.shell.notice.buttons["Undo"])
    user.settle()
    assert shown(user) == MENDED

    dialog = open_dialog(user)
    user.choose(dialog.channel, "TA_L")
    user.type(dialog.name, "VL_R")
    assert "Swap the two" in dialog.state.text() and not dialog.apply_button.isEnabled()
    user.type(dialog.name, "SOL_R")
    apply(user, dialog)
    assert shown(user)[2] == ("SOL_R", "SOL", "right", 40)
    assert [lane.channel.name for lane in user.panel("Traces").viewer.lanes] == ["VL_L", "VL_R", "SOL_R"]


def test_changing_the_sides_under_channels_leaves_no_vl_l_that_holds_the_right_leg(user, trials):
    page = user.shell.review

    def describe(**channels):
        user.click(page.channels_button)
        user.settle()
        user.confirm_preview(**channels)

    describe(VL_L={"side": "right"}, VL_R={"side": "left"})
    assert shown(user) == MENDED
    user.click(page.undo_button)
    user.settle()
    assert shown(user) == RECORDED

    ReviewLog(trials[-1]).add(EditChannels(edits={"VL_L": {"side": "right"}, "VL_R": {"side": "left"}}))
    user.window.review.reload()
    user.settle()
    assert shown(user)[0] == ("VL_L", "VL", "right", 100) and "VL_L holds the right VL" in user.warnings
    describe()
    assert shown(user) == MENDED and "holds the" not in user.warnings


def test_review_names_its_trials_plainly_and_follows_them_when_they_move(user, trials, monkeypatch):
    page, review = user.shell.review, user.window.review

    def captions():
        return [page.trials.itemText(index) for index in range(page.trials.count())]

    def move(old, new):
        assert not h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE)
        old.rename(new or old.with_suffix(".gone"))
        user.window.studies.files_changed.emit({old: new})
        user.settle()

    assert captions() == ["Rest baseline", "24 spm (no. 2)", "24 spm (no. 3)"] and not page.whose.isVisible()
    user.click(user.panel("Trends").overlay_button)
    dialog = user.dialog(OverlayDialog)
    dialog.tree.tick_only(["S01 / first"])
    apply(user, dialog)
    move(trials[0], other := trials[0].with_name("01-slow.h5"))
    move(trials[3], renamed := trials[3].with_name("03-fast.h5"))
    assert (review.path, page.trials.currentText()) == (renamed, "fast")
    assert "S01 / first / slow" in page.panel.chart.key

    # A long trial's samples stay in its file.
    monkeypatch.setattr(reader, "MOST_HELD_SAMPLES", 0)
    user.panel("Traces")
    user.review(other)
    assert page.whose.isVisible() and page.whose.text() == "This trial is of S01, session first, not of S02."
    move(other, other := other.with_name("01-easy.h5"))
    assert page.trials.currentText() == "S01 / first / easy" and page.panel.result.trial.is_long
    move(other, None)
    assert captions() == ["Rest baseline", "24 spm", "fast"] and review.path == renamed


def test_a_warning_names_a_trial_by_its_title(tmp_path):
    (tmp_path / "02-24 spm.h5").touch()
    text = "Flagged in 02-24 spm.h5. See 02-24 spm.h5.review.json."
    assert in_plain_words(text, tmp_path) == "Flagged in '24 spm'. See 02-24 spm.h5.review.json."


def test_the_toolbar_fits_beside_the_tree_and_stays_put_and_empty_panels_lead_on(user, trials):
    page = user.shell.review
    user.window.resize(1366, 700)
    page.setFixedWidth(1000)
    user.qtbot.wait(20)
    layout = page.tools.layout()
    controls = [own for index in range(layout.count()) if (own := layout.itemAt(index).widget())]
    places = [own.geometry() for own in controls]
    assert all(own.accessibleName() and own.width() >= own.minimumSizeHint().width() for own in controls)
    assert places[-1].right() < 1000 and controls[0] is page.tree_button
    user.click(page.settings_button)
    user.qtbot.wait(20)
    assert [own.geometry() for own in controls] == places

    user.choose(page.preset, "cycling")
    user.click(user.panel("Pedalling").remedy_button)
    assert page.panel.title == "Cycles"
    user.settle()
    user.window.studies.open(Study.create(trials[0].parents[3] / "Empty").path)
    user.go_to("Review")
    user.click(page.record_button)
    assert user.shell.step == "Record"
