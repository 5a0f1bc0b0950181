"""What each envelope is divided by."""

import numpy as np

from ...cycles import cut_cycles
from ...model import Array, Channel, InputError, listed
from ...model.efforts import GO, is_meant, maximal_for
from ...model.stretches import used_as
from ...signals.flags import Problem
from ...signals.maximal import EXCLUDED, Effort, highest_mean, judge_effort
from .maxima import Maxima
from .method import Work
from .result import Result

LEAST_OVER_REST = 2.0
"""A muscle whose envelope stays under this many times its RMS between bursts has not contracted."""
MOST_OVER_CONTRACTION = 1.2


def _cut(result: Result, name: str, points: int) -> Array:
    return cut_cycles(result.envelopes[name], result.cycles.for_channel(result.trial.signal(name).channel).used, points)


def cycle_peak(result: Result, name: str) -> float:
    rows = _cut(result, name, result.settings.cycle_points)
    return float(np.median(rows.max(axis=1))) if len(rows) else np.nan


def _highest(result: Result, name: str) -> float:
    rows = _cut(result, name, 10 * result.settings.cycle_points)
    return float(rows.max()) if len(rows) else np.nan


def _contraction(result: Result, name: str) -> float:
    """Within the stretches marked as this muscle's maximal contraction, or else in the whole trial.

    NaN if the muscle rests in them.
    """
    envelope, channel, activity = result.envelopes[name], result.trial.signal(name).channel, result.activity[name]
    marked = [own for own in used_as("maximal_contraction", result.trial.stretches) if own.covers(channel)]
    if not marked:
        return highest_mean(envelope)
    highest = float(np.fmax.reduce([highest_mean(envelope.within(own.span_s)) for own in marked]))
    return np.nan if len(activity.bursts_s) and highest < LEAST_OVER_REST * activity.between_rms else highest


def _marked_scales(result: Result, work: Work) -> dict[str, float]:
    """From the maximal contractions that are marked within this trial."""
    marked = used_as("maximal_contraction", result.trial.stretches)
    source = work.holding((min(own.start_s for own in marked), max(own.end_s for own in marked)), result)
    muscles = [c for c in result.emg if c.name in work.muscles and c.name in source.envelopes]
    scales, unmarked, resting, exceeded = {}, [], [], []
    for channel in muscles:
        name, scale = channel.name, _contraction(source, channel.name)
        if not any(own.covers(channel) for own in marked):
            unmarked.append(name)
        elif not scale > 0:
            resting.append(name)
        else:
            scales[name] = scale
            if (share := highest_mean(result.envelopes[name]) / scale) > MOST_OVER_CONTRACTION:
                exceeded.append(f"{name} ({100 * share:.0f} %)")
    for names, note in (
        (unmarked, "Not normalised, with no maximal contraction marked: {}. Select each one's under Traces."),
        (resting, "Not normalised, being at rest in the marked contraction: {}. Select each one's own under Traces."),
        (exceeded, "Stronger elsewhere than in the marked contraction: {}. Check that it was maximal."),
    ):
        work.warn(note.format(listed(names, joint=", ")) if names else "")
    return scales


def efforts_in(result: Result) -> tuple[Effort, ...]:
    """Those of the channels that the trial is a maximal contraction for."""
    meant = maximal_for(result.trial.tags)
    return tuple(_effort(result, channel) for channel in result.emg if is_meant(meant, channel))


def _effort(result: Result, channel: Channel) -> Effort:
    name, trial = channel.name, result.trial
    if name in result.excluded:
        return Effort(channel, problem=Problem(EXCLUDED, "it is unticked in that attempt", "Tick it under Quality."))
    # A guided attempt begins at rest, unless that has been cropped away.
    has_rest = trial.crop_s is None and any(marker.text == GO for marker in trial.markers)
    return judge_effort(
        channel,
        result.traces.get(name),
        result.envelopes.get(name),
        result.quality[name],
        baseline_rms=np.nan if has_rest or name not in result.activity else result.activity[name].rest_rms,
        marked_s=[own.span_s for own in used_as("maximal_contraction", trial.stretches) if own.covers(channel)],
    )


def names_no_contraction(result: Result) -> bool:
    """Whether it is to be normalised to a maximal contraction that neither a file nor a stretch stands for."""
    is_named = result.settings.normalise_file or used_as("maximal_contraction", result.trial.stretches)
    return result.settings.normalise == "maximal_contraction" and not is_named


def _session_scales(result: Result, maxima: Maxima, work: Work) -> dict[str, float]:
    """From each channel's best attempt."""
    scales = {name: peak.value for name, peak in maxima.best.items() if name in work.muscles}
    for judged in (judged for judged in maxima.attempts if judged.problem):
        work.warn(f"'{judged.attempt.title}' is not used as a maximum. {judged.problem}")
    spoilt: dict[tuple[str, str], list[str]] = {}
    for name in work.muscles:
        for peak in maxima.peaks[name]:
            if (problem := peak.effort.problem) and problem.name != EXCLUDED:
                spoilt.setdefault((problem.name, problem.remedy), []).append(f"{name} in '{peak.attempt.title}'")
    for (flag, remedy), efforts in spoilt.items():
        work.warn(f"Not used as a maximum ({flag}): {listed(efforts, 6)}. {remedy}")
    if (lacking := [name for name in work.muscles if name not in scales]) and not maximal_for(result.trial.tags):
        work.warn(
            f"Not in % but in their own unit, with no usable maximal contraction: {listed(lacking, joint=', ')}. "
            "Take theirs on Record, while the electrodes are still on."
        )
    shares = {name: highest_mean(result.envelopes[name]) / scale for name, scale in scales.items()}
    if over := [f"{name} ({100 * share:.0f} %)" for name, share in shares.items() if share > MOST_OVER_CONTRACTION]:
        work.warn(
            f"Well above their maximal contraction: {listed(over, joint=', ')}. Check that the attempts were maximal, "
            "that no lead has been swapped since, and that the peak is no artefact."
        )
    return scales


def find_scales(result: Result, work: Work) -> dict[str, float]:
    """A channel that has no such value is left out, and keeps its own unit."""
    settings, source = result.settings, result
    if settings.normalise == "off":
        return {}
    if result.maxima is not None:
        return _session_scales(result, result.maxima, work)
    if settings.normalise in ("maximal_contraction", "reference_trial"):
        if not settings.normalise_file:
            if settings.normalise == "maximal_contraction" and used_as("maximal_contraction", result.trial.stretches):
                return _marked_scales(result, work)
            work.warn("The envelopes are not normalised: choose the file to normalise to under Settings.")
            return {}
        try:
            source = work.companion(settings.normalise_file, ())
        except InputError as error:
            work.warn(f"The envelopes are not normalised. {error}")
            return {}
    measure = {"peak": _highest, "maximal_contraction": _contraction}.get(settings.normalise, cycle_peak)
    scales, lacking = {}, []
    for channel in (channel for channel in result.emg if channel.name in work.muscles):
        twin = source.twin_of(channel)
        scale = measure(source, twin.name) if twin and twin.value_unit == channel.value_unit else np.nan
        if scale > 0:
            scales[channel.name] = scale
        elif result.cycles.used:
            lacking.append(channel.name)
    if lacking:
        work.warn(f"{source.trial.name} has nothing to normalise {', '.join(lacking)} to.")
    return scales
