"""Normalisation, Teager-Kaiser onsets, blanking, bipolar channels, events and knee validation."""

import neo
import numpy as np
import pytest

from ergomyo.analysis.methods.base.result import Part
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.signals.blanking import blank, detect_stimuli
from ergomyo.app import api
from ergomyo.app.request import Request
from tests.signals import BODY, PERIOD, PLANTED, RATE, apart, planted_rowing, video_leg, write_csv


@pytest.fixture
def columns():
    return planted_rowing()[0]


def muscle(result, name):
    return next(each for each in result["muscles"] if each["channel"] == name)


def test_normalisation(tmp_path, columns):
    times = columns["Time (s)"]
    tone = np.sin(2 * np.pi * 97 * times)
    shape = np.sin(np.pi * (times - 7.5) / PERIOD) ** 2 * np.where(abs(times - 13.75) < 1.25, 2, 1)
    path = write_csv(tmp_path / "a.csv", {**columns, "SOL_R (uV)": 100 * shape * tone})
    write_csv(
        tmp_path / "mvc.csv", {"Time (s)": times, "Right soleus (uV)": tone * np.where(abs(times - 5) < 1, 500, 5)}
    )
    write_csv(tmp_path / "easy.csv", {**columns, "SOL_R (uV)": 50 * shape * tone})

    def peak(normalise, file=""):
        result = Request(path, settings={"normalise": normalise, "normalise_file": file}).analyse(Part.PROFILES)
        return result.profiles["SOL_R"].mean.max(), result.profile_unit(result.emg[-1]), " ".join(result.warnings)

    # Nine strokes reach 100 µV and one 200, so the mean profile peaks at 110.
    assert peak("peak")[:2] == (pytest.approx(55, rel=0.01), "% peak")
    assert peak("cycle_peak")[0] == pytest.approx(110, rel=0.01)
    assert peak("reference_trial", "easy.csv")[:2] == (pytest.approx(220, rel=0.01), "% ref.")
    value, unit, warnings = peak("maximal_contraction", "mvc.csv")
    assert (value, unit) == (pytest.approx(22, rel=0.01), "% MVC") and "nothing to normalise BF_L" in warnings
    assert peak("maximal_contraction")[1] == "uV" and "not normalised" in peak("maximal_contraction")[2]


def test_teager_kaiser_onsets_are_not_early(tmp_path, columns):
    result = api.analyze(write_csv(tmp_path / "a.csv", columns), rest=(0, 5), settings={"onset_rule": "teager_kaiser"})
    for name, bursts in PLANTED.items():
        assert apart(muscle(result, name)["onset_pct"], 100 * bursts[0][0]) < 0.5
        assert apart(muscle(result, name)["offset_pct"], 100 * bursts[-1][1]) < 0.5
    assert not any("activity" in warning for warning in result["warnings"])


@pytest.mark.parametrize("stimuli", ["Trigger", "detect"])
def test_blanking_restores_the_onsets(tmp_path, columns, stimuli):
    since = np.arange(len(columns["Time (s)"])) % 200 - 100
    stimulated = columns["Time (s)"] > 6
    columns["Trigger"] = 1.0 * (stimulated & (since >= 0) & (since < 10))
    columns["BF_L (uV)"] += 20_000 * stimulated * ((since == 0) * 1.0 - (since == 2) + 0.2 * (since == 4))
    path = write_csv(tmp_path / "a.csv", columns)
    assert muscle(api.analyze(path, rest=(0, 5)), "BF_L")["status"] == "always on"
    result = api.analyze(path, rest=(0, 5), settings={"stimuli": stimuli, "blank_ms": 3})
    assert apart(muscle(result, "BF_L")["onset_pct"], 8) < 1
    assert any(warning.startswith(f"{np.sum(stimulated & (since == 0))} stimuli") for warning in result["warnings"])


@pytest.mark.filterwarnings("ignore:::neo", "ignore:::quantities", "ignore::ResourceWarning")
def test_real_stimuli_are_found_and_blanked_but_the_reflex_stays(real):
    recording = (
        neo.io.Spike2IO(str(real("spike2py/physiology.smr")), try_signal_grouping=False).read_block().segments[0]
    )
    soleus = next(each for each in recording.analogsignals if each.name == "soleus")
    series = Series(np.array(soleus, float).ravel(), float(soleus.sampling_rate), float(soleus.t_start))
    stimuli_s = np.array(next(each for each in recording.events if each.name == "Hreflex").times)
    assert detect_stimuli(series) == pytest.approx(stimuli_s, abs=0.001)
    cleaned = blank(series, stimuli_s, 0.005)
    for at_s in stimuli_s:
        assert np.ptp(cleaned.between(at_s, at_s + 0.004).values) < 0.3 * np.ptp(
            series.between(at_s, at_s + 0.004).values
        )
        assert np.array_equal(*(each.between(at_s + 0.007, at_s + 0.1).values for each in (cleaned, series)))


