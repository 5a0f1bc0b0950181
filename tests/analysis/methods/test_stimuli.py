"""Stimuli are flagged, blanked and listed, and their M-waves measured."""

import numpy as np
import pytest
from scipy import signal

from ergomyo.analysis.methods.stimuli import STIMULI
from ergomyo.analysis.model import ChangeSettings, Channel, Kind, Signal, Trial
from ergomyo.analysis.pipeline import Analyser
from ergomyo.analysis.reporting.sections import trial_sections
from ergomyo.analysis.reporting.summary import describe_result, tables_of
from ergomyo.analysis.study.digesting import digest_of
from ergomyo.app import api
from tests.stimulation import ARTEFACTS, matched, placed, trains, voluntary, wave

RATE, SECONDS, FLAG = 2048, 10, "stimulus artefacts"
TRAIN = trains(30, (1, 9))
FEW = np.array([1.0, 2.3, 3.1, 4.7, 5.9, 7.2])


def emg(times_s=TRAIN, size=3000, artefact="biphasic", rms=5, seed=0):
    return voluntary(RATE, SECONDS, rms, seed) + added(ARTEFACTS[artefact], times_s, size)


def added(shape, times_s, sizes):
    return placed(shape, times_s, sizes, RATE, SECONDS)


def trigger(times_s):
    return 1.0 * (added(lambda ms: ms < 3, times_s, 1) > 0.5)


def analysed(columns, rate_hz=RATE, **settings):
    kinds = {name: Kind.TRIGGER if name == "Trigger" else Kind.EMG for name in columns}
    signals = (Signal(Channel(name=k, kind=kinds[k], unit="uV"), values, rate_hz) for k, values in columns.items())
    change = ChangeSettings(preset="rowing-timing", values=settings)
    return Analyser(Trial("made", tuple(signals), tags={"preset": "rowing-timing"})).run([change], [STIMULI])


def listed(result):
    return {own["channel"]: own for own in describe_result(result)["stimuli"]}


def said(result, name="VL"):
    return " ".join(str(problem) for problem in result.quality[name].problems if problem.name == FLAG)


def test_a_train_is_flagged_unasked_and_left_in():
    result = analysed({"VL": emg(), "TA": voluntary(RATE, SECONDS, 50, 1)})
    assert "240 pulses at 30 Hz" in said(result) and "detect" in said(result)
    assert np.array_equal(result.cleaned(result.emg[0]).values, emg())
    assert list(listed(result)) == ["VL"] and not result.flags("TA")
    assert listed(result)["VL"]["times_s"] == pytest.approx(TRAIN, abs=0.0007)


def test_without_stimuli_nothing_is_said_of_them():
    result = analysed({"VL": voluntary(RATE, SECONDS, 50)})
    assert not listed(result) and not STIMULI.called_for(result) and not result.lacking
    assert "M-wave" not in str([(own.title, own.notes) for own in trial_sections(result)])


def test_a_faint_artefact_is_found_from_another_channel_but_not_another_stimulators():
    drive, recovery = trains(33, (1, 2), (4, 5), (7, 8)), trains(25, (2.5, 3.5), (5.5, 6.5))
    faint = emg(drive, 45, "monophasic", 50, seed=2)
    assert not listed(analysed({"VM": faint}, stimuli="detect"))
    result = analysed({"VL": emg(drive), "VM": faint, "BF": emg(recovery, seed=1)}, stimuli="detect")
    for name, times_s in (("VL", drive), ("VM", drive), ("BF", recovery)):
        assert matched(listed(result)[name]["times_s"], times_s) == (1, 1)
    assert sum("blanked for 5 ms" in note for note in result.warnings) == 1


