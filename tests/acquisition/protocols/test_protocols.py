import json
import subprocess
import sys

import numpy as np
import pytest

from ergomyo.acquisition.protocols.protocol import built_in_protocols, load_protocol
from ergomyo.acquisition.protocols.runner import Runner
from ergomyo.acquisition.store.study import Session
from ergomyo.app import api
from tests.acquisition.protocols.sessions import store
from tests.rigs import write_rig

SHORT = """
title = "Short"
[[step]]
kind = "rest"
[[step]]
kind = "trial"
name = "one"
seconds = 6
[[step]]
kind = "break"
seconds = 20
[[step]]
kind = "trial"
name = "two"
seconds = 40
"""


def run(cli, tmp_path, name, rig):
    code, out, err = cli("protocol", name, "--rig", rig, "--out", tmp_path / "out", "--speed", 300)
    assert (code, err) == (0, "") and "no bad channels; no gaps" in out
    results = [api.analyze(path) for path in sorted((tmp_path / "out").glob("*.h5")) if "rest" not in path.name]
    assert {result["preset"] for result in results} == {name}
    return {result["file"][3:-3]: result for result in results}


def rate(result):
    return np.mean([cycle["rate_per_min"] for cycle in result["cycles"] if cycle["used"]])


def test_rowing_timing(cli, tmp_path):
    trials = run(cli, tmp_path, "rowing-timing", "simulated-rowing")
    assert {name: rate(result) for name, result in trials.items()} == pytest.approx(
        {"18 spm": 18, "24 spm": 24, "28 spm": 28}, abs=0.3
    )
    lengths = {path.stem[3:]: api.info(path)["duration_s"] for path in (tmp_path / "out").glob("*.h5")}
    assert lengths == pytest.approx({"rest": 5, "18 spm": 120, "24 spm": 100, "28 spm": 80}, abs=0.002)
    for result in trials.values():
        assert all(muscle["onset_pct"] is not None for muscle in result["muscles"])
        assert not any("baseline" in warning for warning in result["warnings"])


def test_rowing_knee(cli, tmp_path):
    trials = run(cli, tmp_path, "rowing-knee", "simulated-rowing")
    assert sorted(map(rate, trials.values())) == pytest.approx([18, 24, 32], abs=0.4)
    assert all(30 <= len(result["knee"]["strokes"]) <= 33 for result in trials.values())


def test_rowing_fatigue(cli, tmp_path):
    rig = write_rig(tmp_path, {"driver": "simulated-fatiguing-rower", "failure_s": 50, "muscles": "second"})
    trials = run(cli, tmp_path, "rowing-fatigue", rig)
    powers = [np.mean(trials[f"{share} pct"]["fatigue"]["power_w"]) for share in (60, 90, 120)]
    assert powers == pytest.approx([132, 198, 264], rel=0.02)
    fatigue = trials["to failure"]["fatigue"]
    assert (fatigue["failed"], fatigue["target_power_w"], fatigue["time_to_failure_s"]) == (
        True,
        220,
        pytest.approx(50, abs=3),
    )
    assert trials["to failure"]["cycles"][-1]["end_s"] < 70


def test_cycling(cli, tmp_path):
    for name, result in run(cli, tmp_path, "cycling", "simulated-cycling").items():
        assert (rate(result), result["settings"]["target_rpm"]) == pytest.approx((int(name[:2]),) * 2, abs=0.3)
        assert [leg["passive_turns"] for leg in result["pedalling"]] == [10, 10]
        assert [leg["rank"] for leg in result["synergies"]] == [4, 4]


def test_mmg_fatigue(cli, tmp_path):
    assert run(cli, tmp_path, "mmg-fatigue", "simulated-mmg-fatigue")["hold"]["end_s"] == pytest.approx(83, abs=0.2)
    assert api.info(tmp_path / "out" / "01-hold.h5")["duration_s"] < 93


def test_the_order_follows_the_seed_and_breaks_stay_between():
    protocol = load_protocol("rowing-timing")
    orders = {tuple(protocol.order(seed)) for seed in range(60)}
    assert len(orders) == 6 and all(order[:2] + order[3::2] == (0, 1, 3, 5) for order in orders)
    assert protocol.order(5) == protocol.order(5) and len(built_in_protocols()) == 7