def test_a_bipolar_channel_cancels_what_its_electrodes_share(cli, tmp_path, columns):
    expected = muscle(api.analyze(write_csv(tmp_path / "clean.csv", columns), rest=(0, 5)), "BF_L")
    shared = 900 * np.sin(2 * np.pi * 50 * columns["Time (s)"])
    columns |= {"EXG1 (uV)": shared + columns.pop("BF_L (uV)"), "EXG2 (uV)": shared}
    path = write_csv(tmp_path / "a.csv", columns)
    result = cli.json("analyze", path, "--rest", "0:5", "--bipolar", "BF_L=EXG1,EXG2")
    for key in ("threshold", "onset_pct", "offset_pct", "variance_ratio"):
        assert muscle(result, "BF_L")[key] == pytest.approx(expected[key], rel=1e-4)
    assert muscle(result, "BF_L")["quality"] == []
    assert "excluded" in muscle(result, "EXG1")["quality"]
    assert "differ in unit" in cli.error("analyze", path, "--bipolar", "x=EXG1,Handle")
    assert "a new name" in cli.error("analyze", path, "--bipolar", "VL_L=EXG1,EXG2")


def test_cycles_from_a_trigger_channel_or_a_file(cli, tmp_path, columns):
    columns["Heel"] = 1.0 * ((columns.pop("Handle (m)") < 0.101) & (columns["Time (s)"] % PERIOD < 1))
    del columns["Seat (m)"]
    path = write_csv(tmp_path / "a.csv", columns)
    catches = pytest.approx(7.5 + PERIOD * np.arange(10), abs=0.001)
    by_trigger = api.analyze(path, settings={"start_event": "heel"})
    assert [cycle["start_s"] for cycle in by_trigger["cycles"]] == catches
    assert apart(muscle(by_trigger, "VL_L")["onset_pct"], 88) < 1
    (tmp_path / "events.csv").write_text("Contact (ms)\n" + "".join(f"{7500 + 2500 * n}\n" for n in range(11)))
    assert [
        cycle["start_s"] for cycle in api.analyze(path, settings={"events_file": "events.csv"})["cycles"]
    ] == catches
    (tmp_path / "events.csv").write_text("Contact\n7500\n10000\n12500\n")
    assert "must be in seconds" in cli.error("analyze", path, "--set", "events_file=events.csv")
    assert any("name the events" in warning for warning in api.analyze(path, "walking")["warnings"])


def true_knee_deg(seat_m, scale=1.0):
    """The example leg of methods.md, its ankle worked by hand."""
    shank, thigh = 0.429 * scale, 0.412 * scale
    reach = (seat_m + 0.24951) ** 2 + 0.02**2 + 0.14766**2
    return np.degrees(np.arccos(np.clip((shank**2 + thigh**2 - reach) / (2 * shank * thigh), -1, 1)))


@pytest.mark.parametrize("sensor", ["goniometer", "flexion", "inertial"])
def test_rmse_by_epoch_against_each_kind_of_sensor(tmp_path, columns, sensor):
    columns = {name: values[::4] for name, values in list(columns.items())[:3]}
    phase = (columns["Time (s)"] - 7.5) / PERIOD % 1
    measured = true_knee_deg(columns["Seat (m)"]) - 6 * ((phase > 0.6) & (phase < 0.7))
    columns |= {
        "goniometer": {"Knee angle (deg)": measured},
        "flexion": {"Knee flexion (rad)": np.radians(180 - measured)},
        "inertial": {"Thigh angle (deg)": 0.6 * (measured - 180), "Shank angle (deg)": 0.4 * (180 - measured)},
    }[sensor]
    knee = api.analyze(write_csv(tmp_path / "a.csv", columns), "rowing-knee", settings=BODY)["knee"]
    assert knee["measured"]["epoch_rmse_deg"][:6] == pytest.approx([0] * 6, abs=0.05)
    assert (knee["measured"]["epoch_rmse_deg"][6], knee["measured"]["rmse_deg"]) == pytest.approx(
        (6, 6 / 10**0.5), abs=0.35
    )
    for key in ("catch_deg", "range_deg", "extension_end_pct", "flexion_onset_pct"):
        assert knee["measured"][key] == pytest.approx(knee[key], abs=0.1)


def test_the_video_as_a_goniometer(real, tmp_path):
    times, three_point, (scale, offset), body = video_leg(real("rowing/video_pose.csv"))
    pose = np.loadtxt(real("rowing/video_pose.csv"), delimiter=",", skiprows=1)
    columns = {
        "t": times,
        "Handle": -pose[:, 1],
        "Seat (m)": offset - scale * pose[:, 3],
        "Knee angle (deg)": three_point,
    }
    assert api.analyze(write_csv(tmp_path / "a.csv", columns), "rowing-knee", settings=body)["knee"]["measured"][
        "rmse_deg"
    ] == pytest.approx(7.5, abs=0.5)


def test_one_held_position_corrects_a_leg_measured_too_long(tmp_path, columns):
    straight_m = np.sqrt((0.97 * 0.841) ** 2 - 0.02**2 - 0.14766**2) - 0.24951
    columns = dict(list(columns.items())[:3])
    columns["Seat (m)"][: 3 * RATE] = straight_m
    columns["Knee angle (deg)"] = true_knee_deg(columns["Seat (m)"], 0.97)
    path = write_csv(tmp_path / "a.csv", columns)

    def analyse(start_s, end_s):
        result = api.analyze(
            path, "rowing-knee", settings={**BODY, "straight_start_s": start_s, "straight_end_s": end_s}
        )
        return result["knee"], " ".join(result["warnings"])

    knee, report = analyse(1, 2)
    assert knee["measured"]["rmse_deg"] < 0.05 and knee["measurements"]["shank_m"] == pytest.approx(
        0.97 * 0.429, abs=1e-4
    )
    assert "shank went from 429.0 to 416.1 mm" in report
    knee, report = analyse(8, 9)
    assert knee["measured"]["rmse_deg"] > 4 and "the seat moved" in report
