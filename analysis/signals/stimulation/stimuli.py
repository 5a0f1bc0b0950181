"""Find electrical stimuli in EMG, and blank them or flag the channel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...model import Array, Kind, Progress, Series, Settings, Signal, Trial, listed
from ...model.progress import on_all_cores
from ..flags import STIMULI, Cleaned, Problem
from .blanking import BEFORE_S, blank, detect_stimuli
from .pulses import RESPONSE_S, with_borrowed_s
from .responses import Responses
from .spikes import LOWEST_RATE_HZ, Sharpness
from .trains import LONGEST_PERIOD_S, is_among

DETECT = "detect"
SAME_PULSE_S = 0.004
MOST_LENDERS = 8
SHORTEST_MEASURE_S = 0.5
"""Blanking and responses are weighed against this much EMG, about a burst's worth."""
MOST_BRIDGED = 0.045
"""Bridging more than this share of it moves the median frequency by about 3 Hz."""
MOST_EVOKED = 0.1
"""Responses with more than this share of its power raise the RMS by 5 %."""
_LONG_SAMPLES = 200_000


@dataclass(frozen=True, eq=False)
class Stimuli:
    """`times_s` are in order. They are empty only where the settings ask for stimuli and there are none.

    `note` is one for all channels. `missed_s` are artefacts that a named trigger or marker does not account for.
    """

    times_s: Array
    is_blanked: bool = False
    note: str = ""
    missed_s: Array = field(default_factory=lambda: np.empty(0))


def rate_hz(times_s: Array) -> float | None:
    """The usual rate within trains, or None for single stimuli."""
    intervals_s = np.diff(times_s)
    if len(intervals_s) < 3 or (usual_s := np.percentile(intervals_s, 50, method="lower")) > LONGEST_PERIOD_S:
        return None
    return float(1 / intervals_s[np.abs(intervals_s - usual_s) <= 0.15 * usual_s].mean())


def find_stimuli(
    trial: Trial, read: Callable[[Signal], Series], settings: Settings, progress: Progress
) -> dict[str, Stimuli]:
    """By the name of each EMG channel that has any, or of every one if none has those that the settings ask for."""
    emg = [signal for signal in trial.signals if signal.channel.kind is Kind.EMG]
    source = settings.stimuli.strip()
    is_detect = source.casefold() == DETECT
    seen = _detected(emg, read, is_detect, progress)
    if not source:
        return {name: Stimuli(times_s) for name, times_s in seen.items() if times_s.size}
    if is_detect:
        if not (found := {name: times_s for name, times_s in seen.items() if times_s.size}):
            note = "No stimuli were found in the EMG, so nothing is blanked. Name their trigger or marker, if any."
            return {name: Stimuli(times_s, note=note) for name, times_s in seen.items()}
        note = _blanking_note(found, f"found in {listed(list(found), 6, ', ')}", settings)
        return {name: Stimuli(times_s, True, note) for name, times_s in found.items()}
    named_s = np.unique(trial.event_times_s(source))
    if not named_s.size:
        note = _no_pulses_note(trial, source)
        return {name: Stimuli(times_s, note=note) for name, times_s in seen.items()}
    note = _blanking_note({source: named_s}, f"named '{source}'", settings)
    # An artefact takes about a millisecond, all of which has to lie under the bridge.
    after_s = max(settings.blank_ms / 1000 - 0.001, 0.001)
    middles_s, reach_s = named_s + (after_s - BEFORE_S) / 2, (after_s + BEFORE_S) / 2 + 0.0003
    return {name: Stimuli(named_s, True, note, own[~is_among(middles_s, own, reach_s)]) for name, own in seen.items()}


def _detected(
    emg: Sequence[Signal], read: Callable[[Signal], Series], asked: bool, progress: Progress
) -> dict[str, Array]:
    """Each channel is searched by itself, and then at the times that the others have given."""

    def each_channel(work: Callable[[Signal], Array]) -> dict[str, Array]:
        is_long = any(len(signal.samples) > _LONG_SAMPLES for signal in emg)
        found = on_all_cores(work, emg, progress, "Seeking stimuli") if is_long else map(work, emg)
        return {signal.channel.name: times_s for signal, times_s in zip(emg, found, strict=True)}

    def adds_to(known_s: Array, times_s: Array) -> bool:
        return not is_among(known_s, times_s, SAME_PULSE_S).all()

    own = each_channel(lambda signal: detect_stimuli(read(signal), asked))
    lenders: list[Array] = []
    for times_s in sorted(own.values(), key=len, reverse=True):
        # Channels of one stimulator have nearly the same pulses, and the fullest of them speaks for all.
        if times_s.size and not any(_are_same(times_s, other) for other in lenders):
            lenders.append(times_s)

    def completed(signal: Signal) -> Array:
        own_s = own[signal.channel.name]
        others = [times_s for times_s in lenders[:MOST_LENDERS] if adds_to(own_s, times_s)]
        if not others or signal.rate_hz < LOWEST_RATE_HZ:
            return own_s
        return with_borrowed_s(Sharpness(read(signal)), own_s, others)

    return each_channel(completed) if lenders else own


