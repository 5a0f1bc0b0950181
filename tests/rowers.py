"""Short trials of simulated rowers with few channels, and the passing of days."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache

from ergomyo.acquisition.protocols.simulation import Task, simulated_trial
from ergomyo.acquisition.store import Sheet, days
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model import EXAMPLE_SUBJECT, MEASUREMENTS

CHANNELS = ("TA_L", "TA_R", "VL_L", "VL_R", "Handle", "Seat")
BODIES = {1: EXAMPLE_SUBJECT, 2: {**EXAMPLE_SUBJECT, "shank_m": 0.455, "thigh_m": 0.44}}


@cache
def performance(person, rate=None):
    """Four strokes at this rate, or without one a rest."""
    device = {"driver": "simulated-rower", "person": person, "seed": 100 * person + (rate or 0)}
    task = Task("source", 4.8 * 60 / (rate or 24), {**device, "strokes_per_min": rate or 24})
    trial = simulated_trial(task, BODIES[person], rate and performance(person))
    return replace(trial, signals=tuple(own for own in trial.signals if own.channel.name in CHANNELS))


def file_trial(session, person, rate=None, rest_of=None):
    """As if recorded now in this session, with its measurements, and carrying the rest of `rest_of`."""
    trial = replace(performance(person, rate), started=days.now().isoformat(), measurements=session.all_measurements())
    if rest_of is not None:
        trial = replace(trial, baseline=performance(rest_of).signals)
    store_trial(trial, path := session.next_path(f"{rate} spm", is_rest=rate is None))
    return path


def add_rower(study, person):
    subject = study.add_subject(f"S0{person}")
    session = subject.add_session(str(days.now().date()))
    for folder in (subject, session):
        own = {key: value for key, value in BODIES[person].items() if MEASUREMENTS[key].owner == folder.owner}
        folder.save(Sheet(measurements=own))
    return session


class Calendar:
    """Starts at ten in the morning, so that no test runs into midnight."""

    def __init__(self, monkeypatch):
        self._offset = datetime(2027, 3, 1, 10).astimezone() - datetime.now().astimezone()
        monkeypatch.setattr(days, "now", lambda: datetime.now().astimezone() + self._offset)

    def pass_time(self, **span):
        self._offset += timedelta(**span)
