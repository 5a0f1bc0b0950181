"""python run.py benchmark [NAME...]"""

import argparse
import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

NAMES = (
    "live_view",
    "methods",
    "long_trial",
    "start",
    "one_clock",
    "live_feedback",
    "study",
    "faults",
    "contamination",
)

parser = argparse.ArgumentParser(description="Each benchmark prints its figures beside their targets.")
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"no such benchmark: {', '.join(unknown)}")
print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
with tempfile.TemporaryDirectory() as folder:
    os.environ["ERGOMYO_HOME"] = folder
    met = [importlib.import_module(f"tests.benchmarks.{name}").run(Path(folder)) for name in names]
sys.exit(not all(met))
