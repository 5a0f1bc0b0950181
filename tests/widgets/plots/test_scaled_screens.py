import json
import os
import subprocess
import sys
from pathlib import Path


def ink_at(scale):
    environment = {**os.environ, "QT_SCALE_FACTOR": str(scale), "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-m", "tests.widgets.plots.scaled_lines"]
    done = subprocess.run(command, env=environment, cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_lines_have_as_much_ink_on_a_scaled_screen():
    """A hairline has half as much at double scale, and two thirds at 1.5, where a line of two pixels has more."""
    plain = ink_at(1)
    assert min(plain.values()) > 200
    for scale in (1.5, 2):
        shares = {line: ink / plain[line] for line, ink in ink_at(scale).items()}
        assert all(0.85 < share < 1.8 for share in shares.values()), (scale, shares)