def test_a_few_pulses_are_blanked_without_a_flag_and_the_numbers_are_the_clean_twins():
    result = analysed({"VL": emg(FEW, 20_000, rms=100)}, stimuli="detect")
    assert not result.flags("VL") and "6 stimuli found in VL are blanked for 5 ms each." in result.warnings
    blanked, twin = (own.traces["VL"].values for own in (result, analysed({"VL": voluntary(RATE, SECONDS, 100)})))
    assert blanked.std() == pytest.approx(twin.std(), rel=0.01)
    frequencies, power = signal.welch(np.array([blanked, twin]), RATE, nperseg=2048)
    assert np.ptp([np.interp(0.5, np.cumsum(own) / own.sum(), frequencies) for own in power]) < 1


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (emg(), "bridges up to 18 % of the signal"),
        (emg(FEW) + added(wave(6), FEW, 2000), "M-waves or reflexes remain"),
        (emg(FEW, artefact="long"), "only 5 ms are blanked"),
    ],
    ids=["train", "m-waves", "tail"],
)
def test_the_flag_stays_where_blanking_leaves_the_numbers_wrong(values, words):
    result = analysed({"VL": values}, stimuli="detect")
    assert words in said(result) and said(result).count("Stimulus artefacts") == 1


def test_the_advised_blanking_removes_a_long_artefact():
    values = {"VL": emg(FEW, artefact="long")}
    advised_ms = float(said(analysed(values, stimuli="detect")).split("Set blank_ms to ")[1].split(".")[0])
    assert 15 < advised_ms < 30 and not said(analysed(values, stimuli="detect", blank_ms=advised_ms))


@pytest.mark.parametrize(("name", "words"), [("Trigger", "has no pulses"), ("Stim", "one of: Trigger")])
def test_a_source_without_pulses_is_named_and_the_artefacts_stay_flagged(name, words):
    result = analysed({"VL": emg(), "Trigger": np.zeros(RATE * SECONDS)}, stimuli=name)
    assert any(words in note and "nothing is blanked" in note for note in result.warnings)
    assert "240 pulses" in said(result)


def test_a_trigger_gives_the_times_and_artefacts_beside_it_are_flagged():
    result = analysed({"VL": emg(FEW), "BF": emg(FEW + 0.02, seed=1), "Trigger": trigger(FEW)}, stimuli="Trigger")
    assert listed(result)["VL"]["times_s"] == pytest.approx(FEW, abs=0.0005)
    assert not said(result) and "6 artefacts do not come with 'Trigger'" in said(result, "BF")


def tiring():
    """From 4 mV at 4 ms to 2 mV at 6 ms."""
    sizes, onsets_ms = np.linspace(4000, 2000, len(TRAIN)), np.linspace(4, 6, len(TRAIN))
    return emg() + added(wave(0), TRAIN + onsets_ms / 1000, sizes), sizes, onsets_ms + 0.19


@pytest.mark.parametrize("stimuli", ["", "detect"])
def test_m_waves_are_followed_pulse_by_pulse(stimuli):
    values, sizes, onsets_ms = tiring()
    result = analysed({"VL": values}, stimuli=stimuli, blank_ms=6)
    own = listed(result)["VL"]
    assert own["m_wave_amplitude"] == pytest.approx(sizes, rel=0.03)
    assert own["m_wave_latency_ms"] == pytest.approx(onsets_ms, abs=0.6)
    assert own["change_pct"] == pytest.approx(100 * (2100 / 3900 - 1), abs=1)
    assert ("blanking cuts into" in own["status"]) if stimuli else not own["status"]
    assert len(tables_of(result)["m_waves"].rows) == len(TRAIN)
    assert "M-waves" in [section.title for section in trial_sections(result)]
    kept = [each for each in digest_of(result)[0].readings if each.measure == "m_wave_amplitude"]
    assert [each.value for each in kept] == pytest.approx([3900, 2100], rel=0.02)
    assert not any(FLAG in each.flags for each in kept)


