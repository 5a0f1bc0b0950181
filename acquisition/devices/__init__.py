"""Sources of samples. A new driver is one module and one line in `DRIVERS`."""

from .base import Device
from .replay import Replay
from .simulated_rower import SimulatedRower

DRIVERS: dict[str, type[Device]] = {
    "simulated-rower": SimulatedRower,
    "replay": Replay,
}
