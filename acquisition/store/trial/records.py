"""What a recording is made of. The journal and the trial file are both written from these records."""

import uuid
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from ....resources import VERSION
from .. import days
from ..streams import Block, Mark, Stream


class Header(BaseModel):
    """All that is known before the first sample.

    Blocks number `streams` first and `baseline` after them.
    """

    model_config = ConfigDict(frozen=True)

    streams: tuple[Stream, ...]
    baseline: tuple[Stream, ...] = ()
    devices: tuple[str, ...] = ()
    measurements: dict[str, float] = {}
    rig: list[dict[str, Any]] = []
    tags: dict[str, Any] = {}
    source: str = ""
    simulated: bool = False
    is_rest: bool = False
    study: str = ""
    subject: str = ""
    session: str = ""
    recording_id: str = Field(default_factory=lambda: uuid.uuid4().hex)
    started: str = Field(default_factory=lambda: days.now().isoformat(timespec="seconds"))
    program_version: str = VERSION


class End(BaseModel):
    """The recording was stopped, not interrupted, at `arrival_s` on the blocks' clock and after at most `limit_s`."""

    arrival_s: float | None = None
    limit_s: float | None = None


Record = Header | Block | Mark | End
