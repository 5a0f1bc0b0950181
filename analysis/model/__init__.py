"""The domain types: channels, series, trials, settings, corrections and errors."""

from .channels import Array, Channel, Kind, Side
from .corrections import Correction
from .errors import InputError, errors_to, unknown_name, validated
from .progress import Progress
from .series import Series, runs
from .settings import FormModel, Settings
from .trial import Marker, Signal, Trial
from .typed_numbers import parse_number
from .units import axis_title, shown_unit
from .wording import counted, listed
