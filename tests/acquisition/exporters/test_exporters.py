"""Each format is read back by a library other than the one that wrote it, and by ergomyo."""

import csv
import json
import os
import shutil
import subprocess
import sysconfig

import c3d
import mat4py
import numpy as np
import pyedflib
import pytest
from python_calamine import CalamineWorkbook

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store.study import Sheet, Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.trial import Marker, Signal, Trial
from ergomyo.app import api
from tests.signals import planted_rowing, write_csv

FAST, SLOW = 1925.926, 148.148
EMG = np.random.default_rng(0).normal(0, 1e-4, 38_000)
EMG[5000:5100] = np.nan
SEAT = 300 + 200 * np.sin(np.arange(2900) / SLOW)
LONG = "../Mechanomyogram über RF"


@pytest.fixture
def trial(tmp_path):
    subject = Study.create(tmp_path / "Pilot").add_subject("S 01")
    subject.save(Sheet(notes="Jane Roe"))
    signals = (
        Signal(Channel(name="VL_L", kind="emg", muscle="VL", side="left", unit="V"), EMG, FAST),
        Signal(Channel(name="=A1", kind="emg"), 1e6 * EMG[::-1], FAST),
        Signal(Channel(name="Seat", kind="seat_position", scale=0.001, calibrated_unit="m"), SEAT, SLOW),
        Signal(Channel(name=LONG, kind="mmg", unit="m/s^2"), SEAT, SLOW),
    )
    path = subject.add_session("2031-05-06").path / "01-steady.h5"
    sites = {"VL": {"site": "2/3 down the thigh", "spacing_mm": 10}}
    tags = {"electrodes": {"type": "Ag/AgCl discs", "spacing_mm": 20, "placement": "SENIAM", "muscles": sites}}
    store_trial(Trial("", signals, (Marker(2.5, "=go"),), tags=tags, started="2031-05-06T07:08:09+00:00"), path)
    return path


def same(found, expected, steps=1e7):
    np.testing.assert_allclose(found[: len(expected)], expected, atol=np.nanmax(np.abs(expected)) * 2.1 / steps)


def exported(trial, kind, **options):
    out = trial.parents[3] / f"out.{kind}"
    return out, " ".join(api.export(trial, kind, out, **options))


def test_csv(trial):
    out, _ = exported(trial, "csv")
    header, *rows = csv.reader(out.read_text("utf-8-sig").splitlines())
    assert header == ["time (s)", "VL_L (V)", "'=A1", "time (s)", "Seat (m)", f"{LONG} (m/s^2)"]
    columns = np.array([[cell or "nan" for cell in row] for row in rows], float).T
    for found, expected in zip(
        columns[[0, 1, 3, 4]], (np.arange(38_000) / FAST, EMG, np.arange(2900) / SLOW, SEAT / 1000), strict=True
    ):
        same(found, expected)
    assert json.loads(out.with_suffix(".csv.json").read_text())["markers"] == [{"time_s": 2.5, "text": "=go"}]


def test_mat(trial):
    content = mat4py.loadmat(str(exported(trial, "mat")[0]))
    emg, _, seat, _ = np.ravel(content["channels"])
    assert (emg["rate_hz"], seat["rate_hz"], seat["unit"], *np.ravel(content["markers"]["text"])) == (
        FAST,
        SLOW,
        "m",
        "=go",
    )
    same(np.ravel(emg["values"]), EMG)
    same(np.ravel(seat["values"]), SEAT / 1000)


@pytest.mark.parametrize(("kind", "steps"), [("edf", 2**16), ("bdf", 2**24)])
def test_edf_and_bdf(trial, kind, steps):
    out, notes = exported(trial, kind)
    with pyedflib.EdfReader(str(out)) as file:
        assert file.getSampleFrequencies() == pytest.approx([FAST, FAST, SLOW, SLOW], rel=2e-6)
        assert [file.getPhysicalDimension(k) for k in range(4)] == ["V", "", "m", "m/s^2"]
        same(file.readSignal(0), np.nan_to_num(EMG), steps)
        same(file.readSignal(2), SEAT / 1000, steps)
        annotations = list(zip(*file.readAnnotations(), strict=True))
    assert (pytest.approx(5000 / FAST, abs=2e-4), pytest.approx(100 / FAST, abs=2e-4), "BAD_missing 1") in annotations
    assert (2.5, -1, "=go") in annotations and "Resampled" not in notes and LONG in notes


