import sys

import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.importers.tables.subject_list import add_subjects
from ergomyo.acquisition.protocols.protocol import load_protocol
from ergomyo.acquisition.store.study import Study
from ergomyo.app import api
from ergomyo.widgets.review.exchange_dialogs import AlignDialog, ExportDialog, FolderDialog

PULSES_S = np.array([5.0, 9.3, 11.1, 30.7, 52.2])


def system(path, rate_hz, first_s, seconds, pulses_s=PULSES_S, ppm=0):
    """A recorder whose channel `Clock` holds the true time of each sample."""
    true_s = first_s + np.arange(seconds * rate_hz) / rate_hz / (1 + ppm / 1e6)
    sync = ((true_s[:, None] >= pulses_s) & (true_s[:, None] < pulses_s + 0.1)).any(axis=1)
    rows = np.column_stack((np.arange(len(true_s)) / rate_hz, true_s, sync))
    np.savetxt(path, rows, "%.6f", ",", header="time (s),Clock,Sync", comments="")
    return path


def worst_misalignment_s(path):
    times_s, true_s = api.samples(path, "Clock #2")
    return np.abs(times_s - true_s).max()


@pytest.mark.parametrize(("first_s", "ppm"), [(-3.21, 0), (7.77, 0), (1.5, 200)])
def test_a_second_system_is_aligned_by_its_pulses(tmp_path, cli, first_s, ppm):
    emg, other = system(tmp_path / "a.csv", 1000, 0, 60), system(tmp_path / "b.csv", 500, first_s, 60, ppm=ppm)
    code, printed, _ = cli("import", emg, "--add", other, "--out", tmp_path / "both.h5")
    assert code == 0 and ("drift" in printed) == bool(ppm) and worst_misalignment_s(tmp_path / "both.h5") < 0.002


def test_doubtful_pulses_are_refused_and_an_offset_settles_it(tmp_path, cli):
    regular, out = np.arange(1, 20, 2.0), tmp_path / "both.h5"
    emg, other = system(tmp_path / "a.csv", 200, 0, 20, regular), system(tmp_path / "b.csv", 100, 6, 8, regular)
    assert "several offsets" in cli("import", emg, "--add", other, "--out", out)[2]
    assert "do not match" in cli("import", emg, "--add", system(tmp_path / "c.csv", 100, 0, 20), "--out", out)[2]
    assert "does not overlap" in cli("import", emg, "--add", other, "--offset", 99, "--out", out)[2]
    assert cli("import", emg, "--add", other, "--offset", 6, "--out", out)[0] == 0 and worst_misalignment_s(out) < 1e-6
    assert "exists already" in cli("import", emg, "--out", out)[2]


def test_an_old_file_joins_the_study_and_leaves_it_again(user, real, tmp_path):
    session = user.set_up_subject(tmp_path)
    user.drop(real("bmc/Gait.c3d"))
    preview = user.window.previews.dialog
    user.describe(preview.table, "LVAS", kind="emg")
    user.describe(preview.table, "LVAS", side="left")
    user.click(preview.add_button)
    user.wait(lambda: user.window.review.result is not None)
    trial = user.window.review.result.trial
    assert (trial.name, trial.signal("LVAS").channel.kind, "shank_m" in trial.measurements) == (
        "01-Gait.h5",
        "emg",
        True,
    )

    user.menu("Export this trial")
    dialog = user.dialog(ExportDialog)
    user.choose(dialog.format, "bdf")
    user.click(dialog.export_button)
    user.pick_file(tmp_path / "gait")
    assert "Saved" in user.notice
    assert api.samples(tmp_path / "gait.bdf", "LVAS")[1] == pytest.approx(trial.signal("LVAS").raw, abs=1e-5)
    user.menu("Save all its results")
    user.pick_file(session / "results")
    assert (session / "results.xlsx").read_bytes().startswith(b"PK")


