"""Columns that many tables share."""

from ..channels import Channel
from ..result import Result
from ..table import Column

CHANNEL = Column("channel", "Channel")
UNIT = Column("unit", "Unit")
FLAGS = Column("quality", "Flags")


def flags_of(result: Result, channel: Channel | str) -> str:
    return ", ".join(result.flags(channel))
