"""Each muscle's spectrogram."""

from collections.abc import Sequence

from ...cycles import Spectrogram, spectrogram
from ...model import Channel, InputError, Kind
from ...model.progress import on_all_cores
from ..base import NO_MUSCLE, Lacking, Result, Work
from ..mmg_hold import HOLD


def find_spectrograms(result: Result, work: Work) -> Sequence[Spectrogram]:
    """Those of a hold if there is one, and else of the unfiltered signals."""

    def one(channel: Channel) -> Spectrogram | str:
        series = result.cleaned(channel) if channel.kind is Kind.EMG else result.traces[channel.name]
        try:
            return spectrogram(series, channel, result.cycles, result.settings)
        except InputError as error:
            return f"{channel.name}: {error}"

    channels = result.included(Kind.EMG, Kind.MMG)
    if held := HOLD.of(result):
        found: Sequence[Spectrogram | str] = held.spectrograms
    else:
        chosen = [channel for channel in channels if channel.name == work.only_channel] or channels[:1]
        found = on_all_cores(one, channels if work.only_channel is None else chosen, work.progress, "Wavelets")
    work.warn(*(own for own in found if isinstance(own, str)))
    spectrograms = [own for own in found if isinstance(own, Spectrogram)]
    # Where only one was tried, the others stay on offer.
    if not spectrograms and (work.only_channel is None or len(channels) < 2):
        raise Lacking(NO_MUSCLE)
    return spectrograms
