import subprocess
import sys

import pypdf
import pytest
from PySide6.QtWidgets import QFileDialog

from ergomyo.analysis.figures.chart import Chart, Plot
from ergomyo.analysis.figures.marks import Line, Trace
from ergomyo.analysis.model.extremes import Drawable
from ergomyo.widgets.controls.basic import button
from ergomyo.widgets.plots.save_dialog import SaveDialog
from tests.app.figures.paper import Svg
from tests.pixels import share_near

PLOTS = [Plot(name, "Cycle (%)", "EMG (µV)", [Line([0, 100], [0, 1], "left")]) for name in ("VL", "BF", "<b>TA")]
CHART = Chart("Mean of <b>12</b> cycles.", PLOTS)


@pytest.fixture
def offering(user, tmp_path):
    def make(chart=CHART):
        made = button("Save plot…", lambda: user.window.figures.offer(chart, True, tmp_path / "profiles"))
        made.setParent(user.shell)
        made.show()
        return made

    return make


def opened(user, control):
    user.click(control)
    user.settle()
    return user.dialog(SaveDialog)


def test_the_file_is_as_chosen_and_the_choices_are_remembered(user, offering, tmp_path):
    user.save_plot(offering(), tmp_path / "a", width_mm=85, font_pt=9, without=["BF"])
    [page] = pypdf.PdfReader(tmp_path / "a.pdf").pages
    text = page.extract_text()
    assert float(page.mediabox.width) == pytest.approx(85 / 25.4 * 72)
    assert "VL" in text and "<b>TA" in text and "BF" not in text and "SIMULATED DATA" in text
    assert user.notice == f"Saved {tmp_path / 'a.pdf'}."

    user.save_plot(offering(), tmp_path / "b.SVG")
    svg = Svg((tmp_path / "b.SVG").read_bytes())
    assert svg.width == pytest.approx(85 / 25.4 * 72) and " 9px" in svg["BF"].style


def test_the_preview_is_white_paper_that_scrolls_and_tells_its_size(user, offering, tmp_path):
    user.menu("Dark theme")
    dialog = opened(user, offering())
    user.click(dialog.narrow_button)
    user.choose(dialog.format, "svg")
    picture = dialog.preview.pixmap().toImage()
    assert share_near(picture, "#ffffff") > 0.8 and share_near(picture, "#0072b2") > 0
    user.wait(dialog.preview_area.verticalScrollBar().isVisible)
    assert dialog.width() < 1366 and dialog.height() < 700
    assert dialog.caption.toPlainText() == "Mean of <b>12</b> cycles."
    told = dialog.status.text()
    user.click(dialog.save_button)
    user.pick_file(tmp_path / "a")
    assert told == f"85 × {Svg((tmp_path / 'a.svg').read_bytes()).height / 72 * 25.4:.0f} mm"


def test_save_is_of_the_newest_choice(user, offering, tmp_path):
    dialog = opened(user, offering())
    user.click(dialog.save_button)
    user.click(dialog.narrow_button)
    user.pick_file(tmp_path / "a.svg")
    assert Svg((tmp_path / "a.svg").read_bytes()).width == pytest.approx(85 / 25.4 * 72)


def test_what_cannot_be_saved_says_why(user, offering, tmp_path):
    dialog = opened(user, offering())
    user.click(dialog.none_button)
    assert dialog.status.text() == "Tick at least one panel." and not dialog.save_button.isEnabled()
    user.click(dialog.all_button)
    user.type(dialog.width_mm, 900)
    user.settle()
    assert "expected 40-500 mm" in dialog.status.text() and not dialog.save_button.isEnabled()
    user.click(dialog.wide_button)
    user.click(dialog.save_button)
    user.pick_file(tmp_path / "a.jpg")
    assert "should end in .pdf or .svg or .png" in user.notice and dialog.isVisible()
    assert not list(tmp_path.glob("a.*"))


def test_an_error_while_drawing_is_a_message_and_spares_the_old_file(user, offering, tmp_path):
    samples = {"VL": [[0, 1], [0, 1]]}
    trace = Trace(Drawable(lambda *_: samples["VL"], 2, 1, 0))
    dialog = opened(user, offering(Chart("", [Plot("", "Time (s)", "VL", [trace])])))
    samples.clear()
    (tmp_path / "a.pdf").write_text("old")
    user.click(dialog.save_button)
    user.dialog(QFileDialog).setOption(QFileDialog.Option.DontConfirmOverwrite)
    user.pick_file(tmp_path / "a.pdf")
    assert "KeyError" in user.notice and (tmp_path / "a.pdf").read_text() == "old"
    user.click(dialog.narrow_button)
    user.settle()
    assert "KeyError" in dialog.status.text() and not dialog.save_button.isEnabled()


def test_a_second_offer_replaces_the_first_in_mid_drawing(user, offering):
    user.click(offering())
    dialog = opened(user, offering(Chart("", PLOTS[:1])))
    assert [each for each in user.window.findChildren(SaveDialog) if each.isVisible()] == [dialog]
    assert dialog.panels.count() == 1 and dialog.status.text().startswith("170 × ")


def test_the_window_starts_without_matplotlib():
    code = "import sys, ergomyo.app.window.main_window; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
