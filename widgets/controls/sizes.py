"""The type scale and the spacing, which every screen shares."""

SMALL, BODY, HEADING, TITLE, DISPLAY = 0.9, 1.0, 1.1, 1.45, 3.0
"""Times the system's font size. All above `BODY` are bold."""

TIGHT, GAP, MARGIN = 4, 8, 12
"""Pixels: within one group of controls, between groups or cards, and around a card's content."""

RADIUS = 8
ICON = 16
