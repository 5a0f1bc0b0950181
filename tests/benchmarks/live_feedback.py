"""How soon the live view knows: strokes, a loose electrode, and the shift of MMG energy."""

import numpy as np

from tests import live
from tests.conftest import DATA

SEEDS = 30
SHIFT_S = 12
"""The simulated MMG begins to slow this long before the knee gives way. An earlier alarm is a false one."""


def run(folder):
    print("Live feedback, in simulated time")
    wrist = {"right_wrist_x": {"kind": "handle_position", "invert": True}}
    for name, channels in (("handle_seat.csv", None), ("video_pose.csv", wrist)) if DATA.is_dir() else ():
        tracker = live.replayed_strokes(DATA / "rowing" / name, channels)
        for kind in ("catch", "finish"):
            within = (t for t in tracker.turns if t.kind == kind and t.time_s >= tracker.cycles[0].start_s - 0.3)
            delays = [turn.found_s - turn.time_s for turn in within]
            known = f"known after {np.median(delays):.2f} s, at worst {max(delays):.2f}"
            print(f"  {name}: {len(tracker.cycles)} strokes; {kind} {known}")

    waits = []
    for seed in range(SEEDS):
        at_s = 4 + seed * 0.11
        rower = {"driver": "simulated-rower", "seed": seed, "loose_electrode": "VL_L", "loose_after_s": at_s}
        waits.append((live.first_time(rower, 15, lambda analysis: "VL_L" in analysis.faults) or np.inf) - at_s)
    print(f"  loose electrode shown after {np.median(waits):.2f} s, at worst {max(waits):.2f}; target 2 s")

    for per_min in (0, 6):
        leads, false, minutes = [], 0, 0
        for seed in range(SEEDS):
            failure_s = float(np.random.default_rng(seed).uniform(40, 126))
            alarms = np.array(live.mmg_alarms(seed, failure_s, per_min))
            leads += (failure_s - alarms[alarms >= failure_s - SHIFT_S])[:1].tolist()
            false += np.sum(alarms < failure_s - SHIFT_S)
            minutes += (failure_s - SHIFT_S) / 60
        print(
            f"  MMG alarm, {per_min} movements a minute, {SEEDS} holds: lead {np.median(leads):.1f} s "
            f"({min(leads):.1f}-{max(leads):.1f}); {SEEDS - len(leads)} missed; {false} false in {minutes:.0f} min"
        )
    if DATA.is_dir():
        with np.load(DATA / "mmg" / "lima.npz") as lima:
            holds = {name: lima[name][:, 0] for name in lima if "_hold_" in name}
            alarms = {name: live.alarm_times_s(mmg, float(lima["fs"])) for name, mmg in holds.items()}
        print(f"  MMG alarm on {len(holds)} real voluntary holds, which end 2-4 s before their recordings:")
        for name, times_s in alarms.items():
            if times_s:
                print(f"    {name}: first on at {times_s[0]:.1f} s of {len(holds[name]) / 400.96:.1f} s")
    return max(waits) <= 2
