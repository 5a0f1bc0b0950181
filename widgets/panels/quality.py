"""What is wrong with each channel, beside the chosen one's signal and spectrum."""

import numpy as np

from ...analysis.methods.base.result import Result
from ...analysis.model.corrections import UseChannel
from ...analysis.model.units import shown_unit
from ..controls.theme import colours
from ..plots.plot_grid import axis_title
from .base import Panel, flagged_name


class QualityPanel(Panel):
    title = "Quality"
    tables = (("quality", "Quality"),)
    table_share = 0.6
    hint = "Untick a channel to exclude it. Flagged channels stay in every result until you do."

    def __init__(self) -> None:
        super().__init__()
        self._choice = self.add_channel_choice()
        self._choice.currentIndexChanged.connect(self.redraw)
        self.table.row_chosen.connect(self._choice.setCurrentIndex)
        self.table.ticked.connect(self._use)

    def draw(self, result: Result) -> None:
        channel = self.choose_among(result, result.trial.channels)
        flagged = sum(bool(checked.problems) for checked in result.quality.values())
        self.begin(result, f"{flagged} of {len(result.quality)} channels flagged", flagged_name(result, channel))
        colour = colours().of_side(channel.side)
        plot = self.figure.add_plot(0, 0, "Time (s)", axis_title("Unfiltered", channel.value_unit))
        plot.plot(*result.trial.signal(channel.name).drawable.thinned(700), pen=colour, connect="finite")
        if (spectrum := result.quality[channel.name].spectrum) is not None:
            plot = self.figure.add_plot(0, 1, "Frequency (Hz)", f"Power (dB {shown_unit(channel.value_unit)}²/Hz)")
            shown = (spectrum[0] <= 500) & (spectrum[1] > 0)
            plot.plot(spectrum[0][shown], 10 * np.log10(spectrum[1][shown]), pen=colour)

    def _use(self, row: int, used: bool) -> None:
        if self.result is not None:
            self.corrected.emit(UseChannel(channel=self.result.trial.channels[row].name, used=used))
