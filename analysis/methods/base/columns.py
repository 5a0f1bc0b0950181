"""Columns that many tables share."""

from ...figures.table import Column
from ...model.channels import Channel
from .result import Result

CHANNEL = Column("channel", "Channel")
UNIT = Column("unit", "Unit")
FLAGS = Column("quality", "Flags")


def flags_of(result: Result, channel: Channel | str) -> str:
    return ", ".join(result.flags(channel))
