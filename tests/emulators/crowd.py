"""Three devices with bad clocks and bad links, in simulated time.

Their bytes go through the drivers' decoders, the links' numbering and the recorder into a real file. Only the
sockets are left out, because arrival times on real ones cannot be hurried.
"""

from dataclasses import dataclass

import numpy as np

from ergomyo.acquisition.devices import otb_frames
from ergomyo.acquisition.devices.number_lines import LineDecoder, LineSettings
from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.link import Numbering
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store.streams import Block
from ergomyo.acquisition.store.trial.records import Header
from tests.emulators import wired

PULSE_EVERY_S = 9.73
DROPOUT_S = 4.0


@dataclass
class Member:
    """Each sample carries its own number, from which its true time is known."""

    name: str
    rate_hz: int
    ppm: float
    per_packet: int
    drops_out: bool = False

    def decoder(self):
        if self.name == "board":
            return LineDecoder(LineSettings(columns="counter, Low, High, Trigger", rate_hz=self.rate_hz))
        return otb_frames.FrameDecoder([otb_frames.due_plus(0)], with_station=self.name == "station")

    def encode(self, counters, numbers, trigger):
        low, high = numbers % 30000, numbers // 30000
        if self.name == "board":
            return [b"%d,%d,%d,%d\n" % tuple(row) for row in np.c_[counters % 65536, low, high, trigger].tolist()]
        frames = wired.otb_frames(counters, numbers / 2000, [2], self.name == "station", trigger)
        frames[:, 0], frames[:, 1] = low, high
        return frames

    def true_s(self, numbers):
        return 0.0137 * self.per_packet + numbers / (self.rate_hz * (1 + self.ppm * 1e-6))


CROWD = (
    Member("station", 2000, 0, 20),
    Member("probe", 2000, 100, 18, drops_out=True),
    Member("board", 1000, -100, 10),
)


def _deliveries(member, seconds, least_delay_s, with_trigger, rng):
    """(connection, arrival, bytes) of each packet that arrives, and the numbers of all samples delivered."""
    packets = np.arange(int(seconds * member.rate_hz) // member.per_packet * member.per_packet).reshape(
        -1, member.per_packet
    )
    sent_s = member.true_s(packets[:, -1])
    # The link stalls for up to 30 ms at a time, three fifths of the time, and then lets everything through.
    ends_s = np.cumsum(rng.uniform(0, 0.03, int(seconds * 80) + 100))
    stall = np.searchsorted(ends_s, sent_s)
    stalled = (rng.random(len(ends_s)) < 0.6)[stall]
    arrivals_s = np.where(stalled, ends_s[stall], sent_s) + least_delay_s + rng.exponential(0.001, len(sent_s))
    arrivals_s = np.maximum.accumulate(arrivals_s)
    off = member.drops_out & (np.abs(sent_s - 0.6 * seconds) < DROPOUT_S / 2)
    connection = np.cumsum(np.diff(off.astype(int), prepend=0) < 0)
    kept = ~off & ((rng.random(len(packets)) >= 0.01) | np.isin(np.arange(len(packets)), (0, len(packets) - 1)))

    numbers = packets.ravel()
    restart = np.where(connection, packets[np.argmax(connection), 0], 0).repeat(member.per_packet)
    trigger = (member.true_s(numbers) % PULSE_EVERY_S > PULSE_EVERY_S - 0.1) & with_trigger
    wire = member.encode(numbers - restart, numbers, trigger.astype(int))
    rows = ((connection[i], arrivals_s[i], wire[packets[i, 0] : packets[i, -1] + 1]) for i in np.flatnonzero(kept))
    return ((c, at, b"".join(data) if isinstance(data, list) else data.tobytes()) for c, at, data in rows), packets[
        kept
    ].ravel()


def run(path, seconds, least_delays_s, with_trigger, seed=0):
    """For each device: what became of its samples, and its worst timing error against the first device."""
    rng = np.random.default_rng(seed)
    streams = []
    for device, member in enumerate(CROWD):
        stream = member.decoder().stream()
        channels = tuple(c.model_copy(update={"name": f"{member.name} {n}"}) for n, c in enumerate(stream.channels))
        streams.append(stream.model_copy(update={"device": device, "channels": channels}))
    recorder = Recorder(path, Header(streams=tuple(streams), devices=tuple(member.name for member in CROWD)))
    delivered = []
    for device, member in enumerate(CROWD):
        packets, numbers = _deliveries(member, seconds, least_delays_s[device], with_trigger, rng)
        delivered.append(numbers)
        numbering, decoders = Numbering([streams[device]]), {}
        for connection, arrival_s, data in packets:
            if connection not in decoders:
                decoders[connection] = member.decoder()
                data = b"\n" * (member.name == "board") + data
            for block in decoders[connection].feed(data, arrival_s):
                placed = numbering.place(block, connection)
                recorder.add(Block(device, placed.counter, placed.samples, placed.arrival_s, placed.segment))
    trial = read_trial(recorder.finish().path)

    outcomes, to_trial = [], None
    for member, numbers, clock in zip(CROWD, delivered, trial.clocks, strict=True):
        low, high = (trial.signal(f"{member.name} {n}") for n in (0, 1))
        unit = 1 if member.name == "board" else otb_frames.due_plus(0).microvolts
        known = np.isfinite(low.raw)
        stored = (np.round(low.raw[known] / unit) + 30000 * np.round(high.raw[known] / unit)).astype(np.int64)
        times_s = (low.series().times_s() if low.times_s is None else low.times_s)[known]
        to_trial = to_trial or np.poly1d(np.polyfit(member.true_s(stored[::100]), times_s[::100], 1))
        outcomes.append(
            {
                "taken": int(numbers[-1]) + 1,
                "delivered": len(numbers),
                "stored": len(stored),
                "intact": np.array_equal(stored, numbers),
                "gap": int(np.sum(~known)),
                "error_s": float(np.abs(times_s - to_trial(member.true_s(stored))).max()),
                "clock": clock,
            }
        )
    return outcomes
