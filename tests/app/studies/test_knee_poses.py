"""Poses belong to one session, and the methods text says that they were used."""

from ergomyo.acquisition.store import ReviewLog
from ergomyo.analysis.model.corrections import Remeasure
from ergomyo.app import api
from tests.studies import small_study


def test_a_study_takes_each_trials_own_poses_and_none_for_all(cli, tmp_path):
    study = small_study(tmp_path, "rowing-knee", 2, slice(1))
    refusal = cli.error("study", study, "--set", "knee_poses=0.05:50;0.3:88;0.56:160")
    assert "one subject in one session" in refusal
    poses = {"pose_1_seat_m": 0.05, "pose_2_seat_m": 0.3, "pose_3_seat_m": 0.56}
    poses |= {"pose_1_deg": 50, "pose_2_deg": 88, "pose_3_deg": 160}
    trials = [path for path in study.glob("*/*/*.h5") if "rest" not in path.name]
    for path in trials:
        ReviewLog(path).add(Remeasure(values=poses))
    assert "three held poses" in str(cli.json("study", study, "--jobs", 1))
    api.report(trials[0], tmp_path / "report.html")
    assert "three held poses" in (tmp_path / "report.html").read_text(encoding="utf-8")
