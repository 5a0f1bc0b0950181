"""A result replaces only what the program wrote for the same source, and nobody has edited.

`stored/v1/results.zip` holds a study of two subjects whose trials have the same name, and what ergomyo 0.1.0 wrote
for it and for S01's trial: tables under `envelope_hz=9`, those of trends left from another preset, and reports.
"""

import json
import os
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pypdf
import pytest
from PySide6.QtWidgets import QFileDialog
from python_calamine import CalamineWorkbook

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store import disk
from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.acquisition.store.study import Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.app import api
from ergomyo.app.request import Request
from ergomyo.app.studies import findings
from ergomyo.widgets.review.exchange_dialogs import ExportDialog
from tests.rigs import simulate

STORED = Path(__file__).parents[2] / "stored" / "v1"
FIRST, SECOND = (Path("Study", code, "first", "01-trial.h5") for code in ("S01", "S02"))
ONE_JOB = ("--jobs", 1)


@pytest.fixture(autouse=True)
def _among_released_results(tmp_path, monkeypatch):
    with zipfile.ZipFile(STORED / "results.zip") as archive:
        archive.extractall(tmp_path / "work")
    monkeypatch.chdir(tmp_path / "work")


@pytest.fixture
def refused(cli):
    """The command's message, having checked that it changed no file."""

    def run(*words):
        before = everything()
        message = cli.error(*words)
        assert everything() == before and "nothing was written" in message
        return message

    return run


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def edit(path, old, new):
    content = Path(path).read_bytes()
    assert old in content
    Path(path).write_bytes(content.replace(old, new, 1))


def other_study():
    """The same codes and names, with each subject's samples under the other's code."""
    other = Study.create(Path("Other"))
    for code, trial in (("S01", SECOND), ("S02", FIRST)):
        store_trial(read_trial(trial), other.add_subject(code).add_session("first").path / trial.name)
    return other.path


@pytest.mark.parametrize("out", ["tables", "trial.xlsx"])
def test_a_trials_tables_give_way_only_to_its_own(cli, refused, out):
    assert "not written by ergomyo for this recording" in refused("analyze", SECOND, "--out", out)
    ReviewLog(FIRST).add(UseCycle(at_s=5, used=False))
    assert cli("analyze", FIRST, "--out", out)[0] == 0
    assert "something other than this recording" in refused("analyze", SECOND, "--out", out)
    moved = Path("Study").rename("Moved") / "S01" / "first" / FIRST.name
    assert cli("analyze", moved, "--set", "envelope_hz=7", "--out", out)[0] == 0
    if out == "tables":
        assert json.loads(Path(out, "01-trial-cycles.csv.json").read_bytes())["settings"]["envelope_hz"] == 7
        assert not any(os.fsencode(Path.cwd().parent.name) in path.read_bytes() for path in Path(out).iterdir())
    else:
        assert ["envelope_hz", 7] in CalamineWorkbook.from_path(out).get_sheet_by_name("settings").to_python()


def test_stale_tables_go_but_not_those_of_others_or_edited_ones(cli):
    other = shutil.copy(SECOND, "01-trial-b.h5")
    api.analyze(other, out="tables")
    Path("tables/01-trial-knee.csv").write_text("mine")
    theirs = [name for name in names("tables") if name.startswith(("01-trial-b-", "01-trial-knee"))]
    for preset, gone in (("rowing-timing", "trends"), ("rowing-fatigue", "fes_plan")):
        assert Path(f"tables/01-trial-{gone}.csv").exists()
        api.analyze(FIRST, preset, out="tables")
        api.analyze(FIRST, preset, out=preset)
        assert names("tables") == sorted(names(preset) + theirs) and f"01-trial-{gone}.csv" not in names("tables")
    edit("tables/01-trial-trends.csv", b"VL_L", b"mine")
    api.analyze(FIRST, out="tables")
    assert b"mine" in Path("tables/01-trial-trends.csv").read_bytes()
    assert "01-trial-trend_values.csv" not in names("tables")


