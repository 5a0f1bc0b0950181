"""What an export is given, and the changes of time base that some formats force."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...analysis.model import Array, Series, Signal, Trial, listed
from ...analysis.model.demographics import Demographics
from ...analysis.reporting.summary import plain
from ...resources import VERSION
from ..store import Source


@dataclass(frozen=True)
class Export:
    """`started` and `notes` are empty unless the user asked for them; no exporter reads `trial.started`."""

    trial: Trial
    source: Source
    subject: str = ""
    task: str = ""
    started: str = ""
    notes: str = ""
    person: Demographics = field(default_factory=Demographics)

    def about(self) -> dict[str, Any]:
        private = {key: value for key, value in (("started", self.started), ("notes", self.notes)) if value}
        measurements = dict(self.trial.measurements)
        return plain({"version": VERSION, "simulated": self.trial.simulated, "measurements": measurements, **private})


def described(signal: Signal) -> dict[str, Any]:
    channel = signal.channel
    fields = {"name": channel.name, "kind": channel.kind.value, "muscle": channel.muscle, "side": channel.side.value}
    return {**fields, "unit": channel.value_unit, "rate_hz": float(signal.rate_hz), "start_s": float(signal.start_s)}


def on_grid(signal: Signal, zero_s: float, rate_hz: float, count: int) -> tuple[Array, bool]:
    """Values at `zero_s + k / rate_hz`, NaN outside the signal, and whether they are its own samples one for one.

    Only a sensor's smooth signal is interpolated. Others take the nearest sample, which keeps their amplitude.
    """
    series, times_s = signal.series(), zero_s + np.arange(count) / rate_hz
    nearest = np.floor((times_s - series.start_s) * series.rate_hz + 0.5 + 1e-6).astype(np.int64)
    inside = (nearest >= 0) & (nearest < len(series.values))
    is_exact = signal.times_s is None and np.array_equal(nearest[inside], np.arange(len(series.values)))
    values = np.where(inside, series.values[np.clip(nearest, 0, len(series.values) - 1)], np.nan)
    kind = signal.channel.kind
    if not is_exact and kind.is_sensor and not kind.startswith("crank") and not signal.is_events:
        between = series.at(times_s)
        values = np.where(np.isfinite(between), between, values)
    return values, is_exact


def span_s(series: Sequence[Series]) -> float:
    return max(each.end_s + 1 / each.rate_hz for each in series) - min(each.start_s for each in series)


def ascii_text(text: str, length: int) -> str:
    spelt = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("°", "deg"))
    return "".join(c if " " <= c <= "~" else "?" for c in spelt if not unicodedata.combining(c))[:length].strip()


def short_labels(names: Sequence[str], length: int) -> list[str]:
    """Distinct ASCII labels. One that had to be changed begins with its channel's number."""
    labels = [ascii_text(name, length) for name in names]
    folded = [label.casefold() for label in labels]
    if labels == list(names) and len(set(folded)) == len(folded) and not any(f[:1] in "=+-@" for f in folded):
        return labels
    return [
        name
        if name == label and name[0].isalpha() and folded.count(name.casefold()) == 1
        else ascii_text(f"{number} {name.rpartition(': ')[2]}", length)
        for number, (name, label) in enumerate(zip(names, labels, strict=True), 1)
    ]


def named(what: str, names: Sequence[str]) -> list[str]:
    """A note, if there are any names."""
    return [f"{what}: {listed(names, 12, ', ')}."] if names else []


def time_shift_note(zero_s: float) -> list[str]:
    return [f"Times count from the first sample, which was at {zero_s:.6g} s."] if abs(zero_s) > 1e-6 else []