def _are_same(fewer_s: Array, more_s: Array) -> bool:
    return len(fewer_s) > 0.9 * len(more_s) and bool(is_among(more_s, fewer_s, SAME_PULSE_S).all())


def _blanking_note(found: Mapping[str, Array], where: str, settings: Settings) -> str:
    fewest, most = min(map(len, found.values())), max(map(len, found.values()))
    if most == 1:
        return f"1 stimulus {where} is blanked for {settings.blank_ms:g} ms."
    count = str(most) if fewest == most else f"{fewest} to {most}"
    return f"{count} stimuli {where} are blanked for {settings.blank_ms:g} ms each."


def _no_pulses_note(trial: Trial, name: str) -> str:
    if any(channel.name.casefold() == name.casefold() for channel in trial.channels):
        return f"The channel '{name}' has no pulses, so nothing is blanked. Check its cable, or set stimuli to detect."
    known = [channel.name for channel in trial.channels if channel.kind is Kind.TRIGGER]
    known += dict.fromkeys(marker.text for marker in trial.markers)
    choice = f", or to one of: {listed(known, 6, ', ')}" if known else ""
    return f"No marker or channel is named '{name}', so nothing is blanked. Set stimuli to detect{choice}."


def treat_stimuli(series: Series, found: Stimuli, settings: Settings) -> Cleaned:
    """The flag stays after blanking wherever the EMG's amplitude or spectrum is still not the muscle's own."""
    notes, times_s = (found.note,) if found.note else (), found.times_s
    if not found.is_blanked:
        return Cleaned(series, (Problem(STIMULI, _counted(times_s)),) if times_s.size else (), notes)
    blank_s = settings.blank_ms / 1000
    inside_s = times_s[np.isfinite(series.at(times_s))]
    problems = _missed(found, settings)
    if inside_s.size:
        problems += _left_by_blanking(Responses(series, inside_s, blank_s + RESPONSE_S), blank_s)
    return Cleaned(blank(series, times_s, blank_s), tuple(problems), notes)


def _counted(times_s: Array) -> str:
    rate = rate_hz(times_s)
    return f"{len(times_s)} pulses at {rate:.3g} Hz" if rate else f"{len(times_s)} single pulses"


def _missed(found: Stimuli, settings: Settings) -> list[Problem]:
    if not found.missed_s.size:
        return []
    detail = f"{len(found.missed_s)} artefacts do not come with '{settings.stimuli}', and are not blanked"
    return [Problem(STIMULI, detail, "Set stimuli to detect, or raise blank_ms if the EMG lags the trigger.")]


def _left_by_blanking(responses: Responses, blank_s: float) -> list[Problem]:
    times_s, mean, sample_s = responses.times_s, responses.mean, 1 / responses.series.rate_hz
    bridges_s = np.cumsum(np.minimum(np.diff(times_s, append=np.inf), BEFORE_S + blank_s))
    stops = np.searchsorted(times_s, times_s + 0.99 * SHORTEST_MEASURE_S)
    bridged = float(np.max(bridges_s[stops - 1] - np.append(0, bridges_s[:-1]))) / SHORTEST_MEASURE_S
    together = int(np.max(stops - np.arange(len(stops))))
    problems = []

    # What the sweeps have in common, without the share of their differences that stays in a mean of so few.
    sweeps = responses.sweeps(responses.averaged)[:, : len(mean)]
    scatter = np.nansum((sweeps - mean) ** 2, axis=0) / max(len(sweeps) - 1, 1)
    power = float(np.mean(responses.background**2)) if len(responses.background) else float(scatter.sum() / len(mean))
    quiet = float(np.median(responses.background.var(axis=1))) if len(responses.background) else power
    shared = mean**2 - 2 * (scatter if len(sweeps) > 1 else power) / len(sweeps)

    def matters(first: int, stop: int) -> bool:
        if stop <= first or np.abs(mean[first:stop]).max(initial=0) < 1.5 * responses.noise_range:
            return False
        return bool(together * shared[first:stop].sum() * sample_s > MOST_EVOKED * quiet * SHORTEST_MEASURE_S)

    first, end = int(blank_s / sample_s) + 1, responses.artefact_end
    if matters(first, end):
        lasts_ms = np.ceil(1000 * end * sample_s)
        detail = f"the artefact lasts about {lasts_ms:.0f} ms, and only {1000 * blank_s:g} ms are blanked"
        problems.append(Problem(STIMULI, detail, f"Set blank_ms to {lasts_ms:.0f}."))
    if matters(max(first, end), len(mean)):
        detail = "M-waves or reflexes remain after blanking, and count as if they were voluntary activity"
        advice = "Follow the stimulated muscle by its M-waves, under Stimuli, or raise blank_ms to cover them."
        problems.append(Problem(STIMULI, detail, advice))
    if bridged > MOST_BRIDGED:
        detail = (
            f"blanking {_counted(times_s)} bridges up to {min(100 * bridged, 100):.0f} % of the signal, "
            "which lowers its RMS and median frequency"
        )
        advice = "Keep blank_ms as short as the artefact, and compare only with EMG that is blanked alike."
        problems.append(Problem(STIMULI, detail, advice))
    return problems
