"""What a recording is made of. The journal and the trial file are both written from these records."""

import uuid
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from ...resources import VERSION
from ..streams import Block, Stream


class Header(BaseModel):
    """All that is known before the first sample.

    Blocks number `streams` first and `baseline` after them.
    """

    model_config = ConfigDict(frozen=True)

    streams: tuple[Stream, ...]
    baseline: tuple[Stream, ...] = ()
    measurements: dict[str, float] = {}
    rig: list[dict[str, Any]] = []
    source: str = ""
    simulated: bool = False
    is_rest: bool = False
    study: str = ""
    subject: str = ""
    session: str = ""
    recording_id: str = Field(default_factory=lambda: uuid.uuid4().hex)
    started: str = Field(default_factory=lambda: datetime.now().astimezone().isoformat(timespec="seconds"))
    program_version: str = VERSION


class Mark(BaseModel):
    """A marker, stamped on the same clock as the blocks' arrival."""

    arrival_s: float
    text: str


class End(BaseModel):
    """The recording was stopped, not interrupted."""


Record = Header | Block | Mark | End
