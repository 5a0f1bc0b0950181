"""What a study keeps of one trial's result: small enough to hold for every trial at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from ..live.readiness import verdict
from ..methods.base.result import Part, Result
from ..methods.knee.estimate import VARIABLES, mean_sd
from ..methods.pedalling.forces import peak_deg
from ..methods.synergies.factorisation import SynergySet
from ..model.channels import Array, Channel
from ..model.corrections import ChangeSettings

TIMES = ("start", "end")
UNSIDED = "unspecified"


@dataclass(slots=True)
class Reading:
    """A number, or else the name of an array that is kept apart. `rows` name that array's rows."""

    measure: str
    levels: dict[str, str]
    value: float | None = None
    array: str = ""
    rows: tuple[str, ...] = ()
    unit: str = ""
    flags: str = ""


class Digest(BaseModel):
    simulated: bool
    settings: dict[str, Any]
    corrections: list[str]
    warnings: list[str]
    parts: list[str]
    has_emg: bool
    cycle_source: str
    used_cycles: int
    unused_cycles: dict[str, int]
    excluded_channels: list[str]
    is_good: bool
    verdict: str
    readings: list[Reading]


def digest_of(result: Result) -> tuple[Digest, dict[str, Array]]:
    notebook = _Notebook(result)
    for note in (_cycles, _muscles, _knee, _fatigue, _synergies, _pedalling, _hold, _trends):
        note(result, notebook)
    cycles, reasons = result.cycles, [cycle.reason for cycle in result.cycles.cycles if not cycle.used]
    is_good, why = verdict(result, result.trial.tags.get("needed_cycles"))
    digest = Digest(
        simulated=result.trial.simulated,
        settings=result.settings.model_dump(mode="json"),
        corrections=[str(each) for each in result.corrections if not isinstance(each, ChangeSettings)],
        warnings=list(result.warnings),
        parts=[str(part.name) for part in result.given],
        has_emg=bool(result.envelopes),
        cycle_source=cycles.source.kind.value if cycles.source else "",
        used_cycles=len(cycles.used),
        unused_cycles={reason: reasons.count(reason) for reason in reasons},
        excluded_channels=sorted(result.excluded),
        is_good=is_good,
        verdict=why,
        readings=notebook.readings,
    )
    return digest, notebook.arrays


class _Notebook:
    def __init__(self, result: Result) -> None:
        self._result = result
        self.readings: list[Reading] = []
        self.arrays: dict[str, Array] = {}

    def add(
        self, values: Mapping[str, Any], of: Sequence[Channel] = (), rows: Sequence[str] = (), **levels: str
    ) -> None:
        """`of` are the channels that the values rest on, and `levels` say which values these are."""
        flags = "; ".join(f"{c.name}: {', '.join(own)}" for c in of if (own := self._result.flags(c)))
        for measure, value in values.items():
            if value is None or not np.isfinite(value).any():
                continue
            unit = of[0].value_unit if of else ""
            reading = Reading(measure=measure, levels=levels, rows=tuple(rows), unit=unit, flags=flags)
            if np.ndim(value):
                reading.array = str(len(self.arrays))
                self.arrays[reading.array] = np.asarray(value)
            else:
                reading.value = float(value)
            self.readings.append(reading)


def _muscle(channel: Channel) -> str:
    return channel.muscle or channel.name


def _place(channel: Channel) -> dict[str, Any]:
    return {"of": [channel], "muscle": _muscle(channel), "side": channel.side.value or UNSIDED}


def _cycles(result: Result, notebook: _Notebook) -> None:
    if (used := result.cycles.used) and result.cycles.source:
        whole, drive = np.mean([(cycle.duration_s, cycle.turn_s - cycle.start_s) for cycle in used], axis=0)
        phases = {"drive_s": drive, "recovery_s": whole - drive} if result.cycles.is_rowing else {}
        notebook.add({"cycle_s": whole, **phases}, [result.cycles.source])


def _muscles(result: Result, notebook: _Notebook) -> None:
    for channel in result.emg:
        if timing := result.timings.get(channel.name):
            keys = ("onset_pct", "offset_pct", "duration_pct")
            notebook.add({key: getattr(timing, key) for key in keys}, **_place(channel))
        if (profile := result.profiles.get(channel.name)) and profile.peak_pct is not None:
            shape = {"profile": 100 * profile.mean / profile.mean.max(), "variance_ratio": profile.variance_ratio}
            notebook.add({"peak_pct": profile.peak_pct, **shape}, **_place(channel))
    for pair in result.pairs:
        if pair.left_curve is not None and pair.right_curve is not None:
            bursts = np.array([pair.right_curve, pair.left_curve])
            values = {"bilateral_r": pair.r, "bilateral_slope": pair.slope, "bursts": bursts}
            notebook.add(values, [pair.left, pair.right], muscle=pair.muscle)


