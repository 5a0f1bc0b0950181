"""The reference recordings' EMG: which channels are clean, and how well their onsets are found."""

import numpy as np

from ergomyo.app import api
from tests.made_emg import scored, spans_of

WITH_FAULTS = {
    "wilkinson-cycling/cycling.csv": ("TA", "GasM"),
    "musclesynergies/raw_emg.csv": (),
    "bmc/Gait.c3d": (),
    "bmc/emg.csv": (),
    "onsets/spliced.csv": (),
    "delsys/discover142.csv": ("EKG",),
    "delsys/discover150.csv": (),
    "delsys/discover164_basic.csv": (),
    "delsys/emgworks.csv": ("Avanti sensor 1", "Avanti sensor 4", "Snap-Lead sensor 6", "Snap-Lead sensor 7"),
    "emgio/truncated_trigno_sample.csv": (),
    "otb/otbiolab_export.mat": (),
}
"""The beginnings of the names of those channels that are dead, no EMG, or known to be faulty. The files that are not
here have clipping, hum, stimuli or heartbeats."""


def flags_of_clean_channels(path_of):
    flags = {}
    for name, faulty in WITH_FAULTS.items():
        path, options = path_of(name), {}
        channels = [own["channel"] for own in api.info(path)["channels"]]
        if name.startswith(("musclesynergies", "bmc")):
            is_gait = name.endswith(".c3d")
            options["channels"] = {own: "emg" for own in channels if not is_gait or (len(own) == 4 and own[0] in "LR")}
        if name.startswith("musclesynergies"):
            options |= {"preset": "walking", "settings": {"events_file": str(path_of("musclesynergies/cycles.csv"))}}
        muscles = api.analyze(path, corrections=False, **options)["muscles"]
        flags |= {
            f"{name}: {own['channel']}": own["quality"] for own in muscles if not own["channel"].startswith(faulty)
        }
    return flags


def spliced_scores(result, truth_path):
    """The sizes of the onsets' errors in ms, the missed bursts and the false ones."""
    truth = np.genfromtxt(truth_path, delimiter=",", skip_header=1, dtype=str)
    scores = [scored(spans_of(result, name), truth[truth[:, 0] == name, 1:].astype(float)) for name in set(truth[:, 0])]
    errors_ms, missed, false = zip(*scores, strict=True)
    return np.abs(np.vstack(errors_ms)[:, 0]), sum(missed), sum(false)
