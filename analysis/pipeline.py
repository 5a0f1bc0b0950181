"""The one path from a trial and its corrections to a result, for the window, the command line and Python."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from .cycles.sources import find_cycles
from .methods import METHODS
from .methods.base import AnyMethod, Lacking, Result, Work
from .methods.base.normalising import find_scales
from .methods.quality.checks import check_together, flag_notes
from .methods.timing.settings import TimingSettings
from .methods.timing.thresholds import check_rest_span
from .model import DEFAULTS, Array, InputError, Settings, Signal, Trial
from .model.corrections import ChangeSettings, Correction, Decisions, replay
from .model.progress import MOST_THREADS, Progress, on_all_cores, quietly
from .presets import Preset, load_preset, preset_settings, suggest_preset
from .signals.cleaning import Contamination, cleaned_baseline, find_contamination
from .signals.preparing import Prepared, prepare

SLOW_HZ, MOST_SLOW_DAYS = 100, 2


class Files(Protocol):
    """Fetches the files that settings name. Each method raises InputError if it cannot."""

    def trial(self, name: str) -> tuple[Trial, Sequence[Correction]]: ...

    def document(self, name: str) -> Mapping[str, Any]: ...

    def events(self, name: str) -> Array:
        """(events, 1 or 2) times in seconds."""

    def beside(self, name: str) -> "Files":
        """The same service for the named trial's own settings."""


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
    check_rest_span(trial, settings.of(TimingSettings))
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


def _flagged(result: Result, work: Work) -> Result:
    """With the flags that have been raised since the last call."""
    checks = dict(result.quality)
    while work.flagged:
        name, problem = work.flagged.pop(0)
        checks[name] = checks[name].with_problems(problem)
    return replace(result, quality=checks)


def _in_order(wanted: Collection[AnyMethod], preset: Preset) -> list[AnyMethod]:
    """With all that they build on."""
    needed = set(wanted)
    for method in reversed(METHODS):
        if method in needed:
            needed |= {*method.needs, *(own for own in method.uses if own in preset.methods)}
    return [method for method in METHODS if method in needed]


class Analyser:
    """Analyses one trial, remembering filtered channels so that a correction is quick to apply.

    For one thread at a time. `files` opens the other files that settings may name.
    """

    def __init__(self, trial: Trial, files: Files | None = None) -> None:
        self.trial, self._files = trial, files
        self._key: object = None
        self._contamination = Contamination()
        self._prepared: dict[str, Prepared] = {}

    def run(
        self,
        corrections: Sequence[Correction] = (),
        methods: Collection[AnyMethod] | None = None,
        progress: Progress = quietly,
        only_channel: str | None = None,
    ) -> Result:
        """Without `methods`, those of the preset. `only_channel` is as for `Work`."""
        result = self.unanalysed(corrections)
        trial, preset, settings = result.trial, load_preset(result.preset), result.settings
        _check_duration(trial)
        decisions = replay(corrections)
        prepared = self._prepare(trial, settings, (settings, decisions.channel_edits, decisions.bipolar), progress)
        muscles = {name: own.emg for name, own in prepared.items() if own.emg is not None}
        traces = {name: own.trace for name, own in prepared.items()}
        progress(0, "Finding cycles")
        cycles = find_cycles(trial, traces, settings, decisions, events=lambda name: self._opener(name).events(name))
        result = replace(
            result,
            cycles=cycles,
            traces=traces,
            envelopes={name: emg.envelope for name, emg in muscles.items()},
            quality={name: own.quality for name, own in prepared.items()},
            activity={name: emg.activity for name, emg in muscles.items()},
            contamination=self._contamination,
        )
        work = Work(
            decisions=decisions,
            muscles={name: emg for name, emg in muscles.items() if name not in decisions.excluded},
            progress=progress,
            companion=partial(self._companion, result, progress),
            document=lambda name: self._opener(name).document(name),
            only_channel=only_channel,
        )
        work.warn(*trial.notes, *cycles.notes, *(note for own in prepared.values() for note in own.notes))
        check_together(result, work)
        result = _flagged(replace(result, scales=find_scales(result, work)), work)
        for method in _in_order(preset.methods if methods is None else methods, preset):
            try:
                result = replace(result, outcomes={**result.outcomes, method.name: method.compute(result, work)})
            except Lacking as lack:
                result = replace(result, lacking={**result.lacking, method.name: str(lack)})
            result = _flagged(result, work)
        return replace(result, warnings=(*flag_notes(result.quality), *work.warnings))

    def unanalysed(self, corrections: Sequence[Correction]) -> Result:
        """The corrected trial with nothing computed, and so without a sample read."""
        trial, preset, settings = resolve(self.trial, corrections)
        return Result(
            trial=trial,
            preset=preset,
            settings=settings,
            corrections=tuple(corrections),
            excluded=frozenset(replay(corrections).excluded),
            warnings=(*trial.notes, "This trial is long, so it is neither checked nor analysed until you ask."),
        )

    def _opener(self, name: str) -> Files:
        if self._files is None:
            raise InputError(f"{name} cannot be opened from here.")
        return self._files

    def _companion(self, first: Result, progress: Progress, name: str, methods: Collection[AnyMethod]) -> Result:
        """Another trial under the first's settings, but with its own corrections and its own stretches of time."""
        trial, corrections = self._opener(name).trial(name)
        own, settings = replay(corrections).settings.get(first.preset, {}), first.settings
        values = settings.model_dump(include=set(settings.scoped("analysis")))
        values |= {key: own[key] for key in settings.scoped("trial") if key in own}
        if settings.normalise in ("maximal_contraction", "reference_trial"):
            values["normalise"] = "off"
        alike = ChangeSettings(preset=first.preset, values=values)
        return Analyser(trial, self._opener(name).beside(name)).run((*corrections, alike), methods, progress)

    def _prepare(self, trial: Trial, settings: Settings, key: object, progress: Progress) -> dict[str, Prepared]:
        """What a cancelled run has finished is kept for the next."""
        if key != self._key:
            # The old arrays go first, so that a long trial is not held twice.
            self._key, self._prepared = None, {}
            self._contamination, self._key = find_contamination(trial, settings, progress), key
        missing = [signal for signal in trial.signals if signal.channel.name not in self._prepared]
        baseline = cleaned_baseline(trial, settings) if missing else {}
        timing = settings.of(TimingSettings)
        start_s, end_s = timing.rest_start_s, timing.rest_end_s

        def one(signal: Signal) -> None:
            rest = baseline.get(signal.channel.name) if start_s is None or end_s is None else (start_s, end_s)
            self._prepared[signal.channel.name] = prepare(signal, self._contamination, rest, settings)

        # On a few seconds of signal, threads mostly take the interpreter from each other and from the window.
        threads = MOST_THREADS if max(len(signal.samples) for signal in trial.signals) > 40_000 else 1
        on_all_cores(one, missing, progress, "Filtering", threads)
        return {channel.name: self._prepared[channel.name] for channel in trial.channels}