def _knee(result: Result, notebook: _Notebook) -> None:
    if result.knee is None:
        return
    for method, own in (("estimated", result.knee), ("measured", result.validation)):
        if own is not None and own.profile is not None:
            values = {"knee": own.profile.mean, **{key: mean_sd(own.strokes, key)[0] for key in VARIABLES}}
            source = result.validation.channel if result.validation and own is result.validation else result.knee.seat
            notebook.add(values, [source], method=method)
    if checked := result.validation:
        notebook.add({"rmse_deg": checked.rmse_deg}, [result.knee.seat, checked.channel])
        for index, rmse in enumerate(checked.epoch_rmse_deg):
            epoch = f"{10 * index}-{10 * index + 10}"
            notebook.add({"epoch_rmse_deg": rmse}, [result.knee.seat, checked.channel], epoch=epoch)


def _fatigue(result: Result, notebook: _Notebook) -> None:
    if fatigue := result.fatigue:
        notebook.add(
            {"time_to_failure_s": fatigue.time_to_failure_s}, outcome="failed" if fatigue.failed else "stopped"
        )
        for change in (*fatigue.muscles, *fatigue.mechanics):
            name = _muscle(change.channel) if change in fatigue.muscles else change.channel.name
            values = {key: getattr(change, key) for key in ("change_pct", "r_max", "lag_pct")}
            notebook.add(values, [change.channel], signal=name)
            for time, fano in zip(TIMES, change.fano, strict=True):
                notebook.add({"fano": fano}, [change.channel], signal=name, time=time)


def _synergies(result: Result, notebook: _Notebook) -> None:
    # Where start and end could not be compared, the synergies are the whole trial's and fit no other's.
    for own in result.synergies if Part.FATIGUE not in result.lacking else ():
        if own.label != "pooled":
            channels = _channels_of(result, own)
            codes = [_muscle(channel) for channel in channels]
            rows = codes if len(set(codes)) == len(codes) else [f"{_muscle(c)} {c.side}".strip() for c in channels]
            level = {"time": own.label} if result.fatigue else {"side": own.label.replace("all", UNSIDED)}
            notebook.add({"rank": own.factors.rank, "activity": own.data}, channels, rows, **level)
            for rank, vaf in enumerate(own.curve[:10], 1):
                notebook.add({"vaf_pct": 100 * vaf}, channels, (), **level, synergies=str(rank))
    if result.fatigue and result.matches:
        notebook.add(
            {"rebuilt_vaf_pct": 100 * result.matches[0].reconstruction_vaf}, _channels_of(result, result.synergies[0])
        )


def _channels_of(result: Result, synergies: SynergySet) -> list[Channel]:
    known = [change.channel for change in result.fatigue.muscles] if result.fatigue else result.emg
    return [next(channel for channel in known if channel.name == name) for name in synergies.muscles]


def _pedalling(result: Result, notebook: _Notebook) -> None:
    for leg in result.pedalling.legs if result.pedalling else ():
        if leg.force_n is not None:
            values = {"force": leg.force_n, "work_n": leg.work_n, "force_peak_deg": peak_deg(leg.force_n)}
            sensors = [c for c in result.trial.channels if c.kind == "tangential_force" and c.side is leg.side][:1]
            side = leg.side.value or UNSIDED
            notebook.add(values, sensors, side=side, force="active" if leg.passive_turns else "total")
            notebook.add({"effectiveness": leg.effectiveness}, sensors, side=side)


def _hold(result: Result, notebook: _Notebook) -> None:
    if result.hold is None or not result.spectrograms:
        return
    notebook.add({"end_s": result.hold.end_s})
    kind = result.spectrograms[0].channel.kind
    for own in (each for each in result.spectrograms if each.channel.kind is kind):
        place, bands = _place(own.channel), [f"{hz:.0f}" for hz in own.centres_hz]
        notebook.add({"map": own.epoch_rms}, rows=bands, **place)
        for time, rms in zip(TIMES, (own.initial_rms, own.final_rms), strict=True):
            notebook.add({"total_rms": np.linalg.norm(rms), "peak_hz": own.peak_hz(rms)}, **place, time=time)
            for band, value in zip(bands, rms, strict=True):
                notebook.add({"band_rms": value}, **place, time=time, band=band)


def _trends(result: Result, notebook: _Notebook) -> None:
    for trend in result.trends:
        for measure in ("median_hz", "rms"):
            for time, value in zip(TIMES, trend.line(measure), strict=True):
                notebook.add({measure: value}, **_place(trend.channel), time=time)
