"""The one path from a trial and its corrections to a result, for the window, the command line and Python."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from .cycles.sources import find_cycles
from .methods import METHODS
from .methods.base import AnyMethod, Lacking, Result, Work
from .methods.base.maxima import Judged, Maxima
from .methods.base.normalising import efforts_in, find_scales, names_no_contraction
from .methods.base.places import CHANNELS, SETTINGS, TRACES
from .methods.cycles import CYCLES
from .methods.knee.outdated import sheet_warnings
from .methods.maxima import MAXIMA
from .methods.maxima.compute import allowing_stillness
from .methods.quality import QUALITY
from .methods.quality.checks import check_together, flag_notes
from .methods.timing.settings import TimingSettings
from .model import Array, InputError, Kind, Settings, Signal, Trial
from .model.baselines import with_baseline
from .model.corrections import ChangeSettings, Correction, EditStretch
from .model.cropping import cropped, edits_within, is_inside
from .model.decisions import Decisions, replay
from .model.efforts import Attempt, as_corrected, is_meant, maximal_for
from .model.progress import MOST_THREADS, Progress, each, on_all_cores, quietly
from .model.stretches import Span, used_as
from .placing import crop_note, nothing_to_work_on, placed
from .presets import Preset, load_preset
from .resolving import resolve
from .signals.cleaning import Contamination, cleaned_baseline, find_contamination
from .signals.maximal import Effort
from .signals.preparing import Prepared, prepare

SLOW_HZ, MOST_SLOW_DAYS = 100, 2
MOST_REMEMBERED = 2000
_judged: dict[tuple[str, str], tuple[Effort, ...]] = {}
"""By an attempt's version and the filters. Every trial of a session asks for the same ones."""


class Files(Protocol):
    """Fetches the files that settings name. Each method raises InputError if it cannot."""

    def trial(self, name: str) -> tuple[Trial, Sequence[Correction]]: ...

    def document(self, name: str) -> Mapping[str, Any]: ...

    def events(self, name: str) -> Array:
        """(events, 1 or 2) times in seconds."""

    def sheet_measurements(self) -> Mapping[str, float]:
        """What the sheets of the trial's study say now; empty outside a study."""

    def attempts(self, name: str) -> Sequence[Attempt]:
        """The kept attempts at maximal contractions in the named trial's session."""

    def beside(self, name: str) -> "Files":
        """The same service for the named trial's own settings."""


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


def _values_like(first: Result, corrections: Sequence[Correction]) -> dict[str, Any]:
    """The first's settings for a trial with these corrections, which keeps its own stretches of time."""
    own, settings = replay(corrections).settings.get(first.preset, {}), first.settings
    values = settings.model_dump(include=set(settings.scoped("analysis")))
    return values | {key: own[key] for key in settings.scoped("trial") if key in own}


def _rest_s(settings: Settings) -> Span | None:
    timing = settings.of(TimingSettings)
    return (
        None if timing.rest_start_s is None or timing.rest_end_s is None else (timing.rest_start_s, timing.rest_end_s)
    )


def _filtering_key(trial: Trial, settings: Settings, decisions: Decisions) -> object:
    """All that a channel's filtering depends on."""
    stimuli = trial.markers if settings.stimuli else ()
    artefacts = [signal.artefacts_s for signal in trial.signals]
    channels = decisions.channel_edits, decisions.first_names, decisions.bipolar
    return settings, channels, stimuli, artefacts, trial.crop_s, decisions.baseline


def judge_attempts(attempts: Sequence[Attempt], files: Files, settings: Settings, progress: Progress) -> list[Judged]:
    """Each with its own corrections, and filtered by `settings`, so that like is divided by like."""
    groups = settings.declared("group")
    values = settings.model_dump(include={key for key in groups if groups[key] in ("EMG filters", "Quality")})
    alike = ChangeSettings(preset="general", values=values)

    def judged(attempt: Attempt) -> Judged:
        if attempt.problem:
            return Judged(attempt, problem=attempt.problem)
        if (efforts := _judged.get(key := (attempt.version, alike.model_dump_json()))) is None:
            try:
                trial, corrections = files.trial(attempt.file)
                efforts = Analyser(trial, files).efforts((*corrections, alike))
            except InputError as error:
                return Judged(attempt, problem=str(error))
            if len(_judged) > MOST_REMEMBERED:
                _judged.clear()
            _judged[key] = efforts
        return Judged(attempt, efforts)

    return [judged(attempt) for attempt in each(attempts, progress, "Measuring maximal contractions")]


