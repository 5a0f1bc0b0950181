"""Small turns of phrase in messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], most: int = 12, joint: str = "; ") -> str:
    return joint.join(items[:most]) + f" and {len(items) - most} more" * (len(items) > most)
