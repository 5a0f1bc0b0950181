"""The output of `info` and `analyze` for people to read."""

from typing import Any

from ..analysis.knee import VARIABLES

_COLUMNS = {
    "channels": ("name", "kind", "unit", "rate_hz", "samples", "missing", "mean", "rms"),
    "clocks": ("device", "method", "drift_ppm", "uncertainty_s", "pulses", "restarts"),
    "markers": ("time_s", "text"),
    "cycles": ("cycle", "start_s", "turn_s", "end_s", "used", "reason"),
    "muscles": (
        "channel",
        "onset_pct",
        "offset_pct",
        "duration_pct",
        "peak_pct",
        "variance_ratio",
        "quality",
    ),
    "bilateral": ("muscle", "r", "slope", "status"),
}


def as_text(content: dict[str, Any]) -> str:
    title = content["file"] + (f", as {content['preset']}" if "preset" in content else "")
    if source := content.get("cycle_source"):
        title += f", cycles from {source['channel']}" + " (coarse)" * source["coarse"]
    parts = [title + (" (SIMULATED)" if content["simulated"] else "")]
    for name, columns in _COLUMNS.items():
        if content.get(name) and columns[0] in content[name][0]:
            parts.append(_table([list(columns), *([_cell(key, row[key]) for key in columns] for row in content[name])]))
    if knee := content.get("knee"):
        rows = (
            [caption, _cell("_pct", knee[key]), _cell("_pct", knee["sd"][key])] for key, caption in VARIABLES.items()
        )
        parts.append(_table([["knee", "mean", "SD"], *rows]))
    parts.append("\n".join(f"warning: {warning}" for warning in content["warnings"]))
    return "\n\n".join(filter(None, parts))


def _cell(key: str, value: Any) -> str:
    if isinstance(value, float):
        return format(
            value,
            ".4f"
            if key == "uncertainty_s"
            else ".3f"
            if key.endswith("_s")
            else ".1f"
            if key.endswith("_pct")
            else ".5g",
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else "-" if value is None else str(value)


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
