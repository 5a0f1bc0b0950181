"""What is wrong with each channel, and what to do about it. Channels are checked before any method runs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...figures import CHANNEL, FLAGS, Chart, Column, Line, Plot, Table, Trace, padded, side_colour
from ...model import axis_title, shown_unit
from ...model.corrections import UseChannel
from ...signals.quality import Quality
from ..base import Button, Figure, Listing, Method, Result, View
from ..base.signal_plots import time_plot
from ..timing import TIMING

Checks = Mapping[str, Quality]


def _table(result: Result, checks: Checks) -> Table:
    return Table.keyed(
        {
            CHANNEL: channel.name,
            Column("used", "Used"): channel.name not in result.excluded,
            Column("kind", "Kind"): channel.kind.value,
            Column("snr_db", "Signal to noise (dB)", ".0f"): result.snr_db(channel),
            FLAGS: ", ".join(checks[channel.name].names),
            Column("detail", "What was measured, and what to do"): checks[channel.name].text,
        }
        for channel in result.trial.channels
    )


def _chart(result: Result, checks: Checks, view: View) -> Chart:
    flagged_first = sorted(result.trial.channels, key=lambda channel: not checks[channel.name].problems)
    channel = view.channel(result, flagged_first)
    colour, unit = side_colour(channel.side), channel.value_unit
    signal = Trace(result.trial.signal(channel.name).drawable, colour)
    plot = time_plot(result.trial, axis_title("Unfiltered", unit), [signal], result.flag_text(channel))
    plots = [replace(plot, title=channel.name)]
    if (spectrum := checks[channel.name].spectrum) is not None:
        frequencies_hz, power = (own[(spectrum[0] <= 500) & (spectrum[1] > 0)] for own in spectrum)
        y_title = f"Power (dB re 1 ({shown_unit(unit)})²/Hz)" if unit else "Power (dB)"
        plots.append(Plot("Spectrum", "Frequency (Hz)", y_title, [Line(frequencies_hz, 10 * np.log10(power), colour)]))
    flagged = sum(bool(checked.problems) for checked in checks.values())
    caption = f"{flagged} of {len(checks)} channels are flagged. {channel.name} is shown as recorded."
    return Chart(f"{caption} {checks[channel.name].text}".strip(), plots, 2)


def _json(result: Result, _: Checks | None) -> dict[str, Any]:
    channels = [
        {
            "channel": channel.name,
            "kind": channel.kind.value,
            "quality": result.flags(channel),
            "snr_db": result.snr_db(channel),
            "problems": [
                {"flag": own.name, "cause": own.detail, "remedy": own.remedy}
                for own in result.quality.get(channel.name, Quality()).problems
            ],
        }
        for channel in result.trial.channels
    ]
    return {"channels": channels}


_HINT = "Untick a channel to exclude it. Flagged channels stay in every result until you do."
QUALITY: Method[Checks] = Method(
    name="quality",
    title="Quality",
    compute=lambda result, work: result.quality,
    uses=[TIMING],
    always=True,
    json=_json,
    tables={
        "quality": Listing(
            "Quality",
            _table,
            in_report=lambda row: bool(row["quality"]) or not row["used"],
            report_caption="Flagged or excluded channels",
            on_tick=lambda result, row, used: UseChannel(channel=result.trial.channels[row].name, used=used),
        )
    },
    figures=[Figure("Quality", _chart, _HINT, in_report=False)],
    controls=[
        Button("Remove heartbeats", {"ecg": "remove"}, "From the channels that have any. Undo brings them back.")
    ],
)
