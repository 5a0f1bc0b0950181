"""How much of a recording a SIGKILL at a random moment takes with it."""

import random
import subprocess
import sys
import time

import h5py

from ergomyo.app import api

KILLS = 20
# Prints where the recording's clock has its zero, on a timer that both processes share.
RECORDER = """
import sys
import time
from pathlib import Path
from ergomyo.acquisition.rig import load_rig
from ergomyo.acquisition.station import Station, TrialPlan
station = Station(load_rig("simulated-rowing"), held=True)
while not station.refresh():
    time.sleep(0.01)
recorder = station.record(TrialPlan(Path(sys.argv[1])))
while not recorder.has_written:
    time.sleep(0.01)
print(time.perf_counter() - station.clock.now_s(), flush=True)
time.sleep(60)
"""


def run(folder):
    chance, losses = random.Random(1), []
    for number in range(KILLS):
        path = folder / f"killed-{number}.h5"
        with subprocess.Popen([sys.executable, "-c", RECORDER, path], stdout=subprocess.PIPE) as process:
            origin = float(process.stdout.readline())
            time.sleep(chance.uniform(0, 3))
            killed_s = time.perf_counter() - origin
            process.kill()
        kept_s = min(c["samples"] / c["rate_hz"] for c in api.info(api.recover(path))["channels"])
        with h5py.File(path) as file:
            losses.append(killed_s - file.attrs["zero_arrival_s"] - kept_s)
    print(f"Kills: {KILLS} at seeded random moments, against the clock at the kill")
    print(f"  longest loss      {max(losses):6.3f} s   target 0.5 s")
    return max(losses) <= 0.5
