"""Lab Streaming Layer outlets for other programs. They exist only while the user has asked for them."""

from collections.abc import Sequence

import numpy as np

from ..devices.lsl import load_pylsl
from .analysis import LiveAnalysis

KNEE_RATE_HZ = 50


class Outlets:
    """Every value is stamped with the time at which it happened, not that at which it became known."""

    def __init__(self, simulated: bool) -> None:
        self._lsl = lsl = load_pylsl()
        self.simulated = simulated
        prefix = "ergomyo SIMULATED" if simulated else "ergomyo"
        name = f"{prefix} knee"
        knee = lsl.StreamInfo(name, "Angle", 1, nominal_srate=KNEE_RATE_HZ, channel_format="float32", source_id=name)
        knee.set_channel_labels(["Knee angle"])
        knee.set_channel_units(["degrees"])
        self._knee = lsl.StreamOutlet(knee)
        name = f"{prefix} events"
        events = lsl.StreamInfo(name, "Markers", 1, nominal_srate=0, channel_format="string", source_id=name)
        self._events = lsl.StreamOutlet(events)
        self._sent_s = self._turn_s = self._now_s = -np.inf
        self._alarms: Sequence[str] = ()

    def update(self, analysis: LiveAnalysis, alarms: Sequence[str]) -> None:
        """`alarms` are those that are on now; each is sent once, as it comes on."""
        now_s = analysis.monitor.now_s
        if not 0 <= now_s - self._now_s < 5:
            self._sent_s = self._turn_s = now_s
        self._now_s, to_lsl_s = now_s, self._lsl.local_clock() - now_s
        if (knee := analysis.monitor.knee_deg(1.0)) is not None:
            first, last = (int(np.floor(time_s * KNEE_RATE_HZ)) for time_s in (self._sent_s, knee.end_s))
            for time_s in np.arange(first + 1, last + 1) / KNEE_RATE_HZ:
                self._knee.push_sample([float(knee.at(time_s))], time_s + to_lsl_s)
                self._sent_s = time_s + 1e-6
        for turn in analysis.tracker.turns[-4:]:
            if turn.time_s > self._turn_s:
                self._events.push_sample([turn.kind], turn.time_s + to_lsl_s)
                self._turn_s = turn.time_s
        for alarm in alarms:
            if alarm not in self._alarms:
                self._events.push_sample([f"alarm: {alarm}"])
        self._alarms = alarms
