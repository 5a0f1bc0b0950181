"""Sources of samples. A new driver is one module and one line in `DRIVERS`."""

from .base import Device
from .concept2 import Concept2
from .fitness import CyclingPower, FtmsBike, FtmsRower, HeartRate
from .home_built import SerialLines, UartLines
from .lsl import LslInlet
from .movesense import Movesense
from .otb import DuePlus, Muovi, SyncStation
from .replay import Replay
from .simulated_rower import SimulatedRower
from .trigno import Trigno

DRIVERS: dict[str, type[Device]] = {
    "simulated-rower": SimulatedRower,
    "replay": Replay,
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
}
