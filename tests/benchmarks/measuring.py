"""What the benchmarks share: timing, the memory of a fresh process, and one way to print a figure."""

import json
import subprocess
import sys
import time

_PEAK = """
import json, re, resource, sys
own = int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
found["peak_mb"] = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) * 1024 / 1e6
print(json.dumps(found), flush=True)
"""


def best_of(times, *works):
    """The least seconds that each of `works` took, run by turns, and what each returned."""
    seconds, outcomes = [[] for _ in works], [None] * len(works)
    for _ in range(times):
        for index, work in enumerate(works):
            began = time.perf_counter()
            outcomes[index] = work()
            seconds[index].append(time.perf_counter() - began)
    return [min(each) for each in seconds], outcomes


def in_process(code, *arguments):
    """The dict `found` that the code leaves, with the most memory that it or a child of it held. Linux only."""
    ran = subprocess.run([sys.executable, "-c", code + _PEAK, *map(str, arguments)], stdout=subprocess.PIPE, check=True)
    return json.loads(ran.stdout.splitlines()[-1])


def figure(name, text, met=None):
    print(f"  {name:<38}{text}{'' if met is None else '   ok' if met else '   MISSED'}", flush=True)
    return met is None or bool(met)
