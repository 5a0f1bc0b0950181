"""A session's attempts at maximal contractions, and each channel's best."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...model import VOLTS, Channel, Kind
from ...model.efforts import Attempt
from ...signals.maximal import Effort


@dataclass(frozen=True)
class Judged:
    """`efforts` are those of the channels that the attempt was for. With a `problem` none of it is used."""

    attempt: Attempt
    efforts: tuple[Effort, ...] = ()
    problem: str = ""


@dataclass(frozen=True)
class Peak:
    """An attempt's effort, as a channel of another trial sees it: `value` is in that channel's unit."""

    attempt: Attempt
    effort: Effort
    value: float

    @property
    def is_usable(self) -> bool:
        return self.attempt.kept and self.effort.problem is None


@dataclass(frozen=True)
class Maxima:
    """`peaks` has each EMG channel's attempts, by its name and in the order of recording."""

    attempts: Sequence[Judged]
    peaks: dict[str, list[Peak]]

    @classmethod
    def of(cls, channels: Sequence[Channel], attempts: Sequence[Judged]) -> "Maxima":
        emg = [channel for channel in channels if channel.kind is Kind.EMG]
        found = {channel.name: [_peak(channel, emg, own) for own in attempts if not own.problem] for channel in emg}
        return cls(attempts, {name: list(filter(None, peaks)) for name, peaks in found.items()})

    @property
    def best(self) -> dict[str, Peak]:
        usable = {name: [peak for peak in peaks if peak.is_usable] for name, peaks in self.peaks.items()}
        return {name: max(peaks, key=lambda peak: peak.value) for name, peaks in usable.items() if peaks}


def _peak(channel: Channel, beside: Sequence[Channel], judged: Judged) -> Peak | None:
    """A maximum holds for one pair of electrodes, so of two on one muscle each must have its own."""

    def is_alike(other: Channel) -> bool:
        if channel.muscle and other.muscle:
            return (other.muscle, other.side) == (channel.muscle, channel.side)
        return other.name == channel.name and (other.side == channel.side or not (other.side and channel.side))

    alike = [effort for effort in judged.efforts if is_alike(effort.channel)]
    named = [effort for effort in alike if effort.channel.name == channel.name]
    if not named and (len(alike), sum(map(is_alike, beside))) != (1, 1):
        return None
    effort = (named or alike)[0]
    theirs, ours = effort.channel.value_unit, channel.value_unit
    if theirs != ours and not {theirs, ours} <= VOLTS.keys():
        return None
    return Peak(judged.attempt, effort, effort.peak * VOLTS.get(theirs, 1) / VOLTS.get(ours, 1))
