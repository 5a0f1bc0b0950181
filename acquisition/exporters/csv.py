"""CSV: a time column before each group of channels that were sampled together."""

from pathlib import Path

import pandas as pd

from ...analysis.model import sampled_together
from ..store import stamped_document
from ..store.file_sets import write_together
from .export import Export, described
from .result_tables import as_text, side_file


def write(export: Export, out: Path) -> list[str]:
    trial, columns = export.trial, []
    for signals in sampled_together(trial.signals):
        times_s = signals[0].series().times_s() if signals[0].times_s is None else signals[0].times_s
        columns.append(pd.Series(times_s.round(9), name="time (s)"))
        for signal in signals:
            name, unit = signal.channel.name, signal.channel.value_unit
            values = signal.channel.calibrate(signal.raw).astype(signal.raw.dtype)
            columns.append(pd.Series(values, name=as_text(f"{name} ({unit})" if unit else name)))
    table = pd.concat(columns, axis=1)
    if trial.simulated:
        table["data"] = "simulated"
    markers = [{"time_s": marker.time_s, "text": marker.text} for marker in trial.markers]
    about = {**export.about(), "channels": list(map(described, trial.signals)), "markers": markers}
    write_together(
        {
            out: lambda scratch: table.to_csv(scratch, index=False, encoding="utf-8-sig"),
            side_file(out): stamped_document(about, export.source),
        }
    )
    return [f"The markers are in {side_file(out).name}."] if markers else []