@pytest.mark.parametrize("by_this_release", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("cycles.csv", b"1,true,0.4,", b"1,true,0.5,"),
        ("onsets.csv", b"VL_L,", b"VL_L,1 "),
        ("onsets.csv", b"\xef\xbb\xbf", b""),
        ("cycles.csv.json", b'"preset"', b'"note": "mine", "preset"'),
    ],
)
def test_an_edited_table_is_the_users(refused, by_this_release, name, old, new):
    if by_this_release:
        api.analyze(FIRST, out="tables")
    edit(f"tables/01-trial-{name}", old, new)
    assert "edited" in refused("analyze", FIRST, "--out", "tables")


@pytest.mark.parametrize(("command", "out"), [(("analyze", FIRST), "trial.xlsx"), (("study", "Study"), "study.xlsx")])
def test_a_workbook_that_the_user_has_saved_is_refused_before_the_analysis(refused, monkeypatch, command, out):
    api.analyze(FIRST, out="new.xlsx")
    for name in (out, "new.xlsx"):
        book = openpyxl.load_workbook(name)
        book["settings"]["D1"] = "mine"
        book.save(name)
    openpyxl.Workbook().save("budget.xlsx")
    shutil.copy(SECOND, "recording.xlsx")
    monkeypatch.setattr(Request, "analyse", pytest.fail)
    monkeypatch.setattr(findings, "analysed", pytest.fail)
    for name in (out, "new.xlsx", "budget.xlsx", "recording.xlsx"):
        assert name in refused(*command, "--out", name)


@pytest.mark.parametrize("out", ["study-tables", "study.xlsx"])
def test_a_studys_tables_give_way_only_to_its_own(cli, refused, out):
    other = other_study()
    assert "for this study" in refused("study", other, "--out", out, *ONE_JOB)
    for trial in (FIRST, SECOND):
        ReviewLog(trial).add(UseCycle(at_s=5, used=False))
    assert cli("study", Path("Study").rename("Moved"), "--out", out, *ONE_JOB)[0] == 0
    assert "other than this study" in refused("study", other, "--out", out, *ONE_JOB)
    shutil.copytree("Moved", "Copy")
    shutil.rmtree("Copy/S02")
    Path("Copy/S01").rename("Copy/S09")
    assert cli("study", "Copy", "--out", out, *ONE_JOB)[0] == 0


def test_a_studys_stale_tables_go_and_a_trials_stay():
    api.analyze(FIRST, out="study-tables")
    trials = [name for name in names("study-tables") if name.startswith("01-trial-")]
    for preset, has_onsets in (("rowing-knee", False), ("rowing-timing", True), ("rowing-knee", False)):
        for out in ("study-tables", preset):
            api.study("Study", preset, out=out, jobs=1)
        assert names("study-tables") == sorted(names(preset) + trials)
        assert ("01-onset-of-cycle-means.csv" in names("study-tables")) == has_onsets


def test_a_released_study_table_that_was_changed_later_is_the_users(refused):
    edit("study-tables/contents.csv", b"Onsets", b"Starts")
    hour_later = Path("study-tables/contents.csv.json").stat().st_mtime + 3600
    os.utime("study-tables/contents.csv", (hour_later, hour_later))
    assert "contents.csv" in refused("study", "Study", "--out", "study-tables")


def test_a_table_that_cannot_be_replaced_leaves_all_as_they_were(cli, monkeypatch):
    before, rename = everything(), Path.rename

    def open_in_excel(path, target):
        if path.name == "01-trial-onsets.csv":
            raise PermissionError(13, "in use")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", open_in_excel)
    monkeypatch.setattr(disk, "PATIENCE_S", 0)
    assert "close it there" in cli.error("analyze", FIRST, "--out", "tables")
    assert everything() == before


@pytest.mark.parametrize("out", ["trial.html", "trial.pdf"])
def test_a_report_gives_way_only_to_its_own(cli, refused, out):
    for other in (SECOND, FIRST.parent, "Study"):
        refused("report", other, "--out", out)
    for _ in range(2):
        assert cli("report", FIRST, "--preset", "rowing-knee", "--out", out)[0] == 0
    if out.endswith("pdf"):
        assert "Subject S01" in pypdf.PdfReader(out, strict=True).pages[0].extract_text()
    assert "something other than" in refused("report", other_study() / "S01" / "first" / FIRST.name, "--out", out)
    edit(out, b"Subject", b"Patient")
    assert "has been edited" in refused("report", FIRST, "--out", out)


