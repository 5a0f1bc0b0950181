"""A method's table as every front end has it."""

from ...figures import Table
from .method import Listing, Outcome
from .result import Result


def listed_table(listing: Listing[Outcome], result: Result, outcome: Outcome) -> Table:
    """Muscle and side are added here, so that no method can leave them out."""
    return listing.make(result, outcome).with_muscle_and_side(result.trial.channels)