@pytest.mark.filterwarnings("ignore:::c3d")
def test_c3d(trial):
    out, notes = exported(trial, "c3d")
    with out.open("rb") as file:
        reader = c3d.Reader(file)
        analogs = np.hstack([frame[2] for frame in reader.read_frames()])
        assert reader.analog_rate == pytest.approx(FAST, rel=1e-7) and reader.analog_labels[0].strip() == "VL_L"
        assert reader.get("EVENT:TIMES").float_array.ravel().tolist() == [0, 2.5]
    same(analogs[0], EMG)
    same(analogs[2], 0.3 + 0.2 * np.sin(np.arange(37_000) / FAST), 1e5)
    assert "resampled to 1925.926 Hz: Seat" in notes


@pytest.mark.skipif(
    os.name == "nt" and not shutil.which("bids-validator-deno", path=sysconfig.get_path("scripts")),
    reason="Wine's Python has no console scripts, so no BIDS validator",
)
def test_bids_passes_the_validator(trial):
    out, _ = exported(trial, "bids")
    api.export(trial, "bids", out, with_notes=True)
    names = sorted(path.name for path in out.glob("sub-S01/emg/*.bdf"))
    assert names == [f"sub-S01_task-steady_run-{run}_recording-{k}_emg.bdf" for run in (1, 2) for k in (1, 2)]
    rows = list(csv.DictReader(next(out.rglob("*2_channels.tsv")).read_text().splitlines(), delimiter="\t"))
    with pyedflib.EdfReader(str(out / "sub-S01" / "emg" / names[1])) as file:
        assert [(row["name"], row["type"]) for row in rows] == [(label, "MISC") for label in file.getSignalLabels()]
        same(file.readSignal(0), SEAT / 1000)
    emg = csv.DictReader(next(out.rglob("*1_channels.tsv")).read_text().splitlines(), delimiter="\t")
    sites = [(row["placement_description"], row["interelectrode_distance"]) for row in emg]
    assert sites == [("2/3 down the thigh", "10"), ("n/a", "20")] and "placement_description" not in rows[0]
    sidecar = json.loads(next(out.rglob("*1_emg.json")).read_text())
    assert sidecar["ElectrodeType"] == "Ag/AgCl discs" and "InterelectrodeDistance" not in sidecar
    assert sidecar["EMGPlacementSchemeDescription"].startswith("SENIAM")
    scripts = sysconfig.get_path("scripts")
    own = {
        "DENO_NO_UPDATE_CHECK": "1",
        "DENO_DIR": str(out.parent / "deno"),
        "PATH": scripts + os.pathsep + os.environ["PATH"],
    }
    command = [shutil.which("bids-validator-deno", path=scripts), out, "--json"]
    issues = json.loads(subprocess.run(command, capture_output=True, env=os.environ | own).stdout)["issues"]["issues"]
    assert issues and [issue for issue in issues if issue["severity"] == "error"] == []


@pytest.mark.parametrize("kind", ["csv", "mat", "edf", "bdf", "c3d", "bids"])
def test_an_export_opens_again_and_is_private_unless_asked(trial, kind):
    def content(out):
        files = [*out.rglob("*.*"), *out.parent.glob(f"{out.name}*")]
        return b"".join(path.read_bytes() for path in files if path.is_file())

    out, _ = exported(trial, kind)
    again = read_trial(next(out.rglob("*.bdf")) if kind == "bids" else out)
    emg, seat = again.signal("VL_L"), again.signal("Seat")
    same(emg.raw, EMG, 2**16)
    assert (emg.rate_hz, seat.rate_hz) == pytest.approx((FAST, FAST if kind == "c3d" else SLOW), rel=2e-6)
    assert [(c.unit, c.kind) for c in again.channels[::2]] == [("V", "emg"), ("m", "seat_position")]
    assert again.channels[1].unit == "" and again.markers == (Marker(2.5, "=go"),) * (kind != "csv")
    assert not any(secret in content(out) for secret in (b"Jane", b"2031-05", b"MAY-2031", b"06.05.31"))
    api.export(trial, kind, asked := out.with_name(f"asked.{kind}"), with_notes=True)
    assert b"Jane Roe" in content(asked) and (b"2031-05" in content(asked) or b"MAY-2031" in content(asked))


