"""A method is one module and one line: a copy of the program gets a toy one, which then turns up everywhere."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ergomyo.app import api
from tests.signals import RATE, write_csv
from tests.studies import keyed, small_study

ROOT = Path(__file__).parents[1]
SCRIPT = """
import contextlib, io, json, sys
from pathlib import Path
from ergomyo.app.cli import main
from ergomyo.app.window.launch import dispose
from tests.benchmarks.screen import new_window, wait

def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(words) == 0
    return printed.getvalue()

trial, study, out = sys.argv[1:]
found = {
    "trial": json.loads(run("analyze", trial, "--set", "toy_gain=2", "--json", "--out", out)),
    "study": json.loads(run("study", study, "--jobs", "1", "--json")),
}
run("report", trial, "--out", out + ".html")
window = new_window()
page = window.shell.review
window.review.open(Path(trial))
page.tabs.setCurrentWidget(panel := page.panels["Toy"])
wait(lambda: panel.result is not None)
found["tab"] = {
    "is_offered": page.tabs.isTabVisible(page.tabs.indexOf(panel)),
    "table": panel.table.table.records(),
    "axis": panel.figure.plots[0].getAxis("left").label.toPlainText(),
    "setting": page.settings.values()["toy_gain"],
}
dispose(window)
print(json.dumps(found))
"""


@pytest.fixture
def with_toy(tmp_path):
    """The folder to import the changed program from."""
    package = tmp_path / "program" / "ergomyo"
    for layer in ("acquisition", "analysis", "app", "resources", "widgets"):
        shutil.copytree(ROOT / layer, package / layer)
    methods = package / "analysis" / "methods"
    shutil.copy(ROOT / "tests" / "analysis" / "methods" / "toy.py", methods)
    listing = (methods / "__init__.py").read_text("utf-8")
    listing = listing.replace("\nMETHODS", "from .toy import TOY\n\nMETHODS").replace(
        "    QUALITY,", "    QUALITY, TOY,"
    )
    (methods / "__init__.py").write_text(listing, "utf-8")
    return package.parent


def test_a_toy_method_reaches_json_tables_review_the_report_and_the_study(with_toy, tmp_path):
    times_s = np.arange(4 * RATE) / RATE
    sine = 100 * np.sin(2 * np.pi * 97 * times_s) * np.sin(np.pi * times_s / 4)
    trial = write_csv(tmp_path / "sine.csv", {"Time (s)": times_s, "VL_L (uV)": sine})
    study, out = small_study(tmp_path, "walking", 2), tmp_path / "out"
    assert "toy" not in api.analyze(trial)

    environment = {**os.environ, "PYTHONPATH": str(with_toy), "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-c", SCRIPT, trial, study, out]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)

    # A rectified sine's mean is 2/π of its amplitude.
    envelope = 100 * 2 / np.pi
    assert found["trial"]["toy"] == {"VL_L": pytest.approx(2 * envelope, rel=0.02)}
    assert found["trial"]["settings"]["toy_gain"] == 2 and "The toy is only a toy." in found["trial"]["warnings"]
    assert (out / "sine-toy.csv").read_text("utf-8-sig").startswith("channel,highest,muscle,side\nVL_L,12")
    table = [{"channel": "VL_L", "muscle": "VL", "side": "left", "highest": pytest.approx(envelope, rel=0.02)}]
    assert found["tab"] == {"is_offered": True, "table": table, "axis": "Toy height ", "setting": "1"}
    report = (tmp_path / "out.html").read_text("utf-8")
    assert all(text in report for text in ("Toy figure", "Toy height</text>", "Toy values", "had a gain of 1."))
    means = keyed(found["study"], "Toy across subjects", "means", "muscle")
    values = [row for row in found["study"]["values"] if row["measure"] == "toy_highest" and row["muscle"] == "TA"]
    assert means["TA"]["n"] == 2 and means["TA"]["mean"] == pytest.approx(np.mean([row["value"] for row in values]))
    assert "The toy had a gain of 1." in found["study"]["methods"]
