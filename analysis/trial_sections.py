"""One trial's result as the figures and tables of a report."""

from collections.abc import Callable, Iterator

import numpy as np

from .figures.chart import Chart, Plot, Section
from .figures.marks import Box, Colour, Dots, Line, Mark, band_around
from .figures.table import Table
from .methods.base.result import Part, Result
from .methods.mmg_hold.groups import map_plots
from .methods.synergies.basis import weights_plot
from .model.channels import Array
from .model.units import shown_unit
from .tables import TABLES

_SIDES: dict[str, Colour] = {"left": "left", "right": "right"}
_TIMES: dict[str, Colour] = {"start": 0, "end": 1}


def trial_sections(result: Result) -> list[Section]:
    """Those of the parts that gave a result. The others are named in a note."""
    sections = [section for part, make in _PARTS.items() if part & result.given for section in make(result)]
    quality = TABLES["quality"](result)
    flagged = tuple(
        row for row, channel in zip(quality.rows, result.trial.channels, strict=True) if result.flags(channel)
    )
    notes = [
        *result.warnings,
        *dict.fromkeys(f"No {str(part.name).lower()}: {why}" for part, why in result.lacking.items()),
    ]
    notes += [
        f"Correction: {correction}." for correction in result.corrections if correction.action != "change_settings"
    ]
    cycles = TABLES["cycles"](result)
    unused = tuple(row for row, cycle in zip(cycles.rows, result.cycles.cycles, strict=True) if not cycle.used)
    tables = {
        "Flagged or excluded channels": Table(quality.columns, flagged),
        "Cycles left out": Table(cycles.columns, unused),
    }
    return [Section("Quality and exclusions", None, tables, notes or ["No warnings."]), *sections]


def _tables(result: Result, **captions: str) -> dict[str, Table]:
    return {caption: TABLES[name](result) for name, caption in captions.items()}


def _axis(result: Result, values: Array) -> Array:
    return np.linspace(0, 360 if result.cycles.is_crank else 100, len(values), endpoint=False)


def _x_title(result: Result) -> str:
    return "Crank (°)" if result.cycles.is_crank else "Cycle (%)"


def _title(result: Result, name: str, channels: list[str]) -> str:
    return name + " (flagged)" * any(map(result.flags, channels))


def _chart(caption: str, plots: list[Plot], columns: int, key: dict[str, Colour]) -> Chart | None:
    used = {getattr(mark, "colour", None) for plot in plots for mark in plot.marks}
    shown = {name: colour for name, colour in key.items() if colour in used}
    return Chart(caption, plots, min(len(plots), columns), shown) if plots else None


def _profiles(result: Result) -> Iterator[Section]:
    together: dict[tuple[str, str], list[tuple[str, Mark]]] = {}
    for channel in result.profiled:
        if own := result.profiles.get(channel.name):
            line = Line(_axis(result, own.mean), own.mean, channel.side.value or 0, band_around(own.mean, own.sd))
            place = (channel.muscle or channel.name, shown_unit(result.profile_unit(channel)))
            together.setdefault(place, []).append((channel.name, line))
    plots = [
        Plot(_title(result, name, [n for n, _ in own]), _x_title(result), unit, [line for _, line in own])
        for (name, unit), own in together.items()
    ]
    caption = f"Mean ± SD of {len(result.cycles.used)} cycles."
    yield Section("Profiles", _chart(caption, plots, 4, _SIDES), _tables(result, profiles="Profiles"))


def _onsets(result: Result) -> Iterator[Section]:
    timed = [(c, t) for c in result.emg if (t := result.timings.get(c.name)) and not t.status]
    marks = []
    for place, (channel, own) in enumerate(timed):
        assert own.onset_pct is not None and own.offset_pct is not None
        length = (own.offset_pct - own.onset_pct) % 100
        first = (own.onset_pct + length / 2) % 100 - length / 2
        reach = (first - (own.onset_sd_pct or 0), first + length + (own.offset_sd_pct or 0))
        marks.append(Box(place, 0.7, first, first + length, channel.side.value or 0, whiskers=reach))
    plots = [Plot("", "", "Cycle (%)", marks, [_title(result, c.name, [c.name]) for c, _ in timed])] * bool(timed)
    caption = "From mean onset to mean offset, with the SD across cycles. The cycle starts at 0 %."
    yield Section("Onsets", _chart(caption, plots, 1, _SIDES), _tables(result, onsets="Onsets"))


def _bilateral(result: Result) -> Iterator[Section]:
    identity = Line((0, 1), (0, 1), "muted", dashed=True)
    plots = [
        Plot(
            _title(result, pair.muscle, [pair.left.name, pair.right.name]),
            "Right (of its peak)",
            "Left (of its peak)",
            [identity, Dots(pair.right_curve[::2], pair.left_curve[::2], 0)],
        )
        for pair in result.pairs
        if pair.left_curve is not None and pair.right_curve is not None
    ]
    chart = _chart("Mean envelopes from onset to offset, with the line of identity.", plots, 4, {})
    yield Section("Left against right", chart, _tables(result, bilateral="Regression of left on right"))


def _knee(result: Result) -> Iterator[Section]:
    knee, measured = result.knee, result.validation
    if knee is not None and knee.profile is not None:
        x = _axis(result, knee.profile.mean)
        marks: list[Mark] = [Line(x, knee.profile.mean, 0, band_around(knee.profile.mean, knee.profile_error_deg))]
        marks += [Line(x, measured.profile.mean, 1)] if measured else []
        held = knee.profile_held
        marks += [Dots(x[held], knee.profile.mean[held], 0, flagged=[True] * held.sum())] if held.any() else []
        caption = "The mean stroke; 180° is straight. The band is the model's error."
        caption += " Crosses mark where the leg was out of reach." * bool(held.any())
        key: dict[str, Colour] = {"estimated": 0, "measured": 1} if measured else {}
        tables = _tables(result, knee="Estimated", knee_measured="Measured", knee_errors="Errors")
        for name in ("Estimated", "Measured"):
            tables[name] = Table(tables[name].columns, tuple(r for r in tables[name].rows if isinstance(r[0], str)))
        yield Section("Knee angle", Chart(caption, [Plot("", "Cycle (%)", "Knee (°)", marks)], 1, key), tables)


