import threading
import time

from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.live.station import Station
from ergomyo.acquisition.simulators.quadriceps import Quadriceps


def test_a_device_that_connects_while_the_window_looks_is_not_ready_until_taken_in(user, monkeypatch):
    sources, may_start = user.window.sources, threading.Event()
    start, refresh = Quadriceps.start, Station.refresh

    def refresh_then_connect(station):
        is_new = refresh(station)
        may_start.set()
        deadline = time.monotonic() + 30
        while station.links[0].state == "connecting" and time.monotonic() < deadline:
            time.sleep(0.01)
        return is_new

    monkeypatch.setattr(Quadriceps, "start", lambda *arguments: may_start.wait(30) and start(*arguments))
    sources.connect_rig(Rig((DeviceEntry.from_table({"driver": "simulated-quadriceps"}),)))
    user.wait(lambda: sources.station is not None)
    monkeypatch.setattr(Station, "refresh", refresh_then_connect)
    while sources.is_connecting:
        pass
    assert sources.station.streams
