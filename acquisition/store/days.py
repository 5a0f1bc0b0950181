"""The wall clock, and when two moments belong to one visit."""

from datetime import datetime, timedelta

ACROSS_MIDNIGHT = timedelta(hours=4)


def now() -> datetime:
    return datetime.now().astimezone()


def parse_moment(text: str) -> datetime | None:
    """From ISO 8601, as local time. None for a trial that does not say when it began."""
    try:
        return datetime.fromisoformat(text).astimezone()
    except (ValueError, OSError, OverflowError):
        return None


def is_same_visit(first: datetime, second: datetime) -> bool:
    return first.date() == second.date() or abs(first - second) < ACROSS_MIDNIGHT


def in_words(moment: datetime) -> str:
    """As in "recorded yesterday"."""
    days = (now().date() - moment.date()).days
    return {0: "today", 1: "yesterday"}.get(days, f"{days} days ago" if 1 < days < 8 else f"on {moment.date()}")
