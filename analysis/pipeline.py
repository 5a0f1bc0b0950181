"""The one path from a trial and its corrections to a result, for the window, the command line and Python."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .cycles.cycle import CycleSet
from .cycles.sources import find_cycles
from .methods.base.result import Part, Result
from .methods.base.work import MOST_THREADS, Files, Progress, Work, on_all_cores, quietly
from .methods.fes.compute import with_fes
from .methods.knee.compute import with_knee
from .methods.pedalling.compute import with_pedalling
from .methods.profiles.compute import with_profiles, with_scales
from .methods.rowing_fatigue.compute import with_fatigue
from .methods.spectra.compute import with_hold, with_spectrograms, with_trends
from .methods.synergies.compute import with_synergies
from .methods.timing.compute import with_pairs, with_timings
from .methods.timing.thresholds import check_rest_span
from .model.corrections import ChangeSettings, Correction, Decisions, replay
from .model.errors import InputError
from .model.measurements import DEFAULTS
from .model.settings import FILE_SETTINGS, OWN_SETTINGS, Settings, preset_parts, preset_settings, suggest_preset
from .model.trial import Signal, Trial
from .signals.preparing import Prepared, check_cycles, flag_notes, prepare

SLOW_HZ, MOST_SLOW_DAYS = 100, 2

_STAGES: dict[Part, Callable[[Result, Work], Result]] = {
    Part.PROFILES: with_profiles,
    Part.ONSETS: with_timings,
    Part.BILATERAL: with_pairs,
    Part.KNEE: with_knee,
    Part.HOLD: with_hold,
    Part.WAVELETS: with_spectrograms,
    Part.TRENDS: with_trends,
    Part.FATIGUE: with_fatigue,
    Part.SYNERGIES: with_synergies,
    Part.PEDALLING: with_pedalling,
    Part.FES: with_fes,
}
_BUILDS_ON = {
    Part.BILATERAL: Part.ONSETS,
    Part.WAVELETS: Part.HOLD,
    Part.SYNERGIES: Part.FATIGUE,
    Part.FES: Part.ONSETS | Part.KNEE,
}
"""The second is computed for the first where the preset has it."""


def described(trial: Trial, decisions: Decisions) -> Trial:
    """The trial with its corrected channels and the bipolar ones derived from them."""
    derived = {name: edit for name, edit in decisions.channel_edits.items() if name in decisions.bipolar}
    trial = trial.edited({name: edit for name, edit in decisions.channel_edits.items() if name not in derived})
    for name, (plus, minus) in decisions.bipolar.items():
        trial = trial.with_difference(name, plus, minus)
    return trial.edited(derived)


def tagged_settings(trial: Trial, preset: str) -> dict[str, float]:
    """The targets that the protocol gave this trial."""
    tags = {"target_power_w": "power_w", **({"target_rpm": "rate_per_min"} if preset == "cycling" else {})}
    return {key: trial.tags[tag] for key, tag in tags.items() if tag in trial.tags}


def resolve(trial: Trial, corrections: Sequence[Correction]) -> tuple[Trial, str, Settings]:
    """The corrected trial with its preset and settings. Raises InputError if they do not fit together."""
    decisions = replay(corrections)
    trial = described(trial, decisions)
    trial = replace(trial, measurements={**(trial.measurements or DEFAULTS), **decisions.measurements})
    preset = decisions.preset or trial.tags.get("preset") or suggest_preset(trial.channels)
    settings = preset_settings(preset, {**tagged_settings(trial, preset), **decisions.settings.get(preset, {})})
    check_rest_span(trial, settings)
    return trial, preset, settings


def _check_duration(trial: Trial) -> None:
    """Cycles and trends are worked out by the second, so a rate that is far too low would use up the memory."""
    for signal in trial.signals:
        kind, days = signal.channel.kind, (signal.end_s - signal.start_s) / 86_400
        if (kind.is_muscle or kind.is_sensor) and signal.rate_hz < SLOW_HZ and days > MOST_SLOW_DAYS:
            raise InputError(
                f"{signal.channel.name} lasts {days:.3g} days at {signal.rate_hz:g} Hz; under {SLOW_HZ} Hz, the limit "
                f"is {MOST_SLOW_DAYS} days. Check the sampling rate and the unit of time."
            )


class Analyser:
    """Analyses one trial, remembering filtered channels so that a correction is quick to apply.

    For one thread at a time. `files` opens the other files that settings may name.
    """

    def __init__(self, trial: Trial, files: Files | None = None) -> None:
        self.trial, self._files = trial, files
        self._prepared: dict[str, tuple[object, Prepared]] = {}

    def run(
        self,
        corrections: Sequence[Correction] = (),
        parts: Part | None = None,
        progress: Progress = quietly,
        wavelet_channel: str | None = None,
    ) -> Result:
        """Without `parts`, those of the preset. `wavelet_channel` limits spectrograms to it, or else to the first."""
        trial, preset, settings = resolve(self.trial, corrections)
        _check_duration(trial)
        decisions = replay(corrections)
        key = (settings, decisions.channel_edits, decisions.bipolar)
        # On a few seconds of signal, threads mostly take the interpreter from each other and from the window.
        threads = MOST_THREADS if max(len(signal.samples) for signal in trial.signals) > 40_000 else 1
        ready = on_all_cores(
            lambda own: self._prepare(trial, own, settings, key), trial.signals, progress, "Filtering", threads
        )
        prepared = {channel.name: own for channel, own in zip(trial.channels, ready, strict=True)}
        muscles = {name: own.emg for name, own in prepared.items() if own.emg is not None}
        traces = {name: own.trace for name, own in prepared.items()}
        progress(0, "Finding cycles")
        cycles = find_cycles(trial, traces, settings, decisions, self._files)
        checks = {name: check_cycles(own, cycles, settings) for name, own in prepared.items()}
        envelopes = {name: emg.envelope for name, emg in muscles.items()}
        result = Result(
            trial,
            preset,
            settings,
            tuple(corrections),
            frozenset(decisions.excluded),
            cycles,
            traces,
            envelopes,
            checks,
        )
        result = result.warning(
            *trial.notes, *cycles.notes, *(own.note for own in prepared.values()), *flag_notes(checks)
        )

        def companion(name: str, wanted: Part) -> Result:
            return self._companion(name, preset, settings, wanted, progress)

        included = {name: emg for name, emg in muscles.items() if name not in decisions.excluded}
        work = Work(decisions, included, progress, companion, self._files, wavelet_channel)
        offered = Part.named(preset_parts(preset))
        wanted = offered if parts is None else parts
        for part, foundation in _BUILDS_ON.items():
            if wanted & part:
                wanted |= foundation & (offered | Part.ONSETS)
        result = with_scales(result, work)
        for part, stage in _STAGES.items():
            if wanted & part:
                result = stage(result, work)
        return result

    def unanalysed(self, corrections: Sequence[Correction]) -> Result:
        """The corrected trial with nothing computed, and so without a sample read."""
        trial, preset, settings = resolve(self.trial, corrections)
        excluded = frozenset(replay(corrections).excluded)
        notes = (*trial.notes, "This trial is long, so it is neither checked nor analysed until you ask.")
        return Result(trial, preset, settings, tuple(corrections), excluded, CycleSet(), {}, {}, {}, notes)

    def _companion(self, name: str, preset: str, settings: Settings, parts: Part, progress: Progress) -> Result:
        """Another trial under these settings, but with its own corrections and its own stretches of time."""
        if self._files is None:
            raise InputError(f"{name} cannot be opened from here.")
        trial, corrections = self._files.trial(name)
        own = replay(corrections).settings.get(preset, {})
        values = settings.model_dump(exclude={*FILE_SETTINGS, *OWN_SETTINGS}) | {
            k: own[k] for k in OWN_SETTINGS if k in own
        }
        if settings.normalise in ("maximal_contraction", "reference_trial"):
            values["normalise"] = "off"
        alike = ChangeSettings(preset=preset, values=values)
        return Analyser(trial, self._files.beside(name)).run((*corrections, alike), parts, progress)

    def _prepare(self, trial: Trial, signal: Signal, settings: Settings, key: object) -> Prepared:
        cached = self._prepared.get(signal.channel.name)
        if cached is None or cached[0] != key:
            # The old arrays go first, so that a long trial is not held twice.
            cached = None
            self._prepared.pop(signal.channel.name, None)
            cached = self._prepared[signal.channel.name] = (key, prepare(trial, signal, settings))
        return cached[1]
