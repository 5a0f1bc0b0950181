"""Electrical stimuli, and the M-wave that follows each."""

from ..base import Method

STIMULI: Method[object] = Method(
    name="stimuli",
    title="Stimuli",
    compute=lambda result, work: None,
    always=True,
    called_for=lambda result: False,
    json=lambda result, found: {"stimuli": []},
    tables={},
    figures=[],
)
