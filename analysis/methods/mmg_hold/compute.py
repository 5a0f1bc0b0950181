"""The hold's segments, and each channel's bands within them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...cycles import Spectrogram, spectrogram
from ...model import Channel, InputError, Kind, Series
from ...model.progress import on_all_cores
from ...signals.filters import HIGHEST_EDGE, band_pass, zero_lag
from ..base import Result, Work
from ..knee.compute import measured_knee
from .effort import FAST_HZ, Effort, force_effort, knee_effort, muscle_effort, muscle_level, running_rms
from .segments import Hold, Span, cut_hold, find_span
from .settings import HoldSettings


@dataclass(frozen=True, eq=False)
class Guide:
    """What the hold was found in: the knee, a force or the muscles. `shown` is the flexion or the force."""

    source: str
    channels: Sequence[Channel]
    shown: Series | None = None

    @property
    def name(self) -> str:
        return ", ".join(channel.name for channel in self.channels)


@dataclass(frozen=True, eq=False)
class HeldBands:
    """MMG channels come first. `flags` are those of the hold's times: its guide's, and any doubts about them."""

    hold: Hold
    spectrograms: Sequence[Spectrogram]
    guide: Guide
    flags: str

    @property
    def endurance_flags(self) -> str:
        """A muscle's level places the segments in its activity, but does not tell when the task was no longer met."""
        rough = f"{self.guide.name}: timed without a knee or force" if self.guide.source == "muscle" else ""
        return "; ".join(filter(None, (self.flags, rough)))


def find_held_bands(result: Result, work: Work) -> HeldBands:
    settings = result.settings.of(HoldSettings)
    guide, span = _find_span(result, settings, work)
    hold = cut_hold(span, settings)
    work.warn(*hold.notes)
    if settings.mmg_low_hz > 2:
        work.warn(f"The {settings.mmg_low_hz:g} Hz edge of the band-pass weakens the 2 Hz band.")
    spans_s = np.vstack((hold.initial_s, hold.final_s, hold.epochs_s()))

    def one(channel: Channel) -> tuple[Spectrogram | None, str]:
        try:
            series, note = _filtered(result, channel, settings), ""
            if channel.kind is Kind.MMG and settings.mmg_high_hz > (highest_hz := HIGHEST_EDGE * series.rate_hz):
                note = f"{channel.name} is sampled too slowly for its band-pass, which ends at {highest_hz:.4g} Hz."
            return spectrogram(series, channel, result.cycles, settings, spans_s), note
        except InputError as error:
            return None, f"{channel.name}: {error}"

    found = on_all_cores(one, result.included(Kind.MMG, Kind.EMG), work.progress, "Wavelets")
    work.warn(*(note for _, note in found))
    flags = (result.named_flags(*guide.channels), *(f"{guide.name}: {doubt}" for doubt in span.doubts))
    return HeldBands(hold, [own for own, _ in found if own], guide, "; ".join(filter(None, flags)))


def _filtered(result: Result, channel: Channel, settings: HoldSettings) -> Series:
    series = result.traces[channel.name]
    if channel.kind is not Kind.MMG:
        return series
    sos = band_pass(settings.mmg_low_hz, settings.mmg_high_hz, settings.mmg_order, series.rate_hz)
    return zero_lag(sos, series, 3 / settings.mmg_low_hz, mirror=True)


def _find_span(result: Result, settings: HoldSettings, work: Work) -> tuple[Guide, Span]:
    """By the best guide that shows a hold. The recording's ends stand in where none does."""
    muscles, level = _level(result, settings)
    why = "No channel is a knee angle or flexion in degrees or radians"
    for guide, effort in _guides(result, settings, muscles, level):
        span = effort and find_span(effort, guide.name, level, settings)
        if span and guide.source == "knee":
            return guide, span
        if span:
            how = "the force in" if guide.source == "force" else "the level of"
            rough = " A knee angle, or a load cell set to the kind force, is more exact." if not guide.shown else ""
            work.warn(f"{why}, so the hold is found from {how} {guide.name}.{rough}")
            return guide, span
        if guide.source == "knee":
            after = "" if settings.hold_start_s is None else " after hold_start_s"
            why = (
                f"The knee never settles under {settings.knee_limit_deg:g}° of flexion{after} (check the kind and "
                f"unit of {guide.name})"
            )
    work.warn(
        f"{why}, and no force or muscle shows both rest and a hold, so there is no endurance and the segments count "
        "from the recording's ends. Drag them if they lie in rest."
    )
    whole_s = (result.trial.start_s, result.trial.end_s)
    return Guide("", muscles), Span(settings.hold_start_s, None, whole_s, doubts=("no hold is found",))


def _level(result: Result, settings: HoldSettings) -> tuple[list[Channel], Series | None]:
    """Of the MMG channels, or of the EMG where there are none."""
    muscles, whole_rms, fast_rms = [], [], []
    for channel in result.included(Kind.MMG) or result.included(Kind.EMG):
        # Where a channel is too slow for its band-pass, its spectrogram says so.
        with suppress(InputError):
            series = _filtered(result, channel, settings)
            muscles.append(channel)
            whole_rms.append(running_rms(series))
            fast_rms.append(running_rms(zero_lag(band_pass(FAST_HZ, None, 3, series.rate_hz), series, 0.2, True)))
    return muscles, muscle_level(whole_rms, fast_rms)


def _guides(
    result: Result, settings: HoldSettings, muscles: list[Channel], level: Series | None
) -> Iterator[tuple[Guide, Effort | None]]:
    if knee := measured_knee(result):
        flexion = knee[1].with_values(180 - knee[1].values)
        shank = result.included(Kind.SHANK_ANGLE)[:1] if knee[0].kind is Kind.THIGH_ANGLE else []
        yield Guide("knee", [knee[0], *shank], flexion), knee_effort(flexion, settings.knee_limit_deg)
    for channel in result.included(Kind.FORCE):
        force = result.traces[channel.name]
        yield Guide("force", [channel], force), force_effort(force, level)
    if level:
        yield Guide("muscle", muscles), muscle_effort(level)