def test_a_mapping_is_saved_and_applied_to_a_folder(user, tmp_path, cli):
    folder = tmp_path / "old"
    folder.mkdir()
    # The first is kept for baselines, and the second cannot name a file on Windows.
    reserved, label = ("rest", "rest trial") if sys.platform == "win32" else ("con", "con")
    for name, header in (("a.csv", "c1,c2"), ("b.csv", "c1,c2"), (f"{reserved}.txt", "c1,c2"), ("d.csv", "x1,x2")):
        (folder / name).write_text(f"{header}\n" + "1.5,2.5\n3.5,4.5\n" * 50)
    user.menu("Import a folder")
    assert "Open a study" in user.notice
    session = user.set_up_subject(tmp_path)
    user.drop(folder / "a.csv")
    preview = user.window.previews.dialog
    preview.options.show_values({"rate_hz": 500})
    preview.options.edited.emit()
    user.settle()
    user.describe(preview.table, "c2", kind="seat_position")
    user.click(preview.save_button)
    user.pick_file(tmp_path / "lab")

    user.drop(folder / "b.csv")
    user.click(user.window.previews.dialog.mapping_button)
    user.pick_file(tmp_path / "lab.json")
    assert user.window.previews.dialog.table.channels[1].kind == "seat_position"
    user.window.previews.dismiss()

    user.menu("Import a folder")
    user.pick_file(folder)
    dialog = user.dialog(FolderDialog)
    user.click(dialog.mapping_button)
    user.pick_file(tmp_path / "lab.json")
    user.click(dialog.start_button)
    user.wait(lambda: dialog.progress.text() == "3 of 4 imported")
    assert "d.csv: There is no channel 'c2'" in dialog.outcomes.toPlainText()
    assert sorted(path.name for path in session.glob("*.h5")) == ["01-a.h5", "02-b.h5", f"03-{label}.h5"]
    code, _, error = cli("import", folder, "--mapping", tmp_path / "lab.json", "--out", tmp_path / "new")
    for path in (session / "02-b.h5", tmp_path / "new" / "b.h5"):
        seat = read_trial(path).signal("c2")
        assert (seat.rate_hz, seat.channel.kind, code, "d.csv" in error) == (500, "seat_position", 2, True)


def test_aligning_in_the_window(user, tmp_path):
    session = user.set_up_subject(tmp_path)
    user.review(system(tmp_path / "a.csv", 200, 0, 20))
    second = system(tmp_path / "b.csv", 100, 2.345, 15)
    user.menu("Align a second file")
    user.pick_file(second)
    user.confirm_preview()
    dialog = user.dialog(AlignDialog)
    user.type(dialog.offset, "soon")
    user.click(dialog.align_button)
    assert "not a number" in dialog.banner.message.text()
    dialog.offset.clear()
    user.click(dialog.align_button)
    user.wait(lambda: "by 3 pulses" in user.warnings)
    assert worst_misalignment_s(session / "01-a.h5") < 0.01


LIST = 'Code,Shank (cm),Thigh length,Group,Shoe size\nS01,42.9,412,Zürich,44\n\nS02,"40.5 cm",n/a,,\n'


@pytest.mark.parametrize(
    "content",
    [
        LIST.encode("utf-8-sig"),
        ("Pilot;;\n\n" + LIST.replace(",", ";").replace(".", ",").replace("\n", ";\r\n")).encode("cp1252"),
        LIST.replace(",", "\t").replace("Code", "SUBJECT").encode("utf-16"),
        LIST.replace(" (cm)", "").replace("size\n", "size\n,cm,mm,,\n").encode(),
    ],
)
def test_a_subject_list_as_people_save_it(tmp_path, content):
    study = Study.create(tmp_path / "Pilot")
    (tmp_path / "list.csv").write_bytes(content)
    assert add_subjects(study, tmp_path / "list.csv") == (["S01", "S02"], ["Shoe size"])
    first, second = (subject.sheet() for subject in study.subjects())
    assert (first.measurements["shank_m"], first.measurements["thigh_m"], first.clinical.group) == (
        0.429,
        0.412,
        "Zürich",
    )
    assert second.measurements["shank_m"] == 0.405 and "thigh_m" not in second.measurements


def test_one_bad_subject_adds_none(user, tmp_path):
    study = user.set_up_subject(tmp_path).parents[1]
    for text, cause in (
        ("code,shank\nA,429\nB,42.9", "line 3: Shank length is 42.9 mm"),
        ("code,shank\nA,429\n../x,429", "cannot be a subject code"),
        ("code,shank\nA,429,5", "more cells"),
        ("code\ns01", "exists already"),
        ("name\nA", "no column headed"),
        ("code,shank\nA,429\nB,430", "Added 2 subjects"),
    ):
        assert len(Study.open(study).subjects()) == 1
        (tmp_path / "list.csv").write_text(text)
        user.menu("Import a list of subjects")
        user.pick_file(tmp_path / "list.csv")
        assert cause in user.notice
    assert user.shell.subject.form.fields["shank_m"].text() == "429"


def test_a_protocol_in_a_doubtful_code_page_is_refused(tmp_path):
    path = tmp_path / "p.toml"
    path.write_bytes('title = "Grüße"\n[[step]]\nkind = "rest"'.encode("cp1252"))
    assert load_protocol(path).title == "Grüße"
    path.write_bytes('title = "Гребля"\n[[step]]\nkind = "rest"'.encode("cp1251"))
    with pytest.raises(api.InputError, match="line 1 depends on it"):
        load_protocol(path)
