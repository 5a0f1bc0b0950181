import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import tomli_w

from ergomyo.app import api


def write_rig(folder, *devices):
    path = folder / "rig.toml"
    path.write_text(tomli_w.dumps({"device": list(devices)}))
    return path


def record_rig(folder, seconds, *devices, **options):
    return api.record(write_rig(folder, *devices), seconds, folder / "trial.h5", **options)


def simulate(folder, name, seconds, driver, **settings):
    rig = write_rig(folder, {"driver": f"simulated-{driver}", **settings})
    return api.record(rig, seconds, folder / f"{name}.h5", speed=1000)


def channels_of(path):
    return {channel["channel"]: channel for channel in api.info(path)["channels"]}


def record_device(tmp_path, name, seconds, settings="", driver="simulated-rower", **options):
    rig = tmp_path / f"{name}.toml"
    rig.write_text(f'[[device]]\ndriver = "{driver}"\n{settings}')
    return api.record(rig, seconds, tmp_path / f"{name}.h5", speed=200, **options)


def in_a_network_of_its_own(tmp_path, role):
    isolated = ["unshare", "--map-root-user", "--net"]
    if not shutil.which("unshare") or subprocess.run([*isolated, "true"], capture_output=True).returncode:
        pytest.skip("LSL reaches beyond this computer unless it runs in a network namespace, and none can be made")
    command = [*isolated, sys.executable, "-m", "tests.emulators.lsl_lab", tmp_path, role]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
