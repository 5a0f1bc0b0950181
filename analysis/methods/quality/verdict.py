"""Was the trial good enough?"""

import numpy as np

from ...model import Signal, listed
from ...model.efforts import maximal_for
from ...signals.flags import GAPS
from ..base import Result
from ..base.normalising import efforts_in


def verdict(result: Result, needed_cycles: int | None) -> tuple[bool, str]:
    """Whether the trial is as good as was asked for, and why in a line."""
    if maximal_for(result.trial.tags):
        return _of_an_attempt(result)
    used = len(result.cycles.used)
    bad = [
        f"{c.name} ({', '.join(flags)})"
        for c in result.trial.channels
        if (flags := [f for f in result.flags(c) if f != GAPS])
    ]
    missing_s = max((_missing_s(result, signal) for signal in result.trial.signals if not signal.is_events), default=0)
    needed = f" of {needed_cycles} needed" if needed_cycles else ""
    parts = [f"{used} usable cycles{needed}"] if needed or result.cycles.source else []
    parts.append(f"bad channels: {listed(bad, 6, ', ')}" if bad else "no bad channels")
    parts.append(f"{missing_s:.2f} s of gaps" if missing_s else "no gaps")
    return not bad and used >= (needed_cycles or 0), "; ".join(parts)


def _of_an_attempt(result: Result) -> tuple[bool, str]:
    """A maximal contraction has no cycles, and all other muscles and sensors may well be still."""
    efforts = efforts_in(result)
    bad = [f"{own.channel.name} ({own.problem.name})" for own in efforts if own.problem]
    good = [own.channel.name for own in efforts if not own.problem]
    parts = [f"a maximal contraction of {listed(good, 6, ', ')}"] if good else []
    parts += [f"no use as a maximum: {listed(bad, 6, ', ')}"] if bad else []
    return bool(good) and not bad, "; ".join(parts) or "no channel is of a muscle that it was meant for"


def _missing_s(result: Result, signal: Signal) -> float:
    """Dropouts that were filled in are gaps only in the cleaned signal."""
    if GAPS in result.flags(signal.channel):
        series = result.cleaned(signal.channel)
        return float(np.isnan(series.values).sum() / series.rate_hz)
    return float(np.isnan(signal.raw).sum() / signal.rate_hz)
