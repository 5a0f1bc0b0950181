import numpy as np
import pytest

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.analysis.live.lead_check import judge_leads, response_of
from ergomyo.analysis.model import Series, Settings, guess_channel
from ergomyo.analysis.model.anatomy import Muscle
from ergomyo.analysis.model.leads import assigned, released, swapped
from ergomyo.analysis.signals.filters import band_passed

NAMES = ("VL_L", "VL_R", "VM_L", "VM_R", "TA_L", "EMG 6")
CHANNELS = {name: guess_channel(name, "uV") for name in NAMES}
LEFT_VASTUS = Muscle.of(CHANNELS["VL_L"])


def judged(rms_uv, asked="VL_L", faults=None):
    """Over 4 µV of noise."""
    rng, responses = np.random.default_rng(1), []
    for name, channel in CHANNELS.items():
        relaxed, contracted = (
            Series(rng.normal(0, np.hypot(4, size), 3000), 1000) for size in (0, rms_uv.get(name, 0))
        )
        responses.append(response_of(channel, relaxed, contracted))
    return judge_leads(LEFT_VASTUS, CHANNELS.get(asked), responses, faults or {})


@pytest.mark.parametrize(
    ("rms_uv", "outcome", "other", "words"),
    [
        ({"VL_L": 100, "TA_L": 20, "VL_R": 15}, "confirmed", None, "VL_L responded"),
        ({"VL_L": 100, "VM_L": 150}, "confirmed", None, "a swap among these would not show"),
        ({"VL_R": 100, "VM_L": 120}, "swapped", "VL_R", "VL_R responded, and VL_L did not"),
        ({"VL_R": 100, "VM_R": 120}, "swapped", "VL_R", "If the subject did contract the left vastus lateralis"),
        ({"VL_R": 200, "VL_L": 20}, "swapped", "VL_R", "as strongly as VL_L"),
        ({"TA_L": 100, "VM_L": 120}, "swapped", "TA_L", "their leads are swapped"),
        ({"VM_L": 100}, "swapped", "VM_L", "or its electrode is off"),
        ({"VL_L": 100, "VL_R": 80}, "both", None, "Both sides responded"),
        ({"VL_L": 100, "TA_L": 90}, "unclear", None, "Keep the other muscles relaxed"),
        ({"TA_L": 100, "VM_R": 90}, "unclear", None, "VL_L did not respond"),
        ({"VL_L": 6}, "silent", None, "No channel responded"),
    ],
)
def test_it_claims_what_the_signals_show(rms_uv, outcome, other, words):
    verdict = judged(rms_uv)
    assert (verdict.outcome, verdict.other) == (outcome, CHANNELS.get(other)) and words in verdict.text


def test_a_faulty_channel_is_neither_confirmed_nor_offered_and_a_free_one_is_found():
    assert "cannot be judged: mains hum" in judged({"VL_L": 100}, faults={"VL_L": ["mains hum"]}).text
    assert judged({"VL_R": 100}, faults={"VL_R": ["movement artefact"]}).outcome == "silent"
    assert judged({"EMG 6": 100, "VM_L": 150}, asked=None).other == CHANNELS["EMG 6"]


def test_on_real_emg_a_contraction_counts_but_a_heartbeat_does_not_and_walking_confirms_nothing(real):
    def filtered(signal):
        return band_passed(signal.series(), Settings())

    left, right = (guess_channel(name, "counts") for name in ("BB_L", "BB_R"))
    biceps = filtered(read_trial(real("plux/emg_fatigue.h5")).signals[0])
    rest, more_rest, lift = (biceps.within(span) for span in ((122, 124.5), (124.5, 127), (0, 3)))
    responses = [response_of(left, rest, more_rest), response_of(right, rest, lift)]
    assert judge_leads(Muscle.of(right), right, responses, {}).outcome == "confirmed"
    assert judge_leads(Muscle.of(left), left, responses, {}).other == right
    ecg = filtered(read_trial(real("vendors/biopac_r42.acq")).signals[0])
    assert not response_of(left, ecg.within((0, 3)), ecg.within((3, 7))).responds

    walking = read_trial(real("musclesynergies/raw_emg.csv")).signals
    emg = {signal.channel: filtered(signal) for signal in walking if signal.channel.kind == "emg"}
    responses = [response_of(channel, own.within((0, 3)), own.within((3, 6))) for channel, own in emg.items()]
    outcomes = {judge_leads(Muscle.of(channel), channel, responses, {}).outcome for channel in emg if channel.muscle}
    assert outcomes and outcomes <= {"unclear", "silent"}


def test_a_calibration_stays_with_its_input_and_no_two_channels_share_a_name():
    channels = [CHANNELS["VL_L"].edited({"scale": 2}), CHANNELS["VL_R"], guess_channel("AUX 1", "V")]
    own = ["VL_L", "EMG 2", "AUX 1"]
    assert [(c.name, c.side, c.scale) for c in swapped(channels, *channels[:2])[:2]] == [
        ("VL_R", "right", 2),
        ("VL_L", "left", 1),
    ]
    taken = assigned(channels, channels[2], LEFT_VASTUS, own)
    assert [(c.name, c.muscle, c.kind) for c in taken[::2]] == [("Input 1", "", "emg"), ("VL_L", "VL", "emg")]
    assert released(channels, channels[1], own)[1].name == "EMG 2"
