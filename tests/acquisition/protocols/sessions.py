"""Sessions whose trials are stored at once, as a protocol would have recorded them."""

from pathlib import Path

import numpy as np

from ergomyo.acquisition.live.station import TrialPlan
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model import Channel, Signal, Trial


def store(runner, seconds):
    """A trial for the present step."""
    plan = runner.plan(TrialPlan(Path()))
    signal = Signal(Channel(name="x"), np.zeros(round(10 * seconds), np.float32), 10.0)
    store_trial(Trial("made", (signal,), is_rest=plan.is_rest, tags=plan.tags), plan.path)
    return plan.path


def record(runner, seconds):
    path = store(runner, seconds)
    runner.saved(path, seconds)
    return path
