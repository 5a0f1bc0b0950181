"""From recorded muscle timing to a stimulation plan."""

from collections.abc import Sequence

import numpy as np

from ...cycles import Profile, circular_mean_sd, profile_of
from ...model import Channel, InputError, Kind, Side
from ...signals.flags import GAPS
from ..base import Lacking, Result, Work
from ..knee import KNEE
from ..timing import TIMING
from .plan import GROUPS, FesPlan, Stimulus, Switch
from .settings import FesSettings


def make_plan(result: Result, work: Work) -> FesPlan:
    if not result.cycles.is_rowing or not TIMING.of(result) or result.settings.split_phases:
        raise Lacking("A plan needs rowing strokes and muscle onsets. See the Onsets panel.")
    settings, sources, notes = result.settings.of(FesSettings), [result], []
    for name in filter(None, map(str.strip, settings.fes_file.split(";"))):
        try:
            other = work.companion(name, [TIMING])
            if not other.cycles.is_rowing or not TIMING.of(other):
                raise InputError(f"{name} has no rowing strokes with onsets.")
            sources.append(other)
        except InputError as error:
            notes.append(f"A recording is left out of the plan. {error}")
    if doubted := [each for each in sources if not _is_trusted(each, each.cycles.source)]:
        flags = "; ".join(each.named_flags(each.cycles.source) for each in doubted if each.cycles.source)
        raise Lacking(f"No plan is made from strokes whose source is flagged ({flags}). See the Quality panel.")
    stroke_s = np.mean([np.mean([cycle.duration_s for cycle in each.cycles.used]) for each in sources])
    lead_pct = float(100 * settings.fes_lead_s / stroke_s)
    seat = next(iter(result.included(Kind.SEAT_POSITION)), None)
    seat_profile = profile_of(result.traces[seat.name], result.cycles.used, 200) if seat else None
    knee_profile = knees.estimated.profile if (knees := KNEE.of(result)) else None

    def switch(position_pct: float) -> Switch:
        at = (position_pct - lead_pct) % 100
        phase = "drive" if at < result.cycles.turn_pct else "recovery"
        return Switch(at, phase, _value_at(seat_profile, at), _value_at(knee_profile, at))

    stimuli: list[Stimulus] = []
    for group, codes in GROUPS.items():
        if len(stimuli) + 2 > settings.fes_channels:
            break
        either = _timing(sources, codes, None)
        if either is None:
            notes.append(f"The plan has no {group.lower()}: no unflagged channel of {' or '.join(codes)} has an onset.")
            continue
        for side in (Side.LEFT, Side.RIGHT):
            on_pct, off_pct, basis = _timing(sources, codes, side) or either
            stimuli.append(Stimulus(group, side, switch(on_pct), switch(off_pct), basis))
    if not stimuli:
        raise Lacking("A plan needs an unflagged channel with an onset for VL, VM, TA, SOL, BF or ST.")
    wanted = {code for own in stimuli for code in GROUPS[own.group]}
    if left_out := [c for c in result.included(Kind.EMG) if c.muscle in wanted and not _is_trusted(result, c)]:
        notes.append(f"The plan does without the flagged {result.named_flags(*left_out)}.")
    if spare := settings.fes_channels - len(stimuli):
        notes.append(f"The plan leaves {spare} of the stimulator's channels free: a muscle takes one on each leg.")
    names, simulated = tuple(each.trial.name for each in sources), any(each.trial.simulated for each in sources)
    if simulated and not result.trial.simulated:
        notes.append("The plan includes a SIMULATED recording.")
    work.warn(*notes)
    return FesPlan(tuple(stimuli), lead_pct, seat.value_unit if seat else "", recordings=names, simulated=simulated)


def _is_trusted(result: Result, channel: Channel | None) -> bool:
    """Gaps cast no doubt on a timing, because no cycle that touches one is used."""
    return channel is None or set(result.flags(channel)) <= {GAPS}


def _timing(sources: Sequence[Result], codes: Sequence[str], side: Side | None) -> tuple[float, float, str] | None:
    """Mean onset and offset over the recordings' trustworthy channels, and their names."""
    found = [
        (timing.onset_pct, timing.offset_pct, channel.name)
        for each in sources
        if (timed := TIMING.of(each))
        for channel in each.emg
        if channel.muscle in codes and side in (None, channel.side) and _is_trusted(each, channel)
        if (timing := timed.timings[channel.name]).onset_pct is not None
    ]
    if not found:
        return None
    onsets, offsets, names = zip(*found, strict=True)
    return circular_mean_sd(onsets)[0], circular_mean_sd(offsets)[0], ", ".join(dict.fromkeys(names))


def _value_at(profile: Profile | None, position_pct: float) -> float | None:
    return float(np.interp(position_pct, profile.positions_pct, profile.mean, period=100)) if profile else None
