import csv
import itertools
import threading
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDesktopServices, QImage
from PySide6.QtSvg import QSvgRenderer

from ergomyo.analysis.methods.spectra import compute as spectra
from ergomyo.app import api
from ergomyo.app.error_log import log_path
from ergomyo.widgets.shell import KeysDialog
from tests.pixels import share_near
from tests.signals import BODY, PERIOD, planted_rowing, write_csv

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def path(user, tmp_path):
    path = write_csv(tmp_path / "planted.csv", planted_rowing(strokes=5)[0])
    user.review(path)
    return path


def on_screen(panel, x, y):
    return panel.figure.mapFromScene(panel.figure.plots[-1].vb.mapViewToScene(QPointF(x, y)))


def drag(user, panel, handle, to_s):
    user.drag(panel.figure, panel.figure.plots[-1], handle.pos(), (to_s, handle.pos().y()))


def test_corrections_change_the_numbers_survive_a_restart_and_can_be_undone(user, path):
    original, before = path.read_bytes(), user.rows("Onsets", "channel")
    panel = user.panel("Onsets")
    handle = panel.figure.plots[-1].handles.points()[1]
    drag(user, panel, handle, handle.pos().x() - 0.5)
    moved = user.rows("Onsets", "channel")["BF_L"]
    assert moved["moved"] == 1
    assert moved["duration_pct"] - before["BF_L"]["duration_pct"] == pytest.approx(100 * 0.5 / PERIOD / 5, abs=0.3)

    user.tick(user.panel("Cycles").table, 3, 1)
    user.tick(user.panel("Quality").table, 3, 1)
    user.change_settings(onset_sd="4,5")
    corrected = user.rows("Onsets", "channel")
    assert (corrected["BF_L"]["cycles"], corrected["VL_L"]["onset_pct"]) == (4, None)
    assert "excluded" in user.rows("Bilateral", "muscle")["VL"]["status"]
    assert [m["onset_pct"] for m in api.analyze(path)["muscles"]] == [row["onset_pct"] for row in corrected.values()]
    assert api.analyze(path, corrections=False)["muscles"][0]["onset_pct"] == before["BF_L"]["onset_pct"]

    user.restart()
    user.review(path)
    assert user.rows("Onsets", "channel") == corrected
    for _ in range(4):
        user.press(Qt.Key.Key_Z, CONTROL)
    assert user.rows("Onsets", "channel") == before
    assert not user.shell.review.undo_button.isEnabled()
    user.click(user.shell.review.redo_button)
    assert user.rows("Onsets", "channel")["BF_L"] == moved
    assert path.read_bytes() == original


def test_an_onset_cannot_pass_its_offset(user, path):
    panel = user.panel("Onsets")
    handle = panel.figure.plots[-1].handles.points()[1]
    drag(user, panel, handle, handle.pos().x() + 1.2)
    assert "before its offset" in user.notice and not user.shell.review.undo_button.isEnabled()


def test_a_double_click_excludes_a_cycle_and_the_zoom_stays(user, path):
    panel = user.panel("Traces")
    panel.figure.plots[-1].setXRange(9, 14, padding=0)
    user.qtbot.wait(50)
    user.qtbot.mouseDClick(panel.figure.viewport(), LEFT, pos=on_screen(panel, 11.7, 0))
    user.qtbot.mouseRelease(panel.figure.viewport(), LEFT, pos=on_screen(panel, 11.7, 0))
    user.settle()
    assert panel.figure.plots[0].viewRange()[0] == [9, 14]
    assert [row["start_s"] for row in user.rows("Cycles") if "user" in row["reason"]] == [pytest.approx(10, abs=0.02)]


def test_a_bad_setting_is_refused_where_it_was_typed(user, path):
    user.change_settings(band_low_hz=900)
    page = user.shell.review
    assert "must be below" in page.settings_problem.message.text()
    assert page.settings.values()["band_low_hz"] == "900" and not page.undo_button.isEnabled()


def test_progress_cancel_and_the_newest_request_wins(user, path, monkeypatch):
    reached, release = threading.Event(), threading.Event()
    real = spectra.spectrogram

    def held_up(*arguments, **options):
        reached.set()
        assert release.wait(60)
        return real(*arguments, **options)

    monkeypatch.setattr(spectra, "spectrogram", held_up)
    page = user.shell.review
    page.tabs.setCurrentWidget(page.panels["Wavelets"])
    user.wait(lambda: reached.is_set() and page.busy.progress.text() == "Wavelets 0 %")
    user.click(page.busy.cancel_button)
    assert page.panel.message.text() == "Cancelled."
    user.click(page.panel.compute_button)
    page.tabs.setCurrentWidget(page.panels["Profiles"])
    release.set()
    user.settle()
    assert page.panels["Wavelets"].result is None and page.panels["Profiles"].result is not None


