"""Small turns of phrase in messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 12, joint: str = "; ") -> str:
    return joint.join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
