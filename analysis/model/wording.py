"""Small turns of phrase in messages."""

import re
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 12, joint: str = "; ") -> str:
    return joint.join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def plain_title(file: str) -> str:
    """What users call a trial: "24 spm" for 02-24 spm.h5. Another program's file keeps its name."""
    numbered = re.fullmatch(r"[0-9]+-(.+)\.h5", file)
    title = numbered[1] if numbered else file.removesuffix(".h5")
    return "Rest baseline" if numbered and title == "rest" else title
