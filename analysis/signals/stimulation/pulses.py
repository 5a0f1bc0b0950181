"""Tell which of a channel's spikes are stimuli: by their regularity, by their shape, or from another channel."""

from collections.abc import Sequence

import numpy as np

from ...model import Array
from . import trains
from .spikes import Sharpness, Spikes, windows

BRIEF = 2.0
"""The brevity that no wave from a muscle reaches at the skin."""
HALF_STEP = 0.8
"""A step has no less, even when a sample catches it halfway."""
PLAIN_SCORE = 10
FEWEST_UNASKED = 4
RESPONSE_S = 0.05
"""M-waves and reflexes come within this time of their stimulus."""


def own_pulses_s(sharp: Sharpness, asked: bool) -> Array:
    """When each artefact begins. Unless stimuli are `asked` for, a few odd spikes do not count."""
    spikes, fewest = sharp.spikes(), 1 if asked else FEWEST_UNASKED
    if len(spikes) < fewest:
        return np.empty(0)
    spikes = spikes[~_is_response(sharp, spikes.at, spikes.brevity, 0.3)]
    period, brevity = _regularity(sharp, spikes)
    if hum := trains.hum_sharpness(sharp, spikes, period, asked):
        spikes = spikes[spikes.sharpness > 3 * hum]
        period, brevity = _regularity(sharp, spikes)
    regular = np.isfinite(period)
    if trains.is_recorders_fault(sharp, spikes.at[regular], period[regular]):
        return np.empty(0)
    is_pulse = regular | _lone(sharp, spikes, regular, asked)
    if not is_pulse.any():
        return np.empty(0)
    known = spikes.at[is_pulse]
    is_pulse[is_pulse] = ~(_is_response(sharp, known, brevity[is_pulse], 0.65) | _ends_saturation(sharp, known))
    regular &= is_pulse
    carried_on = trains.followed(sharp, spikes.at[regular], period[regular], known)
    at = trains.bridged(sharp, trains.joined([carried_on, spikes.at[is_pulse]], 1.5 * sharp.reach))
    return sharp.series.start_s + (at - _lead(sharp, spikes[is_pulse])) / sharp.series.rate_hz


def with_borrowed_s(sharp: Sharpness, own_s: Array, others_s: Sequence[Array]) -> Array:
    """A channel's own pulses, and those of other channels that show in it too, however faintly."""
    series = sharp.series
    within_s = 1.5 * sharp.reach / series.rate_hz
    for theirs_s in others_s:
        theirs_s = theirs_s[np.isfinite(series.at(theirs_s))]
        is_new = ~trains.is_among(own_s, theirs_s, within_s)
        # An artefact's middle comes a little after its start.
        shown = trains.evidence(sharp, (theirs_s + 0.0004 - series.start_s) * series.rate_hz)
        is_there = np.full(len(theirs_s), trains.shows_pulses(shown[is_new], 5))
        for bout in trains.bouts(theirs_s):
            new = shown[bout][is_new[bout]]
            if is_new[bout].mean() < 0.3 or trains.shows_pulses(new, 5):
                is_there[bout] = True
            elif is_there[bout].all() and trains.shows_pulses(shown[is_new].mean() - new, 4) and new.mean() < 0.5:
                # The other channel may pick up two stimulators that take turns, and this one only one of them.
                is_there[bout] = False
        own_s = np.sort(np.concatenate((own_s, theirs_s[is_new & is_there])))
    return own_s


def _regularity(sharp: Sharpness, spikes: Spikes) -> tuple[Array, Array]:
    """Each spike's period, which is infinite outside trains, and its brevity, which in a train is the train's."""
    period, brevity = np.full(len(spikes), np.inf), spikes.brevity.copy()
    if len(spikes) >= trains.SHORT_RUN and len(runs := trains.regular_runs(sharp, spikes)):
        periods = (spikes.at[runs[:, -1]] - spikes.at[runs[:, 0]]) / (runs.shape[1] - 1)
        # Every second pulse of a train is a train too, so the shortest period counts.
        np.minimum.at(period, runs, periods[:, None])
        is_own = periods[:, None] <= 1.1 * period[runs]
        brevity[runs[is_own]] = np.broadcast_to(np.median(spikes.brevity[runs], axis=1)[:, None], runs.shape)[is_own]
    return period, brevity


def _lone(sharp: Sharpness, spikes: Spikes, regular: Array, asked: bool) -> Array:
    """Which spikes are stimuli by their look: brief, out of a calm, and like others."""
    usual_brevity = np.median(spikes.brevity[regular]) if regular.any() else np.inf
    found = (spikes.score > PLAIN_SCORE) & (spikes.brevity > min(HALF_STEP, 0.7 * usual_brevity))
    if found.sum() < (1 if asked else FEWEST_UNASKED):
        return regular
    at, reach = spikes.at[found], sharp.reach
    before, after = (np.median(windows(sharp.values, at, k, k + 4 * reach), axis=1) for k in (-4 * reach, 0))
    # A signal that starts from a flat line has a sharp edge too.
    found[found] = (spikes.sharpness[found] > 6 * np.maximum(before, after)) & ((before > 0) | (after == 0))
    is_brief = found & (spikes.brevity > min(BRIEF, 0.7 * usual_brevity))
    sure = regular if regular.any() else _surely_stimuli(sharp, spikes, is_brief, asked)
    if not sure.any():
        return sure
    # Where a pulse falls between two samples it is blunter, but no lower.
    near = trains.nearest(spikes.at[sure], spikes.at)
    heights = spikes.sharpness / spikes.brevity
    is_as_high = found & (np.abs(np.log2(heights / heights[sure][near])) < 1)
    return sure | is_as_high | (is_brief & (spikes.sharpness > 0.25 * spikes.sharpness[sure][near]))