class Analyser:
    """Analyses one trial, remembering filtered channels so that a correction is quick to apply.

    For one thread at a time. `files` opens the other files that settings may name.
    """

    def __init__(self, trial: Trial, files: Files | None = None) -> None:
        self.trial, self._files = trial, files
        self._key: object = None
        self._contamination = Contamination()
        self._prepared: dict[str, Prepared] = {}
        self._whole: Analyser | None = None
        self._rebased: dict[str | None, Trial] = {None: trial}
        self._attempts: Sequence[Attempt] = ()

    def run(
        self,
        corrections: Sequence[Correction] = (),
        methods: Collection[AnyMethod] | None = None,
        progress: Progress = quietly,
        only_channel: str | None = None,
    ) -> Result:
        """Without `methods`, those of the preset. `only_channel` is as for `Work`."""
        result = allowing_stillness(self._filtered(self.unanalysed(corrections), progress))
        decisions = replay(corrections)
        trial, preset = result.trial, load_preset(result.preset)
        if trial.crop_s is not None:
            decisions = replace(decisions, bursts=edits_within(decisions.bursts, trial.crop_s))
        progress(0, "Finding cycles")
        cycles = find_cycles(
            trial, result.traces, result.settings, decisions, events=lambda name: self._opener(name).events(name)
        )
        result = replace(result, cycles=cycles)
        work = Work(
            decisions=decisions,
            muscles={name: own.emg for name, own in self._prepared.items() if own.emg and name not in result.excluded},
            progress=progress,
            companion=partial(self._companion, result, progress),
            uncropped=partial(self._uncropped, result, progress),
            document=lambda name: self._opener(name).document(name),
            sheet_measurements=lambda: self._files.sheet_measurements() if self._files else {},
            only_channel=only_channel,
        )
        outdated = sheet_warnings(result, self.trial.measurements, work.sheet_measurements)
        result = replace(result, places=outdated)
        places = placed(result, "File", CHANNELS, trial.notes) | placed(result, CYCLES.title, CYCLES.name, cycles.notes)
        places |= placed(result, "Filters", SETTINGS, (note for own in self._prepared.values() for note in own.notes))

        def place_new_warnings(group: str, target: str) -> None:
            places.update(placed(result, group, target, [text for text in work.warnings if text not in places]))

        check_together(result, work)
        place_new_warnings("Signal quality", QUALITY.name)
        if self._files and self._attempts and names_no_contraction(result):
            judged = judge_attempts(self._attempts, self._files, result.settings, progress)
            result = replace(result, maxima=Maxima.of(trial.channels, judged))
        result = _flagged(replace(result, scales=find_scales(result, work)), work)
        elsewhere = SETTINGS if result.settings.normalise_file else TRACES
        place_new_warnings("Amplitude", MAXIMA.name if result.maxima else elsewhere)
        for method in _in_order(preset.methods if methods is None else methods, preset):
            try:
                result = replace(result, outcomes={**result.outcomes, method.name: method.compute(result, work)})
            except Lacking as lack:
                result = replace(result, lacking={**result.lacking, method.name: str(lack)})
            result = _flagged(result, work)
            place_new_warnings(method.title, method.name)
        first = nothing_to_work_on(result) | outdated | crop_note(result) | flag_notes(result)
        return replace(result, places=first | places)

    def unanalysed(self, corrections: Sequence[Correction]) -> Result:
        """The corrected trial with nothing computed, and so without a sample read."""
        trial, preset, settings = resolve(self._with_baseline(replay(corrections).baseline), corrections)
        excluded = frozenset(replay(corrections).excluded)
        has_effort = not trial.is_rest and any(channel.kind is Kind.EMG for channel in trial.channels)
        self._attempts = self._files.attempts(self.trial.name) if self._files and has_effort else ()
        automatic = {"normalise": "maximal_contraction" if self._attempts else "off"}
        automatic |= {"cycle_source": "no_cycles"} if maximal_for(trial.tags) else {}
        open_choices = {key: value for key, value in automatic.items() if getattr(settings, key) == "auto"}
        result = Result(
            trial=as_corrected(self.trial, trial),
            preset=preset,
            settings=settings.model_copy(update=open_choices),
            automatic={key: value for key, value in automatic.items() if key not in load_preset(preset).defaults},
            corrections=tuple(corrections),
            excluded=excluded,
        )
        waits = ["This trial is long, so it is neither checked nor analysed until you ask."]
        places = placed(result, "File", CHANNELS, trial.notes) | placed(result, "Analysis", TRACES, waits)
        return replace(result, places=places)

    def efforts(self, corrections: Sequence[Correction]) -> tuple[Effort, ...]:
        """Of an attempt at a maximal contraction. The muscles that it is not for are not even filtered."""
        result = self.unanalysed(corrections)
        meant = maximal_for(result.trial.tags)
        signals = [s for s in result.trial.signals if is_meant(meant, s.channel) or s.channel.kind is Kind.TRIGGER]
        if not any(signal.channel.kind is Kind.EMG for signal in signals):
            return ()
        return efforts_in(self._filtered(replace(result, trial=replace(result.trial, signals=tuple(signals))), quietly))

    def alike(self, first: Result, name: str, methods: Collection[AnyMethod], progress: Progress) -> Result:
        """Another trial to draw over `first`. It is normalised in the same way, to a file of its own if it has one."""
        trial, corrections = self._opener(name).trial(name)
        values, own = _values_like(first, corrections), replay(corrections).settings.get(first.preset, {})
        has_its_own = own.get("normalise_file") or used_as(
            "maximal_contraction", replay(corrections).stretches.values()
        )
        is_of_same_session = not set(name) & set("/\\")
        shared = first.settings.normalise_file if is_of_same_session else ""
        values["normalise_file"] = own.get("normalise_file", "") if has_its_own else shared
        alike = ChangeSettings(preset=first.preset, values=values)
        return Analyser(trial, self._opener(name).beside(name)).run((*corrections, alike), methods, progress)

    def _with_baseline(self, name: str | None) -> Trial:
        """With None, the one that it was recorded with."""
        if name not in self._rebased:
            try:
                self._rebased[name] = with_baseline(self.trial, self._opener(name).trial(name)[0] if name else None)
            except InputError as error:
                note = f"The trial is analysed without a baseline, because its own cannot be used. {error}"
                return replace(self.trial, baseline=(), notes=(*self.trial.notes, note))
        return self._rebased[name]

    def _filtered(self, result: Result, progress: Progress) -> Result:
        """An unanalysed result cropped, and with every channel cleaned, filtered and checked."""
        trial, settings = result.trial, result.settings
        _check_duration(trial)
        if trial.crop_s is not None:
            trial = cropped(trial, trial.crop_s, _rest_s(settings))
        self._prepare(trial, settings, _filtering_key(trial, settings, replay(result.corrections)), progress)
        muscles = {name: own.emg for name, own in self._prepared.items() if own.emg is not None}
        return replace(
            result,
            trial=trial,
            traces={name: own.trace for name, own in self._prepared.items()},
            envelopes={name: emg.envelope for name, emg in muscles.items()},
            quality={name: own.quality for name, own in self._prepared.items()},
            activity={name: emg.activity for name, emg in muscles.items()},
            contamination=self._contamination,
        )

    def _uncropped(self, result: Result, progress: Progress) -> Result:
        self._whole = self._whole or Analyser(self.trial, self._files)
        lifted = [EditStretch(before=stretch.name) for stretch in used_as("crop", result.trial.stretches)]
        return self._whole._filtered(self._whole.unanalysed((*result.corrections, *lifted)), progress)

    def _opener(self, name: str) -> Files:
        if self._files is None:
            raise InputError(f"{name} cannot be opened from here.")
        return self._files

    def _companion(self, first: Result, progress: Progress, name: str, methods: Collection[AnyMethod]) -> Result:
        """Another trial, for a method to take numbers from."""
        trial, corrections = self._opener(name).trial(name)
        values = _values_like(first, corrections)
        if first.settings.normalise in ("maximal_contraction", "reference_trial"):
            values["normalise"] = "off"
        alike = ChangeSettings(preset=first.preset, values=values)
        return Analyser(trial, self._opener(name).beside(name)).run((*corrections, alike), methods, progress)

    def _prepare(self, trial: Trial, settings: Settings, key: object, progress: Progress) -> None:
        """What a cancelled run has finished is kept for the next."""
        if key != self._key:
            # The old arrays go first, so that a long trial is not held twice.
            self._key, self._prepared = None, {}
            self._contamination, self._key = find_contamination(trial, settings, progress), key
        missing = [signal for signal in trial.signals if signal.channel.name not in self._prepared]
        baseline = cleaned_baseline(trial, settings) if missing else {}
        rest_s = _rest_s(settings)
        is_rest_within = rest_s is not None and (trial.crop_s is None or is_inside(rest_s, trial.crop_s))

        def one(signal: Signal) -> None:
            rest = rest_s if is_rest_within else baseline.get(signal.channel.name)
            self._prepared[signal.channel.name] = prepare(signal, self._contamination, rest, settings)

        # On a few seconds of signal, threads mostly take the interpreter from each other and from the window.
        threads = MOST_THREADS if max(len(signal.samples) for signal in trial.signals) > 40_000 else 1
        on_all_cores(one, missing, progress, "Filtering", threads)
        self._prepared = {channel.name: self._prepared[channel.name] for channel in trial.channels}
