"""The fault campaign. A wrong or missing sample stops it with an assertion."""

import json
import subprocess
import sys
from pathlib import Path

from tests.benchmarks.measuring import figure
from tests.faults import flips, processes


def in_the_window(folder, large_s, stall_s):
    command = [sys.executable, "-m", "tests.faults.window", str(folder), str(large_s), str(stall_s)]
    return json.loads(subprocess.run(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, check=True).stdout)


def run(folder, seed=1):
    print("Faults")
    struck, loss_s = processes.kills(folder, 100, seed, longest_s=3)
    figure("100 kills struck during", ", ".join(f"{phase} {count}" for phase, count in struck.items()))
    met = [figure("the most that one cost", f"{loss_s:.3f} s (target 0.25)", loss_s <= 0.25)]
    losses = flips.in_journals(folder, 1000, seed)
    text = ", ".join(f"{times} cost {blocks}" for blocks, times in sorted(losses.items()))
    met.append(figure("1,000 bits flipped in journals", f"{text} blocks (target at most 1)", max(losses) <= 1))
    found = flips.in_trial_files(folder, 1000, seed)
    text = f"{found['refused']} refused, {found['harmless']} harmless, {found['changed']} silent (target 0), none hung"
    met.append(figure("1,000 bits flipped in trial files", text, not found["changed"]))
    met.append(figure("of which verify missed", str(found["missed"]), not found["missed"]))
    figure(
        "journal cut at every byte", f"{processes.cut_journals(folder, None, seed)} cuts, all blocks before each kept"
    )
    figure("full disk", f"{processes.full_disks(folder, 10, seed)} times, all that was written kept")
    figure("two instances in one session", f"{processes.two_instances(folder, 20)} trials, all whole")
    found = in_the_window(folder, large_s=600, stall_s=5)
    print(
        f"One recording of {found['seconds']:.0f} s in the window, with heavy analysis, clock jumps, errors and a stall"
    )
    return all(
        [
            *met,
            figure(
                "shorter than the wall clock by", f"{found['short_s']:.3f} s; no sample wrong", found["short_s"] < 0.1
            ),
            figure("longest from arrival to journal", f"{found['lag_s']:.3f} s (target 0.5)", found["lag_s"] <= 0.5),
            figure("frames drawn during the 5 s stall", str(found["frames"]), found["frames"] > 30),
            figure("times that each error was logged", str(found["logged"]), found["logged"] == [1] * 4),
        ]
    )
