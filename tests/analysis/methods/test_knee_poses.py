"""The knee angle from three poses."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.store.study import Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.live.held_pose import held_pose
from ergomyo.analysis.live.readiness import check_reach
from ergomyo.analysis.methods.knee import KNEE, settings_as_used
from ergomyo.analysis.methods.knee.pose_fit import fit_poses
from ergomyo.analysis.methods.knee.poses import KneePose, parse_poses
from ergomyo.analysis.model import DEFAULTS, Channel, InputError, Kind, Series
from ergomyo.analysis.reporting.summary import tables_of
from ergomyo.analysis.study.digesting import digest_of
from ergomyo.app import api
from ergomyo.app.request import Request
from tests.posed_legs import MadeLeg
from tests.signals import BODY, video_leg, write_csv

LEG = MadeLeg()
CARRIED = {
    key: float(value)
    for number, angle in enumerate((55, 95, 160), 1)
    for key, value in ((f"pose_{number}_seat_m", LEG.seat_m(angle)), (f"pose_{number}_deg", angle))
}


@pytest.fixture
def rowed(tmp_path):
    return write_csv(tmp_path / "rowed.csv", LEG.rowing())


def analysed(path, poses, **settings):
    result = api.analyze(path, settings={**LEG.lengths, "knee_poses": poses, **settings})
    return result["knee"], " ".join(result["warnings"])


def carrying(path, measurements):
    store_trial(replace(read_trial(path), measurements=measurements), path.with_suffix(".h5"))
    return path.with_suffix(".h5")


@pytest.mark.parametrize("leg", [LEG, MadeLeg(0.37, 0.44, -1.3, 0.1), MadeLeg(0.43, 0.41, 2.0, 0.0)])
def test_shank_thigh_and_poses_are_enough_wherever_the_seats_zero_is(cli, tmp_path, leg):
    columns = leg.rowing()
    columns["Seat (mm)"] = 1000 * columns.pop("Seat (m)")
    settings = [f"--set={key}={value}" for key, value in {**leg.lengths, "knee_poses": leg.poses()}.items()]
    result = cli.json("analyze", write_csv(tmp_path / "a.csv", columns), *settings)
    knee = result["knee"]
    assert (knee["catch_deg"], knee["range_deg"]) == pytest.approx((50, 105), abs=0.1)
    assert (knee["fit"]["a_m"], knee["fit"]["b_m"]) == pytest.approx((leg.a_m, leg.b_m), abs=0.005)
    assert knee["fit"]["residual_deg"] < 0.01 and knee["measurements"] == leg.lengths
    assert knee["quality"] == [] and "knee" not in " ".join(result["warnings"])


def test_the_fit_is_that_of_scipy():
    angles, readings = np.array([50, 75, 100, 130, 160]), np.array([53, 72, 101, 133, 158])
    seats = LEG.seat_m(angles)

    def errors(ab):
        cosine = (0.46**2 + 0.39**2 - (seats - ab[0]) ** 2 - ab[1] ** 2) / (2 * 0.46 * 0.39)
        return np.degrees(np.arccos(np.clip(cosine, -1, 1))) - readings

    best, leg = least_squares(errors, (-0.4, 0.23)), fit_poses(list(map(KneePose, seats, readings)), LEG.lengths)
    assert (leg.a_m, leg.b_m, leg.residual_deg) == pytest.approx((*best.x, np.sqrt(np.mean(best.fun**2))), abs=1e-4)


def test_real_curves_on_made_legs_with_two_degrees_of_reading_error(real):
    lines = map(str.split, real("rowing/knee_curves.txt").read_text().splitlines())
    curves = 180 + np.array([cells[1:] for cells in lines if cells and cells[0].isdigit()], float).T
    rng, rmse, covered, loose = np.random.default_rng(0), [], [], []
    for curve in np.minimum(curves, 180):
        made = MadeLeg(*rng.normal((0.429, 0.412), 0.03), rng.uniform(-1, 1), rng.uniform(0.05, 0.25))
        poses = parse_poses(made.poses((curve.min() + 5, 100, 160), rng.normal(0, 2, 3)))
        leg = fit_poses(poses, {key: value + rng.normal(0, 0.01) for key, value in made.lengths.items()})
        found = leg.knee_deg(made.seat_m(curve))[0]
        rmse.append(np.sqrt(np.mean((found - curve) ** 2)))
        covered.append(np.mean(np.abs(found - curve) <= leg.error_deg(found, 0.01)))
        loose.append(bool(leg.loose_note))
    assert np.median(rmse) < 2 and np.percentile(rmse, 95) < 4 and np.mean(covered) > 0.9 and np.mean(loose) < 0.05


def test_the_band_is_the_spread_that_misreading_gives():
    rng, angles = np.random.default_rng(1), np.array([50.0, 100, 150])
    legs = (fit_poses(parse_poses(LEG.poses(misread=rng.normal(0, 2, 3))), LEG.lengths) for _ in range(200))
    spread = np.std([leg.knee_deg(LEG.seat_m(angles))[0] for leg in legs], axis=0)
    exact = fit_poses(parse_poses(LEG.poses()), LEG.lengths)
    assert exact.error_deg(angles, 0.0005) == pytest.approx(spread, rel=0.15)


def test_a_real_rower_whose_ankle_moves_is_flagged(real, tmp_path):
    times, true_deg, (scale, _), body = video_leg(real("rowing/video_pose.csv"))
    pose = np.loadtxt(real("rowing/video_pose.csv"), delimiter=",", skiprows=1)
    seat_m = -scale * pose[:, 3]
    columns = {"t": times, "Handle": -pose[:, 1], "Seat (m)": seat_m, "Knee angle (deg)": true_deg}
    poses = ";".join(f"{np.median(seat_m[np.abs(true_deg - angle) < 3])}:{angle}" for angle in (50, 100, 160))
    knee, warnings = analysed(write_csv(tmp_path / "a.csv", columns), poses, shank_m=0.43, thigh_m=body["thigh_m"])
    assert knee["measured"]["rmse_deg"] == pytest.approx(7.5, abs=1)
    assert "knee poses fit loosely" in knee["quality"] and "with the heels down" in warnings


@pytest.mark.parametrize(
    "text",
    [
        " -0,05 : 50° ; 0,3:88,5 °;0.56:160deg; ",
        "0.56:160;−0.05:50;.3:88.5",
        "-0.05:50, 0.3:88.5,0.56:160",
        "-0,05:50, 0,3:88,5, 0,56:160",
        "-50 mm:50;30cm:88.5;0.56 m:160",
    ],
)
def test_poses_as_people_type_them(text):
    assert np.array(sorted(parse_poses(text))) == pytest.approx(np.array([[-0.05, 50], [0.3, 88.5], [0.56, 160]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.05:50;0.56:160", "at least 3 poses, and has 2"),
        ("0.30:88;0.31:90;0.32:92", "too close together: they span 20 mm and 4°"),
        ("0.05:50;0.06:51;0.56:160", "Take one at mid-slide, near 305 mm"),
        ("50:50;300:88;560:160", "given in mm?"),
        ("5:50;30:88;56:160", "given in cm?"),
        ("50:0.05;88:0.3;160:0.56", "the seat comes first"),
        ("0.05:0.9;0.3:1.5;0.56:2.8", "in degrees"),
        ("0.05:-130;0.3:-92;0.56:-20", "looks like flexion"),
        ("0.05:50;0.3:88;0.56:200", "180° is a straight leg"),
        ("0.05:50;0.3;0.56:160", "'0.3' is not a knee pose"),
        ("0.05:50;0.3:nan;0.56:160", "'nan' is not a number"),
        ("-1e308:50;0.3:88;1e308:160", "Give metres"),
    ],
)
def test_poses_that_suit_no_leg_are_a_bad_setting(cli, rowed, text, message):
    assert message in cli.error("analyze", rowed, f"--set=knee_poses={text}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.05:130;0.3:92;0.56:20", "look like flexion: their angle falls"),
        ("-0.05:50;-0.3:88;-0.56:160", "belong to an inverted seat"),
        ("-0.05:130;-0.3:92;-0.56:20", "flexion, on an inverted seat"),
        ("0.2:110;0.3:92;0.4:72", "If they are flexion"),
        ("0.05:50;0.3:120;0.56:160", "do not fit a shank of 429 and a thigh of 412 mm"),
    ],
)
def test_poses_that_do_not_suit_the_leg_give_no_angle_even_with_a_measured_machine(rowed, text, message):
    knee, warnings = analysed(rowed, text, **BODY)
    assert knee is None and message in warnings


def test_a_missing_length_is_named(rowed):
    result = api.analyze(rowed, settings={"knee_poses": LEG.poses(), "shank_m": 0.46})
    assert result["knee"] is None and "still needs: Thigh length." in " ".join(result["warnings"])


def test_a_pose_at_a_straight_leg_is_used_and_pointed_out(rowed):
    knee, warnings = analysed(rowed, LEG.poses((55, 95, 180)))
    assert knee["range_deg"] == pytest.approx(105, abs=0.1) and "is at a straight leg" in warnings


def test_poses_from_another_zero_flag_every_number(tmp_path):
    columns = LEG.rowing() | {"Knee angle (deg)": np.linspace(50, 150, 1600)}
    settings = {**LEG.lengths, "knee_poses": replace(LEG, a_m=-0.2).poses()}
    result = Request(write_csv(tmp_path / "a.csv", columns), settings=settings).analyse()
    assert "Seat moves from" in " ".join(result.warnings)
    flags = [
        row["quality"] for name in ("knee", "knee_errors", "knee_poses") for row in tables_of(result)[name].records()
    ]
    readings = [each for each in digest_of(result)[0].readings if each.levels.get("method") == "estimated"]
    assert readings and all("outside the knee poses" in text for text in (*flags, *(r.flags for r in readings)))


def test_getting_on_the_machine_and_a_gap_flag_no_pose(tmp_path):
    columns = LEG.rowing()
    columns["Seat (m)"][:30], columns["Seat (m)"][700:720] = 0.8, np.nan
    knee, warnings = analysed(write_csv(tmp_path / "a.csv", columns), LEG.poses())
    assert knee["catch_deg"] == pytest.approx(50, abs=0.1) and knee["quality"] == ["gaps"]
    assert "30 knee samples" in warnings


def test_a_trials_own_poses_are_used_unless_a_setting_overrules_them(rowed):
    path = carrying(rowed, {**DEFAULTS, **BODY, **LEG.lengths, **CARRIED})
    result = Request(path, settings={"straight_start_s": 1, "straight_end_s": 1.02}).analyse()
    assert KNEE.of(result).estimated.strokes[0].catch_deg == pytest.approx(50, abs=0.1)
    assert "poses take its place" in " ".join(result.warnings)
    assert "three held poses" in KNEE.sentence(settings_as_used(result))
    assert analysed(path, LEG.poses(misread=(3, 3, 3)))[0]["catch_deg"] == pytest.approx(53, abs=1)
    knee, warnings = analysed(path, "", knee_model="machine")
    assert knee["fit"] is None and "example machine" in warnings
    shifted = api.analyze(path, channels={"Seat": {"offset": -0.03}})
    assert shifted["knee"]["quality"] == ["calibrated after the knee poses"]


def test_two_poses_leave_the_machines_geometry_in_use(rowed):
    two = {key: value for key, value in CARRIED.items() if key != "pose_2_deg"}
    knee, warnings = analysed(carrying(rowed, {**DEFAULTS, **BODY, **two}), "")
    assert knee["fit"] is None and "only 2 of 3 knee poses" in warnings


def test_poses_pass_to_no_other_session_and_to_no_study(tmp_path):
    study = Study.create(tmp_path / "study")
    subject = study.add_subject("S01")
    first = subject.add_session("a")
    first.save(first.sheet().model_copy(update={"measurements": {"foot_hole": 3, **CARRIED}}))
    assert subject.add_session("b").sheet().measurements == {"foot_hole": 3}
    with pytest.raises(InputError, match="one subject in one session"):
        study.set_analysis_settings("rowing-knee", {"knee_poses": LEG.poses()})


@pytest.mark.parametrize(
    ("changes", "furthest_m", "state", "text"),
    [
        ({}, np.nan, "good", "3 poses fit"),
        ({}, 0.4, "good", "3 poses fit"),
        ({}, 0.45, "problem", "Take the knee poses again"),
        ({}, -0.4, "problem", "far outside"),
        ({"pose_2_deg": 104}, 0.3, "problem", "fit loosely"),
        ({"pose_2_deg": 130}, 0.3, "problem", "do not fit"),
    ],
)
def test_the_check_before_recording(changes, furthest_m, state, text):
    finding = check_reach({**LEG.lengths, **CARRIED, **changes}, furthest_m, needed=True)
    assert finding.state == state and text in finding.text


def recent(**channels):
    return {
        Kind(kind): (Channel(name=kind, kind=kind, unit=unit), Series(np.zeros(100) + values, 100.0))
        for kind, (unit, values) in channels.items()
    }


@pytest.mark.parametrize(
    ("sensors", "knee_deg"),
    [
        ({}, None),
        ({"knee_flexion": ("rad", np.pi / 3)}, 120),
        ({"thigh_angle": ("deg", -25), "shank_angle": ("deg", 35)}, 120),
        ({"knee_angle": ("V", 1.2)}, None),
        ({"knee_angle": ("deg", np.linspace(100, 110, 100))}, None),
    ],
)
def test_a_held_pose_with_each_kind_of_sensor(sensors, knee_deg):
    held = held_pose(recent(seat_position=("mm", np.resize([300, 305], 100)), **sensors))
    assert (held.seat_m, held.knee_deg) == pytest.approx((0.3025, knee_deg))


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ({}, "No seat position"),
        ({"seat_position": ("V", 1)}, "not a length"),
        ({"seat_position": ("m", np.linspace(0.3, 0.32, 100))}, "is moving, by 18 mm"),
        ({"seat_position": ("m", np.repeat([np.nan, 0.3], 50))}, "not sent a whole second"),
    ],
)
def test_what_a_capture_lacks(channels, message):
    with pytest.raises(InputError, match=message):
        held_pose(recent(**channels))
