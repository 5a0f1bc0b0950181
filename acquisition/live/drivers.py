"""Sources of samples. A new driver is one module and one line in `DRIVERS`."""

from ..devices.base import Device
from ..devices.concept2 import Concept2
from ..devices.fitness import CyclingPower, FtmsBike, FtmsRower, HeartRate
from ..devices.home_built import SerialLines, UartLines
from ..devices.lsl import LslInlet
from ..devices.movesense import Movesense
from ..devices.otb import DuePlus, Muovi, SyncStation
from ..devices.trigno import Trigno
from ..simulators.cyclist import Cyclist
from ..simulators.fatiguing_rower import FatiguingRower
from ..simulators.quadriceps import Quadriceps
from ..simulators.replay import Replay
from ..simulators.rower import SimulatedRower
from ..simulators.walker import Walker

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
