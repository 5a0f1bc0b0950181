"""The trials of the open session."""

from collections.abc import Sequence

from PySide6.QtCore import Qt

from .view import Node, NodeView


class TrialList(NodeView):
    def __init__(self) -> None:
        super().__init__("Today's trials", "Each trial is listed here once it is saved.")
        self.setRootIsDecorated(False)
        # A click must leave Space with the Record button.
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)

    def show_nodes(self, nodes: Sequence[Node]) -> None:
        has_grown = len(nodes) > len(self.items)
        super().show_nodes(nodes)
        if has_grown:
            self.scrollToBottom()
