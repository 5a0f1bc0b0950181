import csv
import json
import os
import subprocess
import sys

import pytest

from ergomyo.app import api
from tests.signals import planted_rowing, write_csv


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("cli") / "planted.csv", planted_rowing(strokes=4)[0])


def test_the_public_names():
    assert api.__all__ == [
        "InputError",
        "analyze",
        "anova",
        "export",
        "import_file",
        "import_folder",
        "info",
        "protocol",
        "record",
        "recover",
        "reference",
        "report",
        "samples",
        "simulate",
        "study",
        "synergies",
        "verify",
    ]


def test_python_gives_what_the_command_prints(cli, table):
    printed = cli.json("analyze", table, "--preset", "rowing-timing", "--rest", "0:4,5", "--set", "envelope_hz=7,5")
    assert printed == api.analyze(table, "rowing-timing", rest=(0, 4.5), settings={"envelope_hz": 7.5})
    assert printed["settings"]["envelope_hz"] == 7.5
    assert cli.json("info", table) == api.info(table)
    assert [path.name for path in table.parent.iterdir()] == ["planted.csv"]


def test_the_keys_that_scripts_rely_on(cli, table):
    assert cli.json("info", table)["channels"][0].keys() >= {
        "name",
        "kind",
        "unit",
        "rate_hz",
        "samples",
        "missing",
        "mean",
        "rms",
    }
    result = cli.json("analyze", table)
    assert result.keys() >= {"cycles", "muscles", "bilateral", "knee", "wavelets", "settings", "warnings", "version"}
    assert result["cycles"][0].keys() >= {"start_s", "turn_s", "end_s", "used", "reason"}
    assert result["muscles"][0].keys() >= {
        "channel",
        "quality",
        "onset_pct",
        "offset_pct",
        "duration_pct",
        "peak_pct",
        "variance_ratio",
    }
    assert result["bilateral"][0].keys() >= {"muscle", "r", "slope"}
    assert result["wavelets"][0].keys() >= {"channel", "centres_hz", "initial_rms", "final_rms"}


def test_text_output_names_simulated_data(cli, tmp_path):
    code, out, _ = cli(
        "record", "--rig", "simulated-rowing", "--seconds", 12, "--out", tmp_path / "a.h5", "--speed", 50
    )
    assert code == 0 and out.startswith("recording")
    for command, heading in (("info", "rate_hz"), ("analyze", "Angle at the catch")):
        out = cli(command, tmp_path / "a.h5")[1]
        assert "SIMULATED" in out and heading in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--preset rowing", "Choose from: cycling"),
        ("--channel VL=emg", "Did you mean 'VL_R'"),
        ("--channel VL_L=muscle", "no kind 'muscle'"),
        ("--channel VL_L", "should read NAME=KIND"),
        ("--channel VL_L=emg,flip", "neither 'invert'"),
        ("--channel VL_L=emg,scale=0", "erase"),
        ("--set envelope=5", "Did you mean 'envelope_hz'"),
        ("--set envelope_hz=fast", "'envelope_hz' is 'fast'"),
        ("--set envelope_hz=nan", "finite"),
        ("--set band_low_hz=500", "must be below band_high_hz"),
        ("--set thigh_m=412", "in mm where metres"),
        ("--rest 5", "START:END"),
        ("--rest 5:1", "must be below"),
        ("--rest 100:105", "within the trial"),
        ("--colour", "unrecognized"),
    ],
)
def test_bad_arguments(cli, table, words, message):
    assert message in cli.error("analyze", table, *words.split())


def test_bad_files(cli, tmp_path):
    assert "no such file" in cli.error("info", tmp_path / "none.csv")
    assert "is a folder" in cli.error("info", tmp_path)
    assert "no such file" in cli.error("recover", tmp_path / "none.h5")
    assert "The commands are" in cli.error("analyse")
    record = ("record", "--rig", "simulated-rowing", "--out")
    assert "no such file or folder" in cli.error(*record, tmp_path / "none" / "a.h5", "--seconds", 1)
    assert "more than 0" in cli.error(*record, tmp_path / "a.h5", "--seconds", -1)


def test_tables_keep_names_as_text_and_carry_their_settings(cli, tmp_path):
    columns = planted_rowing(strokes=4)[0]
    columns["=1+1 (uV)"] = columns["BF_L (uV)"]
    result = cli.json("analyze", write_csv(tmp_path / "a.csv", columns), "--out", tmp_path / "out")
    rows = list(csv.DictReader((tmp_path / "out" / "a-onsets.csv").read_text("utf-8-sig").splitlines()))
    assert rows[-1]["channel"] == "'=1+1"
    assert float(rows[0]["onset_pct"]) == pytest.approx(result["muscles"][0]["onset_pct"])
    assert json.loads((tmp_path / "out" / "a-onsets.csv.json").read_text())["settings"] == result["settings"]


def test_only_the_window_loads_qt(table, tmp_path):
    record = ["record", "--rig", "simulated-rowing", "--seconds", "0.1", "--out", str(tmp_path / "a.h5")]
    calls = [["info", str(table)], ["analyze", str(table)], record, ["recover", record[-1]]]
    script = (
        f"import sys; from ergomyo.app.cli import main; sys.exit(any(map(main, {calls})) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_demo_runs_off_screen(tmp_path):
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "QT_QPA" not in key}
    command = [sys.executable, "-m", "ergomyo.app.cli"]
    demo = subprocess.run([*command, "demo"], cwd=tmp_path, env=bare, capture_output=True, text=True)
    assert demo.returncode == 0 and "Traceback" not in demo.stderr, demo.stderr
    assert str(tmp_path / "screenshots") in demo.stdout
    assert len({path.read_bytes() for path in (tmp_path / "screenshots").glob("*.png")}) >= 17
    assert "no display" in subprocess.run(command, env=bare, capture_output=True, text=True).stderr
