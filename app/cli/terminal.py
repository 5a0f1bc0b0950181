"""What the commands print for people to read."""

from collections import Counter
from typing import Any

from ...analysis.methods.knee.estimate import VARIABLES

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
        "snr_db",
        "quality",
    ),
    "bilateral": ("muscle", "r", "slope", "log_sd_ratio", "status"),
    "stimuli": ("channel", "pulses", "rate_hz", "blanked", "start_amplitude", "end_amplitude", "start_latency_ms"),
    "stretches": ("stretch", "use", "start_s", "end_s", "channel", "rms", "iemg", "peak", "unit", "median_hz"),
    "trends": ("channel", "first_rms", "last_rms", "first_median_hz", "last_median_hz"),
    "synergies": ("set", "rank", "vaf", "r2", "rank_by_vaf", "rank_by_slope"),
    "synergy_matches": (
        "base",
        "other",
        "synergy",
        "weight_r",
        "r_max",
        "lag_pct",
        "lag_phase_pct",
        "cos_angle",
        "reconstruction_vaf",
    ),
    "effects": ("term", "df1", "df2", "F", "p", "epsilon", "eta2"),
    "comparisons": ("factor", "at", "first", "second", "difference", "low", "high", "p_bonferroni", "p_tukey", "d"),
    "checks": ("test", "of", "statistic", "p"),
    "pedalling": ("leg", "work_n", "work_j", "share_pct", "effectiveness", "area_symmetry", "peak_deg"),
}
_BURST_COLUMNS, _MOST_BURSTS = ("channel", "onset_s", "offset_s", "cycle", "rms", "iemg", "median_hz"), 40
_STYLES = {"uncertainty_s": ".4f", "_s": ".3f", "_pct": ".1f", "_db": ".0f"}
"""By the first of these that a number's key ends in."""


def as_text(content: dict[str, Any]) -> str:
    if "study" in content:
        return _study(content)
    title = content["file"] + (f", as {content['preset']}" if "preset" in content else "")
    if source := content.get("cycle_source"):
        title += f", cycles from {source['channel']}" + (" (coarse)" if source["coarse"] else "")
    parts = [title + (" (SIMULATED)" if content.get("simulated") else "")]
    for name, columns in _COLUMNS.items():
        records = content.get(name)
        if records and isinstance(records[0], dict) and columns[0] in records[0]:
            parts.append(_listed(records, columns))
    if bursts := content.get("bursts"):
        counts = Counter(burst["channel"] for burst in bursts)
        parts.append(_listed(bursts, _BURST_COLUMNS) if len(bursts) <= _MOST_BURSTS else _counts(counts))
    if knee := content.get("knee"):
        rows = (
            [caption, _cell("_pct", knee[key]), _cell("_pct", knee["sd"][key])] for key, caption in VARIABLES.items()
        )
        parts.append(_table([["knee", "mean", "SD"], *rows]))
    if "weights" in content:
        parts.append(f"rank {content['rank']}, VAF {content['vaf']:.4f}, R² {_cell('', content['r2'])}")
        weights = (
            [name, *(f"{w:.3f}" for w in own)]
            for name, *own in zip(content["muscles"], *content["weights"], strict=True)
        )
        parts.append(_table(list(weights)))
    if fatigue := content.get("fatigue"):
        parts.append(f"{'Failed' if fatigue['failed'] else 'Stopped'} after {fatigue['time_to_failure_s']:.1f} s")
        changes = ("channel", "change_pct", "r_max", "lag_pct", "lag_phase_pct", "quality")
        parts.append(_listed(fatigue["muscles"] + fatigue["mechanics"], changes))
    if hold := content.get("hold"):
        parts.append(f"End of the test: {_cell('end_s', content['end_s'])} s")
        endurance = f"Endurance: {_cell('endurance_s', hold['endurance_s'])} s"
        parts.append(f"{endurance} ({hold['quality']})" if hold["quality"] else endurance)
        keys = ("channel", "initial_peak_hz", "final_peak_hz", "initial_power", "final_power")
        parts.append(_listed(hold["channels"], keys))
    parts.append("\n".join(f"warning: {warning}" for warning in content["warnings"]))
    return "\n\n".join(filter(None, parts))


def _counts(bursts: Counter[str]) -> str:
    table = _table([["channel", "bursts"], *([name, str(count)] for name, count in bursts.items())])
    return f"{table}\n--json and --out give each burst."


def _study(content: dict[str, Any]) -> str:
    parts = [
        f"{content['study']}, as {content['preset']}{' (SIMULATED)' if content['simulated'] else ''}: "
        f"{len(content['subjects'])} subjects, {content['computed']} trials analysed and {content['cached']} unchanged"
    ]
    parts += [f"left out: {trial['file']}: {trial['left_out']}" for trial in content["trials"] if trial["left_out"]]
    for result in content["results"]:
        tables = [f"{caption}\n{_listed(rows, tuple(rows[0]))}" for caption, rows in result["tables"].items() if rows]
        parts += [f"== {result['title']} ==", *tables, *result["notes"]] if tables or result["notes"] else []
    parts.append("\n".join(f"warning: {warning}" for warning in content["warnings"]))
    return "\n\n".join(filter(None, parts))


def _listed(records: list[dict[str, Any]], keys: tuple[str, ...]) -> str:
    if records and "channel" in records[0]:
        # Last, so that the numbers stay where they were.
        keys += tuple(key for key in ("channel", "muscle", "side") if key in records[0] and key not in keys)
    return _table([list(keys), *([_cell(key, record[key]) for key in keys] for record in records)])


def _cell(key: str, value: Any) -> str:
    if isinstance(value, float):
        return format(value, next((style for ending, style in _STYLES.items() if key.endswith(ending)), ".5g"))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else "-" if value is None else str(value)


def _table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
