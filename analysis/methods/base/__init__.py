"""What a method is, and what all methods share."""

from .method import NO_CYCLES, NO_EMG, NO_MUSCLE, AnyMethod, Figure, Lacking, Listing, Method, Work, every_row
from .notebook import Notebook, muscle_of, place_of
from .result import Result
from .view import Button, Number, View
