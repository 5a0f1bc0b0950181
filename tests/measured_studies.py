"""Studies of short rowing trials, each stored with what its sheets said at the time."""

from dataclasses import replace

import numpy as np

from ergomyo.acquisition.store import Study, Subject
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.analysis.model import MEASUREMENTS, Channel, Kind, Signal, Trial
from tests.signals import BODY, swing

_PULLED = swing(np.arange(0, 11, 0.02) / 2.5 - 0.3)
_HANDLE = Signal(Channel(name="Handle", kind=Kind.HANDLE_POSITION, unit="m"), 1.3 * _PULLED, 50)
_SEAT = Signal(Channel(name="Seat", kind=Kind.SEAT_POSITION, unit="m"), 0.05 + 0.48 * _PULLED, 50)


def write(session, **values):
    """Each on the sheet that it belongs to. None takes one off."""
    folders = {"session": session, "subject": Subject(session.path.parent), "machine": Study(session.path.parents[1])}
    for key, value in values.items():
        measurement = MEASUREMENTS.get(key.removesuffix("_confirmed"))
        folder = folders[measurement.owner if measurement else "session"]
        sheet = folder.sheet()
        sheet.measurements = {k: v for k, v in {**sheet.measurements, key: value}.items() if v is not None}
        folder.save(sheet)


def row(session, name="24 spm", has_seat=True, **fields):
    signals = (_HANDLE, _SEAT) if has_seat else (_HANDLE,)
    trial = Trial(name, signals, measurements=session.all_measurements(), tags={"preset": "rowing-knee"})
    store_trial(replace(trial, **fields), path := session.next_path(name))
    return path


def new_session(folder, code="S01", name="first", body=BODY):
    study = Study.open(folder / "Pilot") if (folder / "Pilot").exists() else Study.create(folder / "Pilot")
    subject = next((each for each in study.subjects() if each.name == code), None) or study.add_subject(code)
    write(session := subject.add_session(name), **body)
    return session


def catch_deg(shank_m):
    """By the law of cosines, for `BODY` on the example machine with the seat at 50 mm."""
    along = np.array([-0.22, 0.2]) / np.hypot(0.22, 0.2)
    ankle = np.array([-0.23, -0.14]) + 0.07 * np.array([along[1], -along[0]]) + (0.06 + 2 * 0.015) * along
    reach = np.linalg.norm([0.05 - ankle[0], 0.12 - 0.1, 0.12 - ankle[1]])
    return np.degrees(np.arccos((shank_m**2 + 0.412**2 - reach**2) / (2 * shank_m * 0.412)))
