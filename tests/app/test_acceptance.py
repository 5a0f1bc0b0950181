"""The same recordings and check values, once through the command line and once through the window."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt

from ergomyo.analysis.methods.knee import KNEE
from ergomyo.app import api
from tests.signals import BODY, PLANTED, RATE, apart, plain_timing, planted_rowing, video_leg, write_csv

CENTRES_HZ = {
    "MMG_RF": [2.07, 5.79, 11.31, 18.63, 27.71, 38.54, 51.12, 65.42, 81.45, 99.19, 118.63],
    "VL": [6.90, 19.29, 37.71, 62.09, 92.36, 128.47, 170.39, 218.07, 271.49, 330.62, 395.44],
}
WRIST = {"kind": "handle_position", "invert": True}


def flags(options):
    return [word for key, value in options.items() for word in ("--set", f"{key}={value}")]


class ByCommand:
    def __init__(self, cli):
        self.cli = cli

    def open(self, path, channels=None, settings=None, measurements=None):
        words = flags({**(settings or {}), **(measurements or {})})
        for name, fields in (channels or {}).items():
            more = "".join(f",{key}={value}" for key, value in fields.items() if key != "kind")
            words += ["--channel", f"{name}={fields['kind']}{more.replace('invert=True', 'invert')}"]
        self.result = self.cli.json("analyze", path, *words)

    def refusal(self, path):
        return self.cli.error("analyze", path, "--preset", "rowing-timing", "--json")

    def cycles(self):
        return self.result["cycles"]

    def onsets(self):
        return {muscle["channel"]: muscle for muscle in self.result["muscles"]}

    profiles = onsets

    def quality(self):
        return {channel["channel"]: channel["quality"] for channel in self.result["channels"]}

    def knee(self):
        knee = self.result["knee"]
        return knee, np.array(knee["profile_deg"]), np.array(knee["error_deg"])

    def wavelets(self, name):
        bands = next(each for each in self.result["wavelets"] if each["channel"] == name)
        return bands["centres_hz"], bands["rms"]

    def warnings(self):
        return " ".join(self.result["warnings"])


class ByWindow:
    def __init__(self, user):
        self.user = user

    def open(self, path, channels=None, settings=None, measurements=None):
        self.user.review(path, **(channels or {}))
        if settings:
            self.user.change_settings(**settings)
        if measurements:
            self.user.remeasure(measurements)

    def refusal(self, path):
        self.user.drop(path)
        dialog = self.user.window.previews.dialog
        assert dialog is None or not dialog.accept_button.isEnabled()
        return (dialog.banner.message if dialog else self.user.shell.review.panel.message).text()

    def cycles(self):
        panel = self.user.panel("Cycles")
        return self.user.rows("Cycles") if panel.result else []

    def onsets(self):
        return self.user.rows("Onsets", "channel")

    def profiles(self):
        return self.user.rows("Profiles", "channel")

    def quality(self):
        rows = self.user.rows("Quality", "channel")
        return {name: [flag for flag in row["quality"].split(", ") if flag] for name, row in rows.items()}

    def knee(self):
        means = self.user.rows("Knee", "cycle")["mean"]
        knee = KNEE.of(self.user.shell.review.panel.result).estimated
        return means, knee.profile.mean, knee.profile_error_deg

    def wavelets(self, name):
        self.user.choose(self.user.panel("Wavelets").choices["channel"], name)
        rows = self.user.rows("Wavelets")
        assert {row["channel"] for row in rows} == {name}
        return [row["centre_hz"] for row in rows], [row["rms"] for row in rows]

    def warnings(self):
        return self.user.warnings


@pytest.fixture(params=["command line", "window"])
def program(request):
    if request.param == "window":
        return ByWindow(request.getfixturevalue("user"))
    return ByCommand(request.getfixturevalue("cli"))


@pytest.mark.parametrize(
    ("name", "channels", "strokes"),
    [("rowing/handle_seat.csv", {}, 6), ("rowing/video_pose.csv", {"right_wrist_x": WRIST}, 12)],
)
def test_real_rowing_strokes(program, real, name, channels, strokes):
    program.open(real(name), channels)
    used = [cycle for cycle in program.cycles() if cycle["used"]]
    expected = real.expected[name]
    tolerance = expected["tolerance_s"]
    assert len(used) == strokes
    assert [cycle["start_s"] for cycle in used] == pytest.approx(expected["catch_s"][:-1], abs=tolerance)
    assert [cycle["end_s"] for cycle in used] == pytest.approx(expected["catch_s"][1:], abs=tolerance)
    if "finish_s" in expected:
        assert [cycle["turn_s"] for cycle in used] == pytest.approx(expected["finish_s"][1:-1], abs=tolerance)


def test_real_cycling_replayed_recorded_and_reviewed(program, real, tmp_path):
    source = real("wilkinson-cycling/cycling.csv")
    if isinstance(program, ByWindow):
        user = program.user
        session = user.set_up_subject(tmp_path, {})
        user.window.sources.speed = 8
        user.go_to("Devices")
        user.click(user.shell.devices.replay_button)
        user.pick_file(source)
        user.confirm_preview()
        user.go_to("Record")
        user.wait(lambda: user.shell.record.rate.text() in ("69", "70", "71", "72"))
        user.press(Qt.Key.Key_Space)
        user.wait_saved()
        user.click(user.shell.notice.buttons["Review"])
        path = session / "01-trial.h5"
    else:
        rig, path = tmp_path / "rig.toml", tmp_path / "replayed.h5"
        rig.write_text(f'[[device]]\ndriver = "replay"\nfile = {json.dumps(str(source))}')
        assert program.cli("record", "--rig", rig, "--seconds", 30, "--out", path, "--speed", 20)[0] == 0
        program.open(path)

    assert api.samples(path, "VL")[1] == pytest.approx(np.loadtxt(source, delimiter=",", skiprows=1)[:, 10], rel=1e-6)
    cycles = program.cycles()
    wraps = real.expected["wilkinson-cycling/cycling.csv"]["angle_wraps_s"]
    assert [cycle["start_s"] for cycle in cycles] == pytest.approx(wraps[:-2], abs=0.002)
    used = [cycle for cycle in cycles if cycle["used"]]
    assert len(used) >= 15 and max(cycle["end_s"] for cycle in used) < 24.1
    assert not any(cycle["start_s"] < frozen < cycle["end_s"] for cycle in used for frozen in (10.1, 22.5))
    profiles, quality = program.profiles(), program.quality()
    assert profiles["VL"]["peak_pct"] == pytest.approx(83, abs=5) and profiles["VL"]["variance_ratio"] < 0.2
    assert profiles["SOL"]["peak_pct"] == pytest.approx(86, abs=5)
    assert {name for name, problems in quality.items() if problems} == {"TA", "GasM", "L.Tan", "L.Rad"}
    assert "movement artefact" in quality["TA"] and "movement artefact" in profiles["TA"]["quality"]
    assert quality["L.Tan"] == quality["L.Rad"] == ["flat"] and "flat" in quality["GasM"]


@pytest.mark.parametrize(("front_m", "catch_deg"), [(0.05, 46.82), (0.30, 85.19)])
def test_knee_check_values(program, tmp_path, front_m, catch_deg):
    columns = {name: values[::10] for name, values in list(planted_rowing()[0].items())[:3]}
    columns["Seat (m)"] = np.interp(columns["Seat (m)"], (0.05, 0.53), (front_m, 0.53))
    program.open(write_csv(tmp_path / "seat.csv", columns), measurements=BODY)
    variables, profile, error = program.knee()
    assert (variables["catch_deg"], variables["range_deg"]) == pytest.approx((catch_deg, 141.34 - catch_deg), abs=0.02)
    for angle, expected in ((48, 1.72), (90, 2.73)):
        if angle > catch_deg:
            assert np.interp(angle, profile[:40], error[:40]) == pytest.approx(expected, abs=0.01)
    assert "example machine" in program.warnings()


def test_a_seat_out_of_reach_is_held_counted_and_explained(program, tmp_path):
    columns = {name: values[::10] for name, values in list(planted_rowing()[0].items())[:3]}
    columns["Seat (m)"] += 0.07
    program.open(write_csv(tmp_path / "seat.csv", columns), measurements=BODY)
    assert program.knee()[1].max() == 180
    assert f"{np.sum(columns['Seat (m)'] > 0.57819)} knee samples" in program.warnings()
    assert "Re-measure shank, thigh" in program.warnings()


def test_the_knee_model_meets_the_video(program, real):
    path = real("rowing/video_pose.csv")
    times, three_point, (scale, offset), body = video_leg(path)
    seat = {"kind": "seat_position", "invert": True, "scale": scale, "offset": offset, "calibrated_unit": "m"}
    program.open(path, {"right_wrist_x": WRIST, "right_hip_x": seat}, measurements=body)
    profile = program.knee()[1]
    if isinstance(program, ByWindow):
        estimate = KNEE.of(program.user.shell.review.panel.result).estimated.angle.values
        assert np.sqrt(np.mean((estimate - three_point) ** 2)) < 9
    used = [cycle for cycle in program.cycles() if cycle["used"]]
    measured = [np.interp(np.linspace(c["start_s"], c["end_s"], 100, False), times, three_point) for c in used]
    assert np.sqrt(np.mean((profile - np.mean(measured, axis=0)) ** 2)) < 9


def test_wavelet_check_values(program, tmp_path):
    times = np.arange(20_000) / 1000
    sines = {"VL (mV)": np.sin(2 * np.pi * 90 * times), "MMG_RF (g)": np.sin(2 * np.pi * 11 * times)}
    program.open(write_csv(tmp_path / "sines.csv", {"Time (s)": times, **sines}))
    for name, strongest in (("VL", 4), ("MMG_RF", 2)):
        centres, rms = program.wavelets(name)
        assert centres == pytest.approx(CENTRES_HZ[name], abs=0.006)
        assert (np.sum(np.square(rms)), np.argmax(rms)) == (pytest.approx(0.5, rel=0.005), strongest)


def test_planted_bursts_agree_with_plain_scipy(program, tmp_path):
    columns, catches = planted_rowing()
    program.open(write_csv(tmp_path / "planted.csv", columns), settings={"rest_start_s": 0, "rest_end_s": 5})
    found = program.onsets()
    for name, bursts in PLANTED.items():
        onset, offset, duration = plain_timing(columns[f"{name} (uV)"], catches)
        assert apart(found[name]["onset_pct"], onset) < 0.5, name
        assert apart(found[name]["offset_pct"], offset) < 0.5, name
        assert found[name]["duration_pct"] == pytest.approx(duration, abs=0.5), name
        main_on, _ = max(bursts, key=lambda burst: burst[1] - burst[0])
        assert apart(found[name]["onset_pct"], 100 * main_on) < 3


def test_an_empty_file(program, tmp_path):
    for name in ("empty.csv", "empty.h5"):
        (tmp_path / name).touch()
        assert f"{name} is empty" in program.refusal(tmp_path / name)


@pytest.mark.parametrize("share", [0.001, 0.5, 0.999])
def test_a_truncated_recording(program, tmp_path, share):
    path = api.record("simulated-rowing", 3, tmp_path / "cut.h5", speed=100)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert "cut.h5 is cut short or damaged" in program.refusal(path)


def test_a_file_with_no_cycles(program, tmp_path):
    columns = {name: values[: 5 * RATE] for name, values in planted_rowing()[0].items()}
    program.open(write_csv(tmp_path / "still.csv", columns))
    assert program.cycles() == []
    assert "No cycles were found in Handle" in program.warnings()
    if isinstance(program, ByWindow):
        for title in ("Profiles", "Onsets", "Bilateral"):
            assert "needs at least one used cycle" in program.user.panel(title).message.text()


def test_a_missing_baseline(program, tmp_path):
    program.open(write_csv(tmp_path / "planted.csv", planted_rowing()[0]))
    assert apart(program.onsets()["BF_L"]["onset_pct"], 8) < 1
    assert "no rest baseline" in program.warnings()


def test_nans(program, tmp_path):
    columns, catches = planted_rowing()
    columns["BF_L (uV)"][round((catches[2] + 1) * RATE) :][:40] = np.nan
    columns["Handle (m)"][round((catches[6] + 1.5) * RATE) :][:400] = np.nan
    columns["TA_L (uV)"][:] = np.nan
    program.open(write_csv(tmp_path / "holes.csv", columns))
    whole = [cycle for cycle in program.cycles() if cycle["start_s"] > catches[0] - 0.1]
    assert {index: cycle["reason"] for index, cycle in enumerate(whole[:10]) if not cycle["used"]} == {
        2: "touches a gap in BF_L",
        6: "touches a gap in Handle",
    }
    found = program.onsets()
    assert found["TA_L"]["onset_pct"] is None and apart(found["BF_L"]["onset_pct"], 8) < 1
    assert "TA_L has gaps" in program.warnings()
    if isinstance(program, ByWindow):
        assert all(program.user.panel(title).result for title in ("Traces", "Profiles", "Bilateral", "Quality"))
        assert np.isnan(program.wavelets("TA_L")[1]).all()