@pytest.mark.parametrize("to_ms", [25, 60])
def test_a_reflex_is_not_taken_for_the_m_wave(to_ms):
    reflex = emg(FEW) + added(wave(19), FEW, 5000)
    both = listed(analysed({"VL": reflex + added(wave(4, 10), FEW, 800)}, m_wave_to_ms=to_ms))["VL"]
    assert both["m_wave_amplitude"] == pytest.approx([800] * 6, rel=0.05)
    alone = listed(analysed({"VL": reflex}, m_wave_to_ms=to_ms))["VL"]
    assert alone["m_wave_amplitude"] == [None] * 6 and "reflex" in alone["status"]


def test_doubtful_m_waves_say_why():
    clipped = listed(analysed({"VL": np.clip(tiring()[0], -1500, 1500)}))["VL"]
    assert "clipped" in clipped["status"]
    assert all(clipped["m_wave_clipped"][:80]) and not any(clipped["m_wave_clipped"][-100:])
    fast = trains(80, (1, 9))
    cut = listed(analysed({"VL": emg(fast) + added(wave(4), fast, 1000)}))["VL"]
    assert "next stimulus" in cut["status"] and cut["m_waves"] == 0


def test_neither_voluntary_emg_nor_hum_in_step_with_the_train_is_an_m_wave():
    hum = 100 * np.sin(2 * np.pi * 60 * np.arange(RATE * SECONDS) / RATE)
    columns = {"busy": emg(rms=200), "hum": emg() + hum, "tail": emg(artefact="long")}
    for own in listed(analysed({**columns, "endless": emg(trains(30, (0, 9.99))) + hum})).values():
        assert set(own["m_wave_amplitude"]) == {None} and own["status"] and own["start_amplitude"] is None


def test_the_second_phase_of_an_artefact_is_no_m_wave():
    values, at = voluntary(1000, SECONDS, 20), np.rint(1000 * TRAIN).astype(int)
    values[at] += 3000
    values[at + 1] -= 2000
    assert listed(analysed({"VL": values}, 1000))["VL"]["m_waves"] == 0


def test_gaps_and_the_ends_of_the_trial_cost_only_their_own_m_waves():
    values = tiring()[0][: round((TRAIN[-1] + 0.008) * RATE)]
    values[round((TRAIN[100] + 0.008) * RATE) :][:20] = np.nan
    for stimuli in ("", "detect"):
        amplitudes = listed(analysed({"VL": values}, stimuli=stimuli))["VL"]["m_wave_amplitude"]
        assert [index for index, own in enumerate(amplitudes) if own is None] == [100, 239]


@pytest.mark.parametrize("values", [np.zeros(4096), np.full(4096, np.nan), np.ones(3), emg([1.99])[:4096]])
def test_a_trigger_with_next_to_no_emg_gives_no_m_wave(values):
    for rate_hz in (RATE, 100):
        result = analysed({"VL": values, "Trigger": trigger([0.0005, 1.99])[:4096]}, rate_hz, stimuli="Trigger")
        assert listed(result)["VL"]["m_waves"] == 0 and trial_sections(result)


def test_the_real_train_has_no_m_wave(real):
    with np.load(real("stimulation/verma.npz")) as file:
        own = listed(analysed({"VL": file["on"]}, 4000, stimuli="detect"))["VL"]
    assert own["rate_hz"] == pytest.approx(30, abs=0.05) and FLAG in own["quality"]
    assert set(own["m_wave_amplitude"]) == {None} and own["status"] == "no M-wave stands out of the noise"


def test_the_real_m_wave_is_told_from_the_h_reflex(real):
    """Read off a plot: an M-wave of 0.2-0.3 mV with its first peak near 15.5 ms, then a reflex of 5-10 mV."""
    result = api.analyze(real("spike2py/physiology.smr"), settings={"m_wave_to_ms": 60})
    found = {own["channel"]: own for own in result["stimuli"]}
    assert found["soleus"]["m_wave_amplitude"] == pytest.approx([0.25] * 20, abs=0.09)
    assert found["soleus"]["m_wave_peak_latency_ms"] == pytest.approx([15.5] * 20, abs=1)
    assert found["FDI"]["pulses"] == 20 and found["FDI"]["m_waves"] == 0
