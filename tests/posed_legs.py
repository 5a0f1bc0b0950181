"""A made leg whose geometry is not the example machine's. Nothing here imports the code under test."""

from dataclasses import dataclass

import numpy as np

from tests.signals import swing


@dataclass(frozen=True)
class MadeLeg:
    """The ankle lies at `a_m` along the rail, and `b_m` from the hip's path."""

    shank_m: float = 0.46
    thigh_m: float = 0.39
    a_m: float = -0.4
    b_m: float = 0.23

    @property
    def lengths(self):
        return {"shank_m": self.shank_m, "thigh_m": self.thigh_m}

    def seat_m(self, knee_deg):
        reach = np.abs(self.shank_m - self.thigh_m * np.exp(1j * np.radians(knee_deg)))
        return self.a_m + np.sqrt(reach**2 - self.b_m**2)

    def poses(self, angles=(55, 95, 160), misread=0):
        readings = np.add(angles, misread)
        return ";".join(f"{self.seat_m(true):.5f}:{read:.3f}" for true, read in zip(angles, readings, strict=True))

    def rowing(self, seconds=16):
        """The knee goes from 50° at the catch to 155°."""
        times = np.arange(0, seconds, 0.01)
        pulled = swing(times / 2.5 - 0.3)
        return {"Time (s)": times, "Handle (m)": 1.3 * pulled, "Seat (m)": self.seat_m(50 + 105 * pulled)}
