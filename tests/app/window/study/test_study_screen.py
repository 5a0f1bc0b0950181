import shutil

import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPointF

from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.study import Study
from ergomyo.app import api
from ergomyo.app.studies import workers
from ergomyo.widgets.study.dialogs import SettingsDialog
from tests.studies import small_study
from tests.user import LEFT


@pytest.fixture
def study(user, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "MOST_WORKERS", 1)
    path = small_study(tmp_path, "walking", 3)
    user.drop(path)
    user.go_to("Study")
    return path


def show(user, title):
    tabs = user.shell.study.tabs
    index = [tabs.tabText(k) for k in range(tabs.count())].index(title)
    user.qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
    user.settle()
    return user.shell.study.result


def test_from_an_outlier_to_its_trial_and_back(user, study):
    page = user.shell.study
    assert page.preset.currentData() == "walking" and [row[2] for row in page.grid.table.rows] == ["○ not analysed"] * 3
    result = show(user, "Durations")
    assert (
        result.table.table.records()[0]["F"]
        == api.study(study)["results"][3]["tables"]["Duration: ANOVA, 3 subjects"][0]["F"]
    )

    user.qtbot.wait(50)
    plot = result.figure.plots[0]
    dots = [dot for item in plot.items if isinstance(item, pg.ScatterPlotItem) for dot in item.points()]
    highest = max(dots, key=lambda dot: dot.pos().y()).pos()
    user.qtbot.mouseClick(
        result.figure.viewport(), LEFT, pos=result.figure.mapFromScene(plot.vb.mapViewToScene(QPointF(highest)))
    )
    user.settle()
    longest = max(
        (row for row in api.study(study)["values"] if row["measure"] == "duration_pct"), key=lambda row: row["value"]
    )
    assert user.shell.step == "Review" and user.window.review.path == study / longest["trial"]

    quality = user.panel("Quality")
    user.tick(quality.table, 0, 1)
    user.go_to("Study")
    assert f"Subject {longest['subject']} is left out, for lack of muscle GM." in result.notes.toPlainText()
    assert [entry.source for entry in user.window.groups.entries if not entry.was_cached] == [longest["trial"]]


def test_keeping_conditions_settings_and_cancel(user, study):
    page = user.shell.study
    user.qtbot.mouseClick(page.analyse_button, LEFT)
    user.click(page.busy.cancel_button)
    assert not user.window.is_busy
    user.click(page.analyse_button)
    user.settle()
    assert [row[2] for row in page.grid.table.rows] == ["✓ good"] * 3

    user.tick(page.trials, 1, 0)
    assert page.grid.table.rows[1][2] == "missing" and ReviewLog(study / "S02/example/02-level.h5").kept is False
    page.trials.selectRow(0)
    user.type(page.condition, "slow")
    user.click(page.rename_button)
    user.settle()
    assert [column.title for column in page.grid.table.columns] == ["Subject", "Group", "slow"]

    user.click(page.settings_button)
    dialog = user.dialog(SettingsDialog)
    for text in ("-1", "12,5"):
        user.type(dialog.form.editors["envelope_hz"], text)
        user.click(dialog.apply_button)
        assert dialog.isVisible() == (text == "-1")
    user.settle()
    assert api.study(study)["settings"]["envelope_hz"] == 12.5


def test_over_time_and_saving(user, study, tmp_path):
    page, subject = user.shell.study, Study(study).subjects()[0]
    shutil.copyfile(study / "S02/example/02-level.h5", subject.add_session("later").next_path("level"))
    show(user, "Any measure")
    user.choose(page.measure, "cycle_s")
    result = show(user, "Over time")
    user.choose(page.subject, "S01")
    strides = [row["value"] for row in api.study(study)["values"] if row["measure"] == "cycle_s"]
    assert result.table.table.rows == ((*strides[:2], strides[1] - strides[0]),)

    user.save_plot(result.plot_button, tmp_path / "figure.pdf", width_mm=85)
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    for control, name, start in (
        (result.table_button, "table.csv", b"\xef\xbb\xbfsession example"),
        (page.tables_button, "all.xlsx", b"PK"),
    ):
        user.click(control)
        user.pick_file(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    user.menu("On this session")
    user.pick_file(tmp_path / "session.html")
    assert "Saved" in user.notice and "SIMULATED DATA" in (tmp_path / "session.html").read_text(encoding="utf-8")
