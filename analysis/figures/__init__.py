"""Charts and tables as data, for the window and for paper to draw alike."""

from .chart import Chart, Plot, Section, Slot, in_rows, on_one_scale, padded, small_multiples
from .marks import Box, Colour, Dots, Handles, Label, Line, Map, Mark, Rule, Spans, Trace, side_colour
from .table import BOTH_SIDES, CHANNEL, FLAGS, MUSCLE, POSITION, SIDE, UNIT, Cell, Column, Table
