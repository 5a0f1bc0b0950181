"""The domain types: channels, series, trials, settings, corrections and errors."""

from .channels import Array, Channel, ChannelEdits, Kind, Side
from .clinical import Clinical
from .corrections import ChangeSettings, Correction, EditChannels
from .decisions import replay
from .errors import Cancelled, InputError, errors_to, unknown_name, validated
from .measurements import DEFAULTS, EXAMPLE_SUBJECT, MEASUREMENTS
from .naming import guess_channel, rename, split_unit
from .progress import Progress, each, quietly
from .series import Series, runs
from .settings import FormModel, Settings
from .trial import EVENT_RATE_HZ, Marker, Signal, Trial, sampled_together
from .typed_numbers import LARGEST, parse_number, typed_seconds
from .units import DEGREES, METRES, NEWTONS, SECONDS, VOLTS, axis_title, handy_unit, known_unit, shown_unit
from .wording import counted, listed
