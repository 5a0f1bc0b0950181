"""Synergies, envelopes and wavelets, each beside its plain version."""

import numpy as np

from ergomyo.acquisition.protocols.simulation import Task, simulated_trial
from ergomyo.analysis.cycles.cycle import CycleSet
from ergomyo.analysis.cycles.spectrograms import spectrogram
from ergomyo.analysis.methods.synergies.compute import groups_of, matrix_of
from ergomyo.analysis.methods.synergies.factorisation import factorise
from ergomyo.analysis.methods.synergies.settings import SynergySettings
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.measurements import EXAMPLE_SUBJECT
from ergomyo.analysis.model.progress import on_all_cores, quietly
from ergomyo.analysis.model.series import Series
from ergomyo.analysis.model.settings import Settings
from ergomyo.analysis.pipeline import Analyser
from ergomyo.analysis.signals.filters import condition
from tests import plain
from tests.benchmarks.measuring import best_of, figure


def simulated(seconds, **device):
    task = Task("", seconds, device)
    return simulated_trial(task, EXAMPLE_SUBJECT, simulated_trial(task, EXAMPLE_SUBJECT, None))


def compared(name, seconds, target, difference, is_same):
    text = f"{seconds[0] / seconds[1]:5.1f}× (target {target:g}): {seconds[1]:.3g} s against {seconds[0]:.3g} s"
    return figure(name, f"{text}; {difference}", seconds[0] >= target * seconds[1] and is_same)


def synergies():
    result = Analyser(simulated(66, driver="simulated-cyclist", passive_s=0, person=3)).run(methods=())
    data = matrix_of(result, groups_of(result)["right"])
    seconds, (slow, fast) = best_of(
        2, lambda: plain.vaf_curve(data, 10), lambda: [factorise(data, k + 1, SynergySettings()).vaf for k in range(9)]
    )
    lower = max(slow - fast)
    return compared(
        f"synergies, {data.shape[0]} × {data.shape[1]}", seconds, 20, f"VAF {lower:.5f} lower", lower <= 0.001
    )


def envelopes(emg):
    def fast():
        return on_all_cores(lambda row: condition(Series(row, 2048), Settings()).envelope.values, emg, quietly, "")

    seconds, found = best_of(7, lambda: plain.envelopes(emg, 2048), fast)
    # The two continue the signal differently at its ends.
    slow, quick = np.array(found)[:, :, 2048:-2048]
    off = np.abs(slow - quick).max() / slow.max()
    return compared("envelopes, 16 × 120 s", seconds, 1.5, f"within {off:.0e}", off < 1e-5)


def wavelets(emg):
    spans_s = np.column_stack((np.arange(120.0), np.arange(120.0) + 1)) - 0.5 / 2048

    def slow():
        return [np.sqrt(bands.reshape(11, 120, -1).mean(axis=2)) for bands in plain.intensities(emg, 2048, 0.3)]

    def one(row):
        found = spectrogram(Series(row, 2048), Channel(name="EMG", kind="emg"), CycleSet(), Settings(), spans_s)
        return np.column_stack((found.initial_rms, found.final_rms, found.epoch_rms))

    seconds, found = best_of(3, slow, lambda: on_all_cores(one, emg, quietly, ""))
    off = 100 * np.abs(np.divide(*found) - 1).max()
    return compared("wavelet RMS each second, 16 × 120 s", seconds, 4, f"within {off:.2f} %", off <= 1)


def run(folder):
    emg = np.array([signal.raw for signal in simulated(120, driver="simulated-rower").signals[:16]], np.float64)
    print("Methods, against their plain versions")
    return all([synergies(), envelopes(emg), wavelets(emg)])
