from types import SimpleNamespace

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.checklist import Checklist
from ergomyo.acquisition.live.rig import Rig
from ergomyo.app import api
from tests import live


def test_a_muscle_counts_as_silent_only_after_a_whole_stroke(tmp_path):
    rest = read_trial(api.record("simulated-rowing", 5, tmp_path / "rest.h5", rest=True, speed=20))
    emg, checklist = [channel for channel in rest.channels if channel.kind == "emg"], Checklist()
    station = SimpleNamespace(links=[], channels=emg, rig=Rig(), unzeroed=[])

    def problems(analysis):
        return [each.item for each in checklist.findings(station, analysis, rest, {}, None) if each.state == "problem"]

    for analysis in live.watch({"driver": "simulated-rower"}, 8):
        assert problems(analysis) == []
    analysis.peaks["GM_L"] = 0.0
    assert problems(analysis) == ["GM_L"]