def test_a_released_report_moves_with_its_study(refused):
    refused("report", other_study(), "--out", "Study/report.html")
    Path("Study").rename("Moved")
    api.study("Moved", jobs=1)
    api.report("Moved", "Moved/report.html")
    assert "<h1>Moved</h1>" in Path("Moved/report.html").read_text("utf-8")


def test_a_reference_gives_way_only_to_one_of_its_controls(refused):
    first, other = (simulate(Path(), name, 9, "cyclist", rpm=60, passive_s=0) for name in "ab")
    shutil.copy(STORED / "Pilot" / "controls.json", "controls.json")
    refused("reference", other, "--out", "controls.json")
    api.reference([first], "controls.json", settings={"synergy_starts": 1})
    assert "other than this set of controls" in refused("reference", other, "--out", "controls.json")
    api.reference([other, first], "controls.json", settings={"synergy_starts": 1})
    assert json.loads(Path("controls.json").read_bytes())["sources"] == ["b.h5", "a.h5"]


def test_the_file_beside_an_export(refused):
    Path("mine.csv.json").write_text('{"format_version": 1}')
    assert "mine.csv.json" in refused("export", FIRST, "--format", "csv", "--out", "mine.csv")
    refused("export", STORED / "Pilot" / "imported.h5", "--format", "csv", "--out", "export.csv")
    for _ in range(2):
        api.export(FIRST, "csv", "export.csv")
        Path("export.csv").unlink()
    refused("export", SECOND, "--format", "csv", "--out", "export.csv")


def test_bids_adds_and_replaces_nothing(cli):
    api.export(FIRST, "bids", "bids")
    Path("bids/README").write_text("mine")
    for path in Path("bids/sub-S01/emg").iterdir():
        path.rename(path.with_name(path.name.replace("trial", "Trial")))
    before = everything()
    api.export(FIRST, "bids", "bids")
    assert before.items() <= everything().items() and list(Path("bids").rglob("*run-2_emg.bdf"))
    Path("bids/dataset_description.json").unlink()
    assert "neither empty nor" in cli.error("export", FIRST, "--format", "bids", "--out", "bids")
    assert Path("bids/README").read_text() == "mine"


def test_the_window_replaces_what_was_confirmed_but_no_recording_or_side_file(user):
    def save_as(name):
        user.dialog(QFileDialog).setOption(QFileDialog.Option.DontConfirmOverwrite)
        user.pick_file(Path(name).absolute())
        return user.notice

    def table(name):
        user.click(user.panel("Cycles").table_button)
        return save_as(name)

    Path("raw.csv").write_text("time (s),VL\n0,1\n0.001,2\n0.002,3\n")
    Path("mine.csv").write_text("notes")
    Path("side.csv.json").write_text("{}")
    shutil.copy(SECOND, "renamed.csv")
    user.review(FIRST.absolute())
    before = everything()
    assert "is a recording" in table("raw.csv") and "is a recording" in table("renamed.csv")
    assert "side.csv.json was not written" in table("side.csv")
    user.menu("Export this trial")
    user.click(user.dialog(ExportDialog).export_button)
    assert "is a recording" in save_as("raw.csv")
    user.go_to("Devices")
    user.click(user.shell.devices.simulator_button)
    user.click(user.shell.devices.save_button)
    assert "is a recording" in save_as(SECOND) and everything() == before

    user.go_to("Review")
    assert "Saved" in table("mine.csv") and "Saved" in table("mine.csv")
    assert Path("mine.csv").read_text("utf-8-sig").startswith("cycle,")
    user.menu("Save all its results")
    assert "Saved" in save_as("study.xlsx") and "cycles" in CalamineWorkbook.from_path("study.xlsx").sheet_names
