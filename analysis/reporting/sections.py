"""One trial's result as the sections of a report: the charts and tables that Review has."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..figures import Section, Table
from ..methods import outcomes_of
from ..methods.base import AnyMethod, Figure, Result, View
from ..methods.base.listings import listed_table
from ..model import ChangeSettings


def trial_sections(result: Result) -> list[Section]:
    """Those of the methods that gave a result. The others are named in a note."""
    notes = [*result.warnings, *(f"No {name}: {why}" for name, why in result.lacking.items())]
    notes += [f"Correction: {own}." for own in result.corrections if not isinstance(own, ChangeSettings)]
    opening: dict[str, Table] = {}
    sections: list[Section] = []
    for method, outcome in outcomes_of(result):
        tables = _tables(result, method, outcome)
        if own := [part for figure in method.figures if figure.in_report for part in _drawn(result, figure, outcome)]:
            sections += [*own[:-1], replace(own[-1], tables=tables)]
        else:
            opening = tables | opening
    return [Section("Quality and exclusions", None, opening, notes or ["No warnings."]), *sections]


def _tables(result: Result, method: AnyMethod, outcome: object) -> dict[str, Table]:
    tables = {}
    for listing in method.tables.values():
        if listing.in_report:
            table = listed_table(listing, result, outcome)
            rows = (row for row, record in zip(table.rows, table.records(), strict=True) if listing.in_report(record))
            tables[listing.report_caption or listing.caption] = Table(table.columns, tuple(rows))
    return tables


def _drawn(result: Result, figure: Figure[Any], outcome: object) -> Iterator[Section]:
    charts = {figure.title: figure.draw(result, outcome, view := View())}
    if len(options := view.offered.get(figure.repeated_by, {})) > 1:
        charts = {
            f"{figure.title}: {caption}": figure.draw(result, outcome, View({figure.repeated_by: value}))
            for value, caption in options.items()
        }
    for title, chart in charts.items():
        yield Section(title, chart) if chart.plots else Section(title, notes=[chart.caption])
