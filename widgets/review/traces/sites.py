"""Muscle and side in the narrow tables beside the traces."""

from ....analysis.figures import MUSCLE, SIDE
from ...controls.table_view import TableView


def hide_sites(view: TableView, hidden: bool) -> None:
    """There is no room to repeat what the channels' names say."""
    for index, column in enumerate(view.table.columns):
        view.setColumnHidden(index, hidden and column in (MUSCLE, SIDE))
