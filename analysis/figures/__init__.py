"""Charts and tables as data, for the window and for paper to draw alike."""

from .chart import Chart, Plot, Section
from .marks import Box, Colour, Dots, Handles, Label, Line, Map, Mark, Rule, Spans
from .table import CHANNEL, FLAGS, POSITION, UNIT, Column, Table