def test_an_error_in_a_calculation_is_a_message(user, path, monkeypatch):
    monkeypatch.setattr(spectra, "spectrogram", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in user.panel("Wavelets").message.text()
    assert user.rows("Cycles")


@pytest.mark.parametrize("dark", [False, True])
def test_every_panel_draws_and_saves_its_table_and_plot(user, path, tmp_path, dark):
    user.remeasure(BODY)
    if dark:
        user.menu("Dark theme")
    left, neutral = ("#56b4e9", "#7fbfab") if dark else ("#0072b2", "#4d7f70")
    inks = {
        "Traces": neutral,
        "Profiles": left,
        "Onsets": left,
        "Bursts": "#e08ad8" if dark else "#a23b9c",
        "Wavelets": "#440154",
        "Trends": left,
        "FES plan": left,
    }
    on_paper = {**dict.fromkeys(inks, "#0072b2"), "Traces": "#4d7f70", "Bursts": "#a23b9c", "Wavelets": "#440154"}
    for title in user.offered_panels():
        panel = user.panel(title)
        user.click(panel.table_button)
        user.pick_file(tmp_path / f"{title}.csv")
        rows = list(csv.reader((tmp_path / f"{title}.csv").read_text("utf-8-sig").splitlines()))
        assert len(rows) == len(panel.table.table.rows) + 1 > 1
        assert share_near(panel.figure.grab().toImage(), inks.get(title, neutral)) > 2e-4, title
        # Paper is white under either theme, so one format for each will do.
        user.save_plot(panel.plot_button, saved := tmp_path / f"{title}.{'svg' if dark else 'png'}", width_mm="85")
        user.wait(saved.exists)
        if dark:
            assert on_paper.get(title, "#4d7f70") in saved.read_text("utf-8") or title == "Wavelets", title
            assert QSvgRenderer(str(saved)).isValid() and "<text" in saved.read_text("utf-8"), title
        else:
            picture = QImage(str(saved))
            assert abs(picture.width() - 85 / 25.4 * 600) < 1
            assert share_near(picture, on_paper.get(title, "#4d7f70")) > 2e-4, title


def test_a_table_cannot_replace_the_recording(user, path, monkeypatch):
    from ergomyo.app.window.review import tools

    original = path.read_bytes()
    monkeypatch.setattr(tools, "ask_save", lambda *arguments: arguments[-1](path))
    user.click(user.panel("Cycles").table_button)
    assert "recording itself" in user.notice and path.read_bytes() == original


def test_a_file_without_times_asks_for_its_rate_and_remembers_it(user, tmp_path):
    columns = planted_rowing(strokes=4)[0]
    path = write_csv(tmp_path / "untimed.csv", {"<b>a{x}": columns["Handle (m)"], "b": columns["BF_L (uV)"]})
    user.drop(path)
    dialog = user.window.previews.dialog
    assert "State the rate below" in dialog.banner.message.text()
    user.type(dialog.options.editors["rate_hz"], "2000")
    user.qtbot.keyClick(dialog.options.editors["rate_hz"], Qt.Key.Key_Return)
    user.settle()
    user.confirm_preview(**{"<b>a{x}": {"kind": "handle_position"}, "b": {"kind": "emg"}})
    assert np.diff([row["start_s"] for row in user.rows("Cycles") if row["used"]]) == pytest.approx(PERIOD, abs=0.01)
    assert "<b>a{x}" in user.shell.review.panel.figure.plots[0].getAxis("left").label.toPlainText()
    assert api.info(path)["channels"][1]["kind"] == "emg"


def test_the_window_fits_a_small_screen(user, path):
    user.click(user.shell.review.settings_button)
    for title in user.offered_panels():
        user.panel(title)
    least = user.window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 700

    user.change_settings(hum_ratio=1.01)
    user.click(user.shell.review.settings_button)
    for title in ("Onsets", "Quality"):
        table = user.panel(title).table
        user.wait(lambda table=table: not table.horizontalScrollBar().maximum())
    row, advice = max(enumerate(own["detail"] for own in table.table.records()), key=lambda own: len(own[1]))
    cell = table.visualRect(table.model().index(row, len(table.table.columns) - 1))
    lines = cell.height() // table.fontMetrics().height()
    assert "mains notch" in advice and table.fontMetrics().horizontalAdvance(advice) < lines * cell.width()


def test_the_tabs_stay_side_by_side_when_the_preset_changes(user, path):
    user.choose(user.shell.review.preset, "cycling")
    bar = user.shell.review.tabs.tabBar()
    boxes = [bar.tabRect(index) for index in range(bar.count()) if bar.isTabVisible(index)]
    assert all(box.width() > 0 for box in boxes) and all(
        a.right() + 1 == b.left() for a, b in itertools.pairwise(boxes)
    )


def test_the_help_menu_opens_the_log_and_the_keys(user, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()) or True)
    log_path().parent.mkdir(exist_ok=True)
    log_path().write_text("an error")
    user.menu("Open the error log")
    user.menu("Keys")
    manual = (Path(__file__).parents[4] / "docs" / "shortcuts.md").read_text(encoding="utf-8")
    listed = [
        tuple(cell.strip() for cell in line.split("|")[1:-1]) for line in manual.partition("---|\n")[2].splitlines()
    ]
    assert opened == [log_path().as_posix()] and list(user.dialog(KeysDialog).table.table.rows) == listed