def _fatigue(result: Result) -> Iterator[Section]:
    assert result.fatigue is not None
    plots = [
        Plot(
            _title(result, own.channel.name, [own.channel.name]),
            "Cycle (%)",
            "of start's mean" if own in result.fatigue.muscles else shown_unit(own.channel.value_unit),
            [Line(_axis(result, curve), curve, k) for k, curve in enumerate(own.profiles)],
        )
        for own in (*result.fatigue.muscles, *result.fatigue.mechanics)
    ]
    tables = _tables(result, failure="Time to failure", fatigue="Muscles", fatigue_forces="Forces and power")
    yield Section("Start against end", _chart("Mean profiles.", plots, 5, _TIMES), tables)


def _synergies(result: Result) -> Iterator[Section]:
    for own in (each for each in result.synergies if each.label != "pooled"):
        plots = []
        for k, curve in enumerate(own.factors.mean_activations(own.points)):
            plots.append(weights_plot(f"Synergy {k + 1}", own.muscles, {"": own.factors.weights.T[k : k + 1]}, {}))
            plots.append(Plot("", _x_title(result), "Activation", [Line(_axis(result, curve), curve, 0)]))
        caption = f"Rank {own.factors.rank}, VAF {100 * own.factors.vaf:.1f} %."
        yield Section(f"Synergies: {own.label}", Chart(caption, plots, 2))
    yield Section("Synergies: fit", None, _tables(result, synergies="Rank and fit", synergy_matches="Similarity"))


def _pedalling(result: Result) -> Iterator[Section]:
    assert result.pedalling is not None
    legs, usual = result.pedalling.legs, result.pedalling.reference

    def plot(title: str, unit: str, curves: list[tuple[str, Array]], mean: list[float], sd: list[float]) -> Plot:
        band = [Line(_axis(result, np.array(mean)), mean, "muted", band_around(mean, sd))] if mean else []
        return Plot(title, "Crank (°)", unit, band + [Line(_axis(result, y), y, side or 0) for side, y in curves])

    forces = [(leg.side.value, leg.force_n) for leg in legs if leg.force_n is not None]
    alike = usual is not None and all(bool(leg.passive_turns) == usual.passive_subtracted for leg in legs)
    band = (usual.force_n, usual.force_sd_n) if usual and alike else ([], [])
    plots = [plot("Tangential force", "N", forces, *band)] * bool(forces)
    for k, own_band in enumerate(zip(usual.activations, usual.activations_sd, strict=True) if usual else ()):
        rebuilt = [(e.side.value, e.rebuilt.mean_activations(len(own_band[0]))[k]) for e in legs if e.rebuilt]
        plots.append(plot(f"Synergy {k + 1}", "Activation", rebuilt, *own_band))
    key = _SIDES | ({"controls, ± SD": "muted"} if usual else {})
    tables = _tables(result, pedalling="Each leg", pedalling_synergies="Against the controls")
    yield Section("Pedalling", _chart("The left leg is shifted by 180°.", plots, 3, key), tables)


def _hold(result: Result) -> Iterator[Section]:
    plots = [
        plot
        for own in result.spectrograms
        if np.isfinite(own.epoch_rms).any()
        for plot in map_plots(own.channel.name, own.epoch_rms, [f"{hz:.0f}" for hz in own.centres_hz])
    ]
    end_s = result.hold and result.hold.end_s
    chart = _chart("Band RMS in % of the channel's greatest.", plots, 2, {})
    yield Section(
        "MMG fatigue", chart, _tables(result, hold="Segments"), [f"The test ended at {end_s:.1f} s."] if end_s else []
    )


def _spectra(result: Result) -> Iterator[Section]:
    plots = [
        Plot(
            _title(result, own.channel.name, [own.channel.name]),
            "Band (Hz)",
            f"RMS ({shown_unit(own.channel.value_unit)})",
            [Line(own.centres_hz, rms, k) for k, rms in enumerate((own.initial_rms, own.final_rms))],
        )
        for own in result.spectrograms
    ]
    yield Section("Wavelet spectra", _chart("Band RMS of the initial and the final segment.", plots, 5, _TIMES))


def _trends(result: Result) -> Iterator[Section]:
    plots = [
        Plot(
            _title(result, own.channel.name, [own.channel.name]),
            "Time (s)",
            "Median (Hz)",
            [
                Line(own.times_s, own.median_hz, 0),
                Line(own.times_s[[0, -1]], own.line("median_hz"), "ink", dashed=True),
            ],
        )
        for own in result.trends
    ]
    chart = _chart("Median frequency, with its least-squares line.", plots, 5, {})
    yield Section("Trends", chart, _tables(result, trends="The lines' ends"))


_PARTS: dict[Part, Callable[[Result], Iterator[Section]]] = {
    Part.PROFILES: _profiles,
    Part.ONSETS: _onsets,
    Part.BILATERAL: _bilateral,
    Part.KNEE: _knee,
    Part.FATIGUE: _fatigue,
    Part.SYNERGIES: _synergies,
    Part.PEDALLING: _pedalling,
    Part.HOLD: _hold,
    Part.WAVELETS: _spectra,
    Part.TRENDS: _trends,
}
