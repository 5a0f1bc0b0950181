"""The fatigue, cycling and MMG presets in the window."""

import json

import pytest
from PySide6.QtCore import Qt

from ergomyo.app import api
from ergomyo.widgets.review.choice_dialogs import BipolarDialog, ControlsDialog
from tests.pixels import share_near
from tests.rigs import simulate
from tests.signals import BODY, planted_rowing, write_csv


def visit_everything(user):
    """Every offered panel in every view and with every table. Returns those that had a result."""
    shown = set()
    for title in user.offered_panels():
        panel = user.panel(title)
        assert panel.result or panel.message.text()
        for box in (*panel.choices.values(), panel.table_choice) if panel.result else ():
            for index in reversed(range(min(box.count(), 5) if box.isVisible() else 0)):
                user.choose(box, box.itemData(index))
                panel.grab()
            shown.add(title)
    return shown


def test_rowing_fatigue(user, tmp_path):
    path = simulate(tmp_path, "row", 50, "fatiguing-rower", failure_s=36, muscles="second")
    user.review(path)
    assert "Fatigue" not in user.offered_panels()
    user.choose(user.shell.review.preset, "rowing-fatigue")
    assert visit_everything(user) >= {"Fatigue", "Synergies", "Trends", "Profiles", "Onsets"}
    printed = api.analyze(path)
    assert user.rows("Fatigue", table="fatigue") == printed["fatigue"]["muscles"]
    assert user.rows("Synergies", table="synergy_matches") == printed["synergy_matches"]
    assert share_near(user.shell.review.panel.figure.grab().toImage(), "#a23b9c") > 0.005


def test_building_a_reference_and_drawing_a_patient_against_it(user, tmp_path):
    session = user.set_up_subject(tmp_path, {})
    simulate(session, "01-control", 24, "cyclist", rpm=60, passive_s=8)
    patient = simulate(tmp_path, "patient", 24, "cyclist", rpm=60, passive_s=8, paretic_side="right", seed=2)
    user.review(patient)
    user.click(user.panel("Pedalling").controls[0])
    dialog = user.dialog(ControlsDialog)
    dialog.list.item(0).setCheckState(Qt.CheckState.Checked)
    user.click(dialog.build_button)
    user.pick_file(tmp_path / "controls.json")
    user.settle()

    legs = user.rows("Pedalling", "leg")
    assert legs["right"]["area_symmetry"] < 0.7 < legs["left"]["area_symmetry"]
    assert len(user.shell.review.panel.figure.plots) == 5
    assert api.analyze(patient)["settings"]["reference_file"] == "controls.json"
    assert visit_everything(user) >= {"Pedalling", "Synergies", "Profiles", "Bilateral"}
    assert user.panel("Profiles").choices["axis"].findData("polar") >= 0
    assert [row["rank"] for row in user.rows("Synergies", table="synergies")] == [4, 2]


def test_dragging_an_mmg_segment(user, tmp_path):
    path = simulate(tmp_path, "hold", 48, "quadriceps", failure_s=40)
    user.review(path)
    assert "MMG fatigue" in visit_everything(user)
    assert [round(row["final_peak_hz"]) for row in user.rows("MMG fatigue")] == [6, 6, 6]
    panel = user.shell.review.panel
    user.drag(panel.figure, panel.figure.plots[0], (35, 15), (14, 15))
    assert [round(row["final_peak_hz"]) for row in user.rows("MMG fatigue")] == [11, 11, 11]
    assert api.analyze(path)["hold"]["final_s"] == pytest.approx([12, 16], abs=0.3)
    user.choose(panel.choices["values"], "ratio")
    user.click(user.shell.review.undo_button)
    assert round(user.rows("MMG fatigue")[0]["final_peak_hz"]) == 6


def test_bipolar_normalisation_and_a_goniometer(user, tmp_path):
    columns = planted_rowing(strokes=4)[0]
    columns["Knee angle (deg)"] = 40 + 190 * columns["Seat (m)"]
    user.review(write_csv(tmp_path / "a.csv", columns))
    user.click(user.shell.review.bipolar_button)
    dialog = user.dialog(BipolarDialog)
    user.type(dialog.name, "SOL_R")
    user.choose(dialog.plus, "BF_L")
    user.choose(dialog.minus, "TA_L")
    user.click(dialog.add_button)
    user.settle()
    user.change_settings(normalise="maximal_contraction", onset_rule="teager_kaiser")
    user.shell.review.settings.file_requested.emit("normalise_file")
    user.pick_file(tmp_path / "a.csv")
    profiles = user.rows("Profiles", "channel")
    assert (profiles["SOL_R"]["unit"], profiles["BF_L"]["quality"]) == ("% MVC", "excluded")
    user.click(user.shell.review.channels_button)
    user.settle()
    user.confirm_preview(SOL_R={"side": "left"})
    user.remeasure(BODY)
    assert len(user.rows("Knee", table="knee_errors")) == 11
    assert visit_everything(user) >= {"Knee", "Onsets"}


@pytest.mark.parametrize("preset", ["cycling", "mmg-fatigue", "rowing-fatigue", "walking", "emg-fatigue"])
def test_a_preset_on_a_trial_that_lacks_its_inputs_says_so(user, cli, tmp_path, preset):
    columns = {name: values[:3000] for name, values in planted_rowing()[0].items()}
    path = write_csv(tmp_path / "a.csv", columns)
    user.review(path)
    user.choose(user.shell.review.preset, preset)
    assert "Quality" in visit_everything(user) and "went wrong" not in user.warnings
    assert cli("analyze", path, "--out", tmp_path / "tables")[0] == 0


def test_clinical_fields_are_kept(user, tmp_path):
    session = user.set_up_subject(tmp_path, {})
    clinical = user.shell.subject.clinical
    user.shell.subject.form.tabs.setCurrentIndex(3)
    for key, text in (("stance_affected_pct", "58,5"), ("stance_unaffected_pct", "78"), ("motricity_index", "120")):
        user.type(clinical.form.editors[key], text)
    user.choose(clinical.form.editors["paretic_side"], "left")
    assert "Motricity Index (0-100) is '120" in clinical.message.text()
    user.restart()
    stored = json.loads((session.parent / "subject.json").read_text())
    assert (stored["clinical"]["stance_affected_pct"], stored["drafts"]) == (58.5, {"motricity_index": "120"})
    user.drop(session.parents[1])
    clinical = user.shell.subject.clinical
    assert clinical.form.values()["motricity_index"] == "120" and clinical.form.values()["paretic_side"] == "left"
    user.type(clinical.form.editors["motricity_index"], "72")
    clinical.form.editors["motricity_index"].editingFinished.emit()
    assert clinical.message.text().endswith("0.75")
