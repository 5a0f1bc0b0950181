"""Lost samples that another program has filled in."""

from ..model import Series, Signal


def recorded(signal: Signal) -> Series:
    return signal.series()
