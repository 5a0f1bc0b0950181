"""C3D: analog channels, each marker's coordinates, and events."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.model import InputError
from ..store import ReadOptions
from .c3d_process import load_c3d
from .collector import Collector, check_size
from .time_column import TimeBase


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    _check_length(path)
    header, groups, points, analogs = load_c3d(path)
    check_size(len(analogs) + 3 * int(np.isfinite(points[:3]).any(axis=(0, 2)).sum()))
    found.simulated = _listed(groups, "ERGOMYO", "SIMULATED") == ["True"]
    frame_hz = float(header["points"]["frame_rate"])
    # Events count from frame 1, also in a file that was cropped to begin later.
    start_s = header["points"]["first_frame"] / frame_hz
    labels, units = _listed(groups, "ANALOG", "LABELS"), _listed(groups, "ANALOG", "UNITS")
    base = TimeBase(float(header["analogs"]["frame_rate"]), start_s)
    for index, values in enumerate(analogs):
        found.add(_item(labels, index), _item(units, index), values, base)

    labels, unit = _listed(groups, "POINT", "LABELS"), _item(_listed(groups, "POINT", "UNITS"), 0)
    # Model outputs are stored as points, in units of their own.
    own_units = {
        name: _item(_listed(groups, "POINT", f"{kind}_UNITS"), 0)
        for kind in ("ANGLE", "FORCE", "MOMENT", "POWER", "SCALAR")
        for name in _listed(groups, "POINT", f"{kind}S")
    }
    for index in range(points.shape[1]):
        label = _item(labels, index) or f"point {index + 1}"
        if np.isnan(points[:3, index]).all():
            found.skip(label, "no samples")
            continue
        for axis, values in zip("xyz", points[:3, index], strict=True):
            found.add(f"{label} {axis}", own_units.get(label, unit), values, TimeBase(frame_hz, start_s))

    times = np.reshape(groups.get("EVENT", {}).get("TIMES", ()), (2, -1))
    labels, contexts = _listed(groups, "EVENT", "LABELS"), _listed(groups, "EVENT", "CONTEXTS")
    for index, (minutes, seconds) in enumerate(times.T[: int(_item(_listed(groups, "EVENT", "USED"), 0) or 0)]):
        context = _item(contexts, index)
        found.mark(
            60 * minutes + seconds, f"{'' if context.casefold() == 'general' else context} {_item(labels, index)}"
        )
    if not found.markers:
        for time_s, label in zip(header["events"]["events_time"], header["events"]["events_label"], strict=True):
            if label.strip("\0 "):
                found.mark(time_s, label)


def _listed(groups: dict[str, Any], group: str, name: str) -> list[Any]:
    """A list of more than 255 goes on in NAME2, NAME3 and so on."""
    own = groups.get(group, {})
    return [item for key in (name, *(f"{name}{number}" for number in range(2, 10))) for item in own.get(key, ())]


def _item(items: list[Any], index: int) -> str:
    return str(items[index]).strip().encode(errors="replace").decode() if index < len(items) else ""


def _check_length(path: Path) -> None:
    """The library reads a file that is cut short without a word."""
    with path.open("rb") as file:
        head = file.read(512)
        file.seek(512 * (head[0] - 1) + 3)
        processor = file.read(1)
    order = ">" if processor == bytes([86]) else "<"
    points, analogs, first, last, _, _, _, block = struct.unpack_from(f"{order}8H", head, 2)
    # The sign of the scale says whether samples are floats. Each kind of processor keeps it in another byte.
    is_float = head[{bytes([85]): 13, bytes([86]): 12}.get(processor, 15)] >= 0x80
    expected = 512 * (block - 1) + (last - first + 1) * (4 * points + analogs) * (4 if is_float else 2)
    if (size := path.stat().st_size) < expected:
        raise InputError(f"it is cut short: it has {size:,} of {expected:,} bytes. Copy it again.")
