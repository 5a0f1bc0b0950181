"""Which channels respond when the subject contracts one muscle, and what that says about the leads."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model import VOLTS, Channel, Kind, Series, listed
from ..model.anatomy import Muscle
from .movement import blocks_of

RELAX_S, CONTRACT_S, LONGEST_CONTRACT_S = 3.0, 3.0, 6.0
RISE = 3.0
LEAST_GAIN_UV = 8.0
FAR_MORE = 3.0
MOST_ASTRAY = 2
"""With more unrelated muscles at work the subject is moving, and no swap explains the picture."""
BLOCK_S, HELD_BLOCKS = 0.1, 5

Outcome = Literal["confirmed", "swapped", "found", "both", "unclear", "silent"]


@dataclass(frozen=True)
class Response:
    """RMS of the band-passed signal, in the channel's unit."""

    channel: Channel
    rest: float
    active: float

    @property
    def rise(self) -> float:
        return self.active / self.rest

    @property
    def gain(self) -> float:
        """What the contraction added, in volts where the unit is a voltage."""
        return float(np.sqrt(max(self.active**2 - self.rest**2, 0))) * VOLTS.get(self.channel.value_unit, 1.0)

    @property
    def responds(self) -> bool:
        is_emg_in_volts = self.channel.kind is Kind.EMG and self.channel.value_unit in VOLTS
        return self.rise >= RISE and (not is_emg_in_volts or self.gain >= LEAST_GAIN_UV * 1e-6)

    def times(self, other: "Response") -> float:
        """How many times stronger it is. Amplitudes are compared where their units allow, and else the rises."""
        units = {self.channel.value_unit, other.channel.value_unit}
        return self.gain / other.gain if len(units) == 1 or units <= VOLTS.keys() else self.rise / other.rise


@dataclass(frozen=True)
class Verdict:
    """`other` is the channel to swap with, or the one that was found."""

    outcome: Outcome
    text: str
    other: Channel | None = None


def response_of(channel: Channel, relaxed: Series, contracted: Series) -> Response | None:
    """From band-passed signals. A level must be held, so that no heartbeat or knock counts. None without a signal."""
    quiet, active = (blocks_of(series, BLOCK_S).std(axis=1) for series in (relaxed, contracted))
    if min(len(quiet), len(active)) < HELD_BLOCKS or not np.percentile(quiet, 25) > 0:
        return None
    held = np.sort(np.lib.stride_tricks.sliding_window_view(active, HELD_BLOCKS), axis=1)[:, 1]
    # The quieter part, since the contraction before takes time to die away, and the next may come early.
    return Response(channel, float(np.percentile(quiet, 25)), float(held.max()))


def judge_leads(
    muscle: Muscle, channel: Channel | None, responses: Sequence[Response], faults: Mapping[str, Collection[str]]
) -> Verdict:
    """`channel` is the one that should respond, or None to find it. `faults` are those of the live signals."""
    if channel is not None and channel.name in faults:
        fault = " and ".join(faults[channel.name])
        return Verdict("unclear", f"{channel.name} cannot be judged: {fault}. Mend that, and check it again.")
    kind = channel.kind if channel else Kind.EMG
    sound = [each for each in responses if each.channel.kind is kind and each.channel.name not in faults]
    responding = sorted((each for each in sound if each.responds), key=lambda each: -each.rise)
    own = next((each for each in sound if each.channel == channel), None)
    if channel is not None and own is None:
        return Verdict("silent", f"{channel.name} sends no signal. Check its sensor and its device.")
    if not responding:
        advice = "Have the subject relax fully, then contract hard on the cue. If they did, check the electrodes."
        return Verdict("silent", f"No channel responded. {advice}")
    if own is None:
        return _found(responding)
    others = [each for each in responding if each is not own]
    neighbours = [each for each in others if muscle.works_with(Muscle.of(each.channel))]
    strangers = [each for each in others if each not in neighbours]
    mirror = next((each for each in strangers if muscle.mirrors(Muscle.of(each.channel))), None)
    if len(astray := _astray(muscle, strangers, max(responding, key=lambda each: each.gain))) > MOST_ASTRAY:
        advice = "Have the subject keep still and use that muscle alone, and check it again."
        return Verdict("unclear", f"Other muscles worked too: {_names(astray)}. {advice}")
    if not own.responds:
        return _in_its_place(muscle, own, [mirror] if mirror else strangers, neighbours)
    if mirror and 1 / FAR_MORE < mirror.times(own) < FAR_MORE:
        advice = "Keep the other side relaxed, and check it again."
        return Verdict("both", f"Both sides responded, {_names([own, mirror], ' and ')}, so neither is told. {advice}")
    rivals = sorted((each for each in strangers if each.times(own) > 0.5), key=lambda each: -each.times(own))
    if rivals and (rival := mirror if mirror in rivals else rivals[0]):
        stronger = f"{rival.channel.name} responded {rival.times(own):.1f}× as strongly as {own.channel.name}."
        if rival.times(own) >= FAR_MORE:
            return Verdict("swapped", f"{stronger} {_if_obeyed(muscle)}, the two may be swapped.", rival.channel)
        return Verdict("unclear", f"{stronger} Keep the other muscles relaxed, and check it again.")
    text = f"{own.channel.name} responded, to {own.rise:.0f}× its rest."
    if alike := [each for each in neighbours if each.times(own) > 1 / FAR_MORE]:
        text += f" So did {_names(alike)}, as neighbours do: a swap among these would not show, so follow their cables."
    return Verdict("confirmed", text)


def _astray(muscle: Muscle, strangers: list[Response], strongest: Response) -> list[Response]:
    """Those that work in earnest, and belong to this muscle's group on neither side."""
    either_side = Muscle(muscle.code)
    return [
        own for own in strangers if own.times(strongest) > 0.2 and not either_side.works_with(Muscle.of(own.channel))
    ]


def _in_its_place(muscle: Muscle, own: Response, strangers: list[Response], neighbours: list[Response]) -> Verdict:
    name = own.channel.name
    if len(strangers) == 1 or (strangers and _stands_out(strangers)):
        other = strangers[0].channel
        text = f"{other.name} responded, and {name} did not. {_if_obeyed(muscle)}, their leads are swapped."
        return Verdict("swapped", text, other)
    if not strangers and _stands_out(neighbours):
        other = neighbours[0].channel
        text = (
            f"Its neighbour {other.name} responded, and {name} did not. They may be swapped, or its electrode is off."
        )
        return Verdict("swapped", f"{text} Follow their cables before you swap.", other)
    others = _names(strangers + neighbours)
    return Verdict("unclear", f"{name} did not respond, but {others} did. Check its electrode, and follow its cable.")


def _found(responding: list[Response]) -> Verdict:
    free = [each for each in responding if not each.channel.muscle] or responding
    if _stands_out(free):
        best = free[0].channel
        return Verdict("found", f"{best.name} responded most, to {free[0].rise:.0f}× its rest.", best)
    return Verdict("unclear", f"{_names(free)} responded alike. Follow their cables, and choose the channel.")


def _stands_out(responses: list[Response]) -> bool:
    """Whether the first is at least twice each of the others."""
    return all(responses[0].times(other) >= 2 for other in responses[1:])


def _if_obeyed(muscle: Muscle) -> str:
    return f"If the subject did contract the {muscle.words}"


def _names(responses: Sequence[Response], joint: str = ", ") -> str:
    return listed([each.channel.name for each in responses], 3, joint)