def test_pause_skip_and_repeat(tmp_path):
    (tmp_path / "short.toml").write_text(SHORT)
    runner = Runner.begin(Session(tmp_path), load_protocol(tmp_path / "short.toml"), 0, None)
    runner.skip()
    runner.saved(store(runner, 6), 6)
    for now_s, runner.paused in ((100, False), (105, False), (500, True), (503, False)):
        runner.tick(now_s)
    runner.repeat(tmp_path / "01-one.h5")
    assert runner.remaining_s == 12
    resumed = Runner(Session(tmp_path), Runner.stored(Session(tmp_path)))
    assert [resumed.progress.protocol.step[n].title for n in resumed.progress.queue] == ["Break", "one", "Break", "two"]


def test_after_a_kill_the_same_command_resumes_at_the_same_step(cli, tmp_path):
    (tmp_path / "short.toml").write_text(SHORT)
    words = [
        "protocol",
        tmp_path / "short.toml",
        "--rig",
        "simulated-rowing",
        "--out",
        tmp_path / "out",
        "--speed",
        "10",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "ergomyo.app.cli", *words], stdout=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stdout if line.startswith("recording") and "two" in line)
        process.kill()
    code, out, _ = cli(*words[:-1], 100)
    assert code == 0 and "recovered" in out and "step 4 of 4" in out and "step 3" not in out
    assert sorted(path.name for path in (tmp_path / "out").glob("*.h5*")) == [
        "01-rest.h5",
        "02-one.h5",
        "03-two.h5",
        "04-two.h5",
    ]
    last = api.info(tmp_path / "out" / "04-two.h5")
    assert last["has_baseline"] and last["tags"].items() >= {"protocol": "Short", "condition": "two", "step": 4}.items()
    assert "complete run" in cli.error(*words)


def test_a_failed_check_stops_the_run_unless_it_is_overruled(cli, tmp_path):
    (tmp_path / "short.toml").write_text(SHORT.replace("40", "3"))
    rig = write_rig(tmp_path, {"driver": "simulated-rower", "loose_electrode": "BF_L"})
    words = ("protocol", tmp_path / "short.toml", "--rig", rig, "--out", tmp_path / "out", "--speed", 100)
    code, _, err = cli(*words)
    assert code == 2 and "BF_L" in err and "--overrule" in err
    assert cli(*words, "--overrule")[0] == 0
    assert any("check had failed. BF_L" in each for each in api.analyze(tmp_path / "out" / "02-one.h5")["warnings"])
    assert json.loads((tmp_path / "out" / "protocol.json").read_text())["queue"] == []
    assert "Crank angle: The protocol needs it" in cli.error(
        "protocol", "cycling", "--rig", rig, "--out", tmp_path / "other"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seconds = 40", "secnds = 40", "step 4 (two): There is no field 'secnds'. Did you mean 'seconds'?"),
        ("seconds = 40", "seconds = -1", "step 4 (two): The field 'seconds' is '-1'"),
        ("seconds = 20", "", "step 3: The field 'seconds' is missing"),
        ("seconds = 6", 'until = "cycles"', "step 2 (one): The field 'needed_cycles' is missing"),
        ('kind = "rest"', 'kind = "nap"', "step 1: The field 'kind' is 'nap'"),
        ('"one"', "1", "step 2 (1): The field 'name'"),
        ('title = "Short"', 'preset = "rowing"', "no preset 'rowing'"),
        ('title = "Short"', 'requires = ["emg or ecg"]', "field 'requires', 'ecg'"),
        ("seconds = 6", "seconds = 6 s", "not valid TOML"),
        ("[[step]]", "[[steps]]", "has no steps"),
    ],
)
def test_a_malformed_protocol_names_the_step_and_the_field(cli, tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(SHORT.replace(old, new), encoding="utf-8-sig")
    assert message in cli.error(
        "protocol", tmp_path / "bad.toml", "--rig", "simulated-rowing", "--out", tmp_path / "out"
    )
    assert not (tmp_path / "out").exists()