@pytest.mark.parametrize("kind", ["csv", "mat", "edf", "c3d", "bids"])
def test_a_simulated_recording_with_readings_and_uneven_times_says_what_it_is(tmp_path, kind):
    times_s = 3 + np.cumsum(np.random.default_rng(0).uniform(0.02, 0.06, 100))
    signals = (
        Signal(Channel(name="VL", kind="emg"), EMG[:4000], 1000.0137, 3.0004),
        Signal(Channel(name="Handle", kind="handle_position"), times_s, 25, times_s[0], times_s),
        Signal(Channel(name="Power"), np.array([100.0, 200, 150]), 20, 4, np.array([4.0, 6, 6.5]), is_events=True),
        Signal(Channel(name="Dead"), np.zeros(10), 2.5, 3.0),
    )
    store_trial(Trial("", signals, (Marker(5, "m"),), simulated=True), tmp_path / "a.h5")
    api.export(tmp_path / "a.h5", kind, out := tmp_path / f"out.{kind}")
    again = read_trial(next(out.rglob("*.bdf")) if kind == "bids" else out)
    moved_s = 0 if kind in ("csv", "mat") else 3
    assert again.signal("Handle").series().at(np.array(5.0 - moved_s)) == pytest.approx(5, abs=0.002)
    assert again.simulated and [marker.time_s + moved_s for marker in again.markers] == [5] * (kind != "csv")
    assert np.isfinite(again.signal("VL").raw).sum() == 4000
    assert again.signal("Power").series().at(np.array(5.5 - moved_s)) == pytest.approx(100, abs=0.01)


def test_nothing_is_overwritten_or_half_written(trial, cli, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    for kind, out, cause in (
        ("csv", trial, "exists already"),
        ("bids", tmp_path / "Pilot", "neither empty"),
        ("xls", tmp_path / "a", "no format"),
        *((kind, tmp_path / "none" / "a", "Cannot write") for kind in ("csv", "mat", "edf", "c3d")),
    ):
        code, _, error = cli("export", trial, "--format", kind, "--out", out)
        assert code == 2 and cause in error
    assert sorted(tmp_path.rglob("*")) == before


def test_results_in_a_workbook_keep_text_as_text(tmp_path):
    columns = planted_rowing()[0]
    source = write_csv(tmp_path / "a.csv", {**columns, "=A1 (uV)": columns["VL_L (uV)"]})
    result = api.analyze(source, settings={"envelope_hz": 9}, out=tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    header, *rows = book.get_sheet_by_name("onsets").to_python()
    row = dict(zip(header, rows[-1], strict=True))
    assert (row["channel"], row["unit"]) == ("=A1", "uV")
    assert row["onset_pct"] == pytest.approx(result["muscles"][-1]["onset_pct"])
    assert "VL_L (uV)" in book.get_sheet_by_name("cycle_curves").to_python()[0]
    assert ["envelope_hz", 9] in book.get_sheet_by_name("settings").to_python()


@pytest.mark.parametrize("kind", ["csv", "mat", "bdf"])
@pytest.mark.parametrize("name", ["myonset/example_data.edf", "emgio/truncated_trigno_sample.csv", "bmc/Gait.c3d"])
def test_real_files_survive_an_export(real, tmp_path, name, kind):
    api.export(source := real(name), kind, tmp_path / f"out.{kind}")
    for before, after in zip(read_trial(source).signals, read_trial(tmp_path / f"out.{kind}").signals, strict=True):
        assert (after.channel.name, after.channel.unit) == (before.channel.name, before.channel.unit)
        assert after.rate_hz == pytest.approx(before.rate_hz, rel=1e-6)
        same(after.raw[np.isfinite(after.raw)], before.raw[np.isfinite(before.raw)], 1e6)


@pytest.mark.parametrize("kind", ["csv", "mat", "bdf", "c3d"])
def test_names_outside_the_systems_code_page(trial, tmp_path, kind):
    (folder := tmp_path / "Müller Гребля 漕").mkdir()
    api.export(trial, kind, folder / f"Ж.{kind}")
    same(api.samples(folder / f"Ж.{kind}", "VL_L")[1], EMG, 1e5)
