"""A whole method in one module: each muscle's greatest envelope. It is copied into `analysis/methods/` to be tried."""

from functools import partial

import numpy as np

from ergomyo.analysis.cohorts import Measure, compared
from ergomyo.analysis.figures import CHANNEL, Box, Chart, Column, Plot, Table
from ergomyo.analysis.methods.base import Figure, Listing, Method, every_row, place_of
from ergomyo.analysis.model.settings import Settings, setting


class ToySettings(Settings):
    toy_gain: float = setting(1.0, "Toy gain", "Toy", gt=0)


def compute(result, work):
    gain = result.settings.of(ToySettings).toy_gain
    work.warn("The toy is only a toy.")
    return {name: gain * float(np.nanmax(emg.envelope.values)) for name, emg in work.muscles.items()}


def table(result, highest):
    return Table.keyed({CHANNEL: name, Column("highest", "Highest"): value} for name, value in highest.items())


def chart(result, highest, view):
    bars = [Box(place, 0.8, 0, value, "left") for place, value in enumerate(highest.values())]
    return Chart("The toy's bars.", [Plot("", "Muscle", "Toy height", bars, x_names=list(highest))])


def note(result, highest, notebook):
    for channel in result.emg:
        notebook.add({"toy_highest": highest[channel.name]}, **place_of(channel))


TOY = Method(
    name="toy",
    title="Toy",
    compute=compute,
    always=True,
    settings=ToySettings,
    sentence=lambda settings: f"The toy had a gain of {settings.of(ToySettings).toy_gain:g}.",
    json=lambda result, highest: {"toy": highest},
    tables={"toy": Listing("Toy values", table, every_row)},
    figures=[Figure("Toy figure", chart)],
    measures={"toy_highest": Measure("Toy height", None)},
    note=note,
    findings={"Toy across subjects": partial(compared, measures=["toy_highest"], x="muscle")},
)
