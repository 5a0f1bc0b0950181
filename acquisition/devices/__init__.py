"""Sources of samples. A new driver is one module and one line in `DRIVERS`."""

from .base import Device
from .concept2 import Concept2
from .fitness import CyclingPower, FtmsBike, FtmsRower, HeartRate
from .home_built import SerialLines, UartLines
from .lsl import LslInlet
from .movesense import Movesense
from .otb import DuePlus, Muovi, SyncStation
from .replay import Replay
from .simulated_cyclist import Cyclist
from .simulated_fatigue import FatiguingRower
from .simulated_quadriceps import Quadriceps
from .simulated_rower import SimulatedRower
from .simulated_walker import Walker
from .trigno import Trigno

DRIVERS: dict[str, type[Device]] = {
    "concept2-pm5": Concept2,
    "otb-syncstation": SyncStation,
    "otb-due-plus": DuePlus,
    "otb-muovi": Muovi,
    "delsys-trigno": Trigno,
    "lsl": LslInlet,
    "serial-lines": SerialLines,
    "ble-uart-lines": UartLines,
    "movesense": Movesense,
    "ble-cycling-power": CyclingPower,
    "ble-ftms-rower": FtmsRower,
    "ble-ftms-bike": FtmsBike,
    "ble-heart-rate": HeartRate,
    "simulated-rower": SimulatedRower,
    "simulated-fatiguing-rower": FatiguingRower,
    "simulated-cyclist": Cyclist,
    "simulated-quadriceps": Quadriceps,
    "simulated-walker": Walker,
    "replay": Replay,
}