def _surely_stimuli(sharp: Sharpness, spikes: Spikes, found: Array, asked: bool) -> Array:
    """Of those `found` to be brief, in a channel that has no train."""
    if found.sum() >= FEWEST_UNASKED:
        are_alike, score = _share_alike(sharp, spikes[found]) >= 0.75, np.median(spikes.score[found])
        # The sharpest of a muscle's own potentials are the tail of a crowd; stimuli stand alone.
        heights = spikes.sharpness / spikes.brevity
        is_rival = ~found & (spikes.score > 0.5 * score) & ~_follows(sharp, spikes.at, spikes.at[found])
        stand_alone = is_rival.sum() < 0.5 * found.sum()
        as_high = spikes.at[(heights > 0.5 * np.median(heights[found])) & (spikes.brevity > HALF_STEP) | found]
        if _may_be_motor_units(sharp, spikes.at[found]) and _may_be_motor_units(sharp, as_high):
            # At 1 kHz, even those at the skin can be brief.
            may_be = asked and sharp.series.rate_hz > 1500
            is_huge = score > 10 * PLAIN_SCORE and (may_be or np.median(spikes.brevity[found]) > 2.5)
            return found & (stand_alone and (is_huge or (may_be and are_alike)))
        # Sampling can give each of many narrow pulses another shape.
        are_many = found.sum() > trains.LONG_RUN and score > 5 * PLAIN_SCORE
        if stand_alone and (are_many or (are_alike and score > 1.5 * PLAIN_SCORE)):
            return found
    if not asked or not found.any():
        return np.zeros(len(spikes), bool)
    # Where stimuli are known to be there, the very sharpest spikes are they, whatever they look like.
    calm = sharp.highest(spikes.at, -4 * sharp.reach, -sharp.reach - sharp.lag)
    found = found & (spikes.sharpness > 0.25 * spikes.sharpness.max()) & (spikes.score > 3.5 * PLAIN_SCORE)
    return found & (spikes.sharpness > 8 * calm) & ((calm > 0) | (found.sum() >= FEWEST_UNASKED))


def _follows(sharp: Sharpness, at: Array, pulses: Array) -> Array:
    return at - np.append(-np.inf, pulses)[np.searchsorted(pulses, at)] < sharp.samples(RESPONSE_S)


def _share_alike(sharp: Sharpness, spikes: Spikes) -> float:
    """Those that have the commonest shape, with the same sign. Knocks on an electrode and lost samples differ."""
    shapes = np.nan_to_num(np.diff(windows(sharp.series.values, spikes.at, -sharp.reach - 1, sharp.reach + 1)))
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300)
    models = shapes[:: -(-len(shapes) // 50)]
    likeness = np.max([shapes @ np.roll(models, shift, axis=1).T for shift in (-1, 0, 1)], axis=0) > 0.8
    return float(likeness.mean(axis=0).max())


def _may_be_motor_units(sharp: Sharpness, at: Array) -> bool:
    """At a needle, their potentials are as brief as artefacts. They come several times a second, but unevenly."""
    intervals = np.diff(at)
    if np.median(intervals) > sharp.samples(2 * trains.LONGEST_PERIOD_S):
        return False
    # A stimulator whose rate changes does so smoothly, or repeats a pattern such as a doublet.
    if len(intervals) < 2 * FEWEST_UNASKED:
        return True
    changes = [np.median(np.abs(intervals[step:] - intervals[:-step])) for step in (1, 2, 3)]
    is_smooth = np.median(np.abs(np.diff(intervals, 2))) < max(0.6 * changes[0], 1.5 * trains.slack(sharp))
    return not is_smooth and changes[0] > 0.5 * changes[2] and min(changes) > trains.slack(sharp)


def _is_response(sharp: Sharpness, at: Array, brevity: Array, share: float) -> Array:
    """M-waves keep their train's time, but have less than this `share` of the brevity of the pulse before them."""
    found = np.zeros(len(at), bool)
    for back in range(1, trains.MOST_BETWEEN + 1):
        is_near = at[back:] - at[:-back] < sharp.samples(RESPONSE_S)
        found[back:] |= is_near & (brevity[back:] < np.minimum(share * brevity[:-back], 2.5))
    return found


def _ends_saturation(sharp: Sharpness, at: Array) -> Array:
    values = sharp.series.values
    before = windows(values, at, -sharp.reach, -sharp.reach + 1)
    low, high = np.nanmin(values), np.nanmax(values)
    is_held = np.all(np.minimum(before - low, high - before) < 0.001 * (high - low), axis=1)
    # A signal with one-sided spikes rests at its own limit, but its median is there too.
    is_held &= np.abs(before[:, 0] - np.nanmedian(values[:: max(len(values) // 4096, 1)])) > 0.1 * (high - low)
    # In a fast train, the M-wave of one pulse may hold the signal there until the next.
    intervals = np.diff(at, prepend=-np.inf, append=np.inf)
    return is_held & _follows(sharp, at, at) & (intervals[:-1] < 0.8 * intervals[1:])


def _lead(sharp: Sharpness, pulses: Spikes) -> float:
    """By how many samples the first steep step of an artefact comes before its centre."""
    at = pulses.at[np.argsort(pulses.score)[-200:]]
    steps = np.abs(np.diff(windows(sharp.series.values, at, -sharp.reach - 1, sharp.lag)))
    first = np.argmax(steps >= 0.3 * steps.max(axis=1, keepdims=True), axis=1)
    return float(np.mean(at - (np.rint(at) - sharp.reach - 0.5 + first)))
