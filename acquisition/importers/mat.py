"""MATLAB files from version 5 to 7.3, among them exports of OTBioLab and Spike2.

A MAT file has no fixed layout. The top level and each struct are searched for a rate or a time vector, for names and
units, and for the arrays that these belong to.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pymatreader import read_mat

from ...analysis.model import SECONDS, Array, known_unit
from ..store import NeedsOption, ReadOptions
from ..store.trial.hdf5_links import check_self_contained
from .collector import Collector, check_size, stamped
from .time_column import TimeBase

_ROLES = {
    "rate": r"fs|sr|srate|fsamp|rate(hz)?|sampl(e|ing)(rate|freq(uency)?)(hz)?",
    "interval": r"interval|dt",
    "start": r"starts?",
    "time": r"t|times?|time(s|ms|stamps?)",
    "names": r"description|title|(chan(nel)?)?(names?|labels?)",
    "units": r"units?",
    "texts": r"text",
}
_NAMELESS = ("values", "data", "samples", "signal")


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    # Version 7.3 is an HDF5 file behind MATLAB's own heading.
    if h5py.is_hdf5(path):
        with h5py.File(path, "r", locking=False) as file:
            check_self_contained(file)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pymatreader")
        content = {key: value for key, value in read_mat(str(path)).items() if not key.startswith("__")}
    found.simulated = isinstance(about := content.get("about"), dict) and bool(_scalar(about.get("simulated")))
    untimed = list(_search(content, "", None, options, found))
    if untimed and not found.signals:
        raise NeedsOption(f"it gives no sampling rate for {untimed[0]}.", "State the rate", "--rate HZ")
    for name in untimed:
        found.skip(name, "no sampling rate")


def _search(
    scope: Mapping[str, Any], prefix: str, outer_hz: float | None, options: ReadOptions, found: Collector
) -> Iterator[str]:
    """Yields the names of arrays whose timing is unknown."""
    keys = {role: next((k for k in scope if re.fullmatch(p, _plain(k))), "") for role, p in _ROLES.items()}
    told = {role: scope.get(key) for role, key in keys.items()}
    if np.size(rates := _numbers(told["rate"])) > 1 and prefix and all(map(_is_list(len(rates)), scope.values())):
        # The library gives an array of structs as one struct of lists.
        for place in range(len(rates)):
            yield from _search({key: value[place] for key, value in scope.items()}, prefix, outer_hz, options, found)
        return
    interval = _scalar(told["interval"])
    rate_hz = options.rate_hz or _scalar(told["rate"]) or (1 / interval if interval else outer_hz)
    times, names, units = _numbers(told["time"]).ravel(), _texts(told["names"]), _texts(told["units"])
    rest = {key: value for key, value in scope.items() if key not in keys.values()}
    arrays = {k: array for k, value in rest.items() if (array := _numbers(value)).size > (0 if k == "values" else 4)}
    if len(times) and prefix and not any(len(times) in array.shape for k, array in arrays.items() if k != "codes"):
        texts = _texts(told["texts"])
        for place, time_s in enumerate(times if texts or not arrays or "codes" in arrays else ()):
            found.mark(time_s, texts[place] if len(texts) == len(times) else (names or [prefix[:-1]])[0])
        arrays.pop("codes", None)

    length = len(times) if len(times) else max((max(array.shape) for array in arrays.values()), default=0)
    base = _base(times, keys["time"], rate_hz, _scalar(told["start"]) or 0.0, options) if arrays else None
    for key, array in arrays.items():
        if base is None:
            yield prefix + key
        elif length not in array.shape or array.ndim > 2:
            found.skip(prefix + key, "another length than the signals")
        else:
            columns = (array if len(array) == length else array.T).reshape(length, -1).T
            stem = prefix[:-1] if prefix and _plain(key) in _NAMELESS else prefix + key
            owns = len(arrays) == 1 or len(columns) > 1
            _add(columns, stem, names=names if owns else [], units=units if owns else [], base=base, found=found)
    for key, value in rest.items():
        for inner in [value] if isinstance(value, dict) else value if isinstance(value, list) else ():
            if isinstance(inner, dict):
                yield from _search(inner, f"{prefix}{key}.", rate_hz, options, found)
            elif _numbers(inner).size > 4 and key not in arrays:
                found.skip(prefix + key, "cells of different lengths")
                break


def _add(columns: Array, stem: str, names: list[str], units: list[str], base: TimeBase, found: Collector) -> None:
    check_size(len(columns))
    for index, values in enumerate(columns):
        label = names[index] if len(names) == len(columns) else f"{stem} {index + 1}" if len(columns) > 1 else stem
        unit = units[index] if len(units) == len(columns) else units[0] if len(units) == 1 else ""
        # OTBioLab ends each description with its unit.
        ending = re.search(r"\[\s*([^\[\]]*[^\[\]\d\s][^\[\]]*)\]$", label)
        found.add(label, unit or (ending[1] if ending else ""), values, base)


def _base(times: Array, key: str, rate_hz: float | None, start_s: float, options: ReadOptions) -> TimeBase | None:
    if len(times) < 2 or options.rate_hz:
        return TimeBase(rate_hz, start_s) if rate_hz else None
    step = float(np.median(np.diff(times)))
    unit = options.time_unit if options.time_unit != "auto" else known_unit(key.rpartition("_")[2]) or ""
    if unit not in SECONDS and rate_hz:
        unit = next((each for each, size in SECONDS.items() if abs(step * size * rate_hz - 1) < 0.05), "")
        if not unit:
            raise NeedsOption(f"'{key}' does not agree with its rate of {rate_hz:g} Hz.", "State the rate", "--rate HZ")
    if unit not in SECONDS and step >= 0.2:
        cause = f"'{key}' has no unit and advances by {step:.4g}, which may be seconds or milliseconds."
        raise NeedsOption(cause, "State the unit", "--time-unit s, ms or us")
    return stamped(times * SECONDS.get(unit, 1.0))


def _plain(key: str) -> str:
    return key.casefold().replace("_", "")


def _is_list(length: int) -> Any:
    return lambda value: isinstance(value, list | np.ndarray) and len(value) == length


def _numbers(value: Any) -> Array:
    """Empty for anything but real numbers."""
    try:
        array = np.squeeze(np.asarray(value))
    except ValueError:
        return np.empty(0)
    return np.atleast_1d(array) if array.dtype.kind in "fiub" else np.empty(0)


def _scalar(value: Any) -> float | None:
    numbers = _numbers(value)
    return float(numbers.item()) if numbers.size == 1 else None


def _texts(value: Any) -> list[str]:
    if isinstance(value, str):
        return [value.strip()]
    is_many = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind in "OU" and value.ndim)
    texts = [_texts(item) for item in value] if is_many else []
    return [text for each in texts for text in each or [""]] if any(texts) else []
