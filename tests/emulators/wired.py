"""TCP emulators on loopback, and a serial one on a pseudo-terminal."""

import contextlib
import os
import socket
import threading
import time

import numpy as np

from tests.emulators import body

LOOPBACK = "127.0.0.1"
MICROVOLTS = {2: 0.24928, 32: 0.2861}
LOAD_CELL_COUNTS = 10_000


def free_port():
    with socket.create_server((LOOPBACK, 0)) as server:
        return server.getsockname()[1]


def otb_frames(counters, times_s, probes, station, trigger=None):
    """One row of big-endian words a sample. `probes` lists each probe's number of EMG channels."""
    count, words = len(counters), []
    trigger = np.zeros(count) if trigger is None else trigger
    for channels in probes:
        emg = np.round(body.emg_uv(times_s, channels) / MICROVOLTS[channels])
        words += [emg, np.zeros((count, 4)), 0x8000 * trigger.astype(int) + 3, counters + 1234 * station]
    if station:
        inputs = np.round(body.handle_and_seat_m(times_s) * 2000 / 0.1526)
        words += [inputs, np.zeros(count), np.full(count, LOAD_CELL_COUNTS), np.zeros(count), counters]
    return (np.column_stack(words).astype(np.int64) % 65536).astype(">u2")


def sensor_lines(counters, times_s, trigger=None, zero_m=0):
    """counter, handle and seat as 12-bit wrapping encoder counts, and optionally a trigger."""
    counts = np.round((body.handle_and_seat_m(times_s) - zero_m) / (0.00022, 0.005)) % 4096
    columns = np.column_stack((counters % 256, counts, *(() if trigger is None else (trigger,)))).astype(int)
    return [",".join(map(str, row)).encode() + b"\r\n" for row in columns.tolist()]


class Emulator:
    """Runs `session` again and again in a thread. `lose` holds sample numbers that are never sent."""

    rate_hz = 2000

    def __init__(self, lose=()):
        self.lose, self.commands = np.array(lose), []
        self.off, self.mute, self._done = threading.Event(), threading.Event(), threading.Event()
        self.origin = time.perf_counter()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        self.release()

    def release(self):
        pass

    def _run(self):
        while not self._done.wait(0.02):
            if not self.off.is_set():
                with contextlib.suppress(OSError):
                    self.session()

    def packets(self):
        """Sample numbers in real time from 0, and their times on the shared clock, until switched off."""
        began, sent = time.perf_counter(), 0
        while not (self._done.wait(0.008) or self.off.is_set()):
            numbers = np.arange(sent, int((time.perf_counter() - began) * self.rate_hz))
            sent += len(numbers)
            numbers = numbers[~np.isin(numbers, self.lose) & (not self.mute.is_set())]
            yield numbers, began - self.origin + numbers / self.rate_hz

    def has_command(self, connection):
        """Notes what the driver sent, and tells whether it has sent anything or hung up."""
        connection.setblocking(False)
        try:
            self.commands.append(connection.recv(1000))
        except BlockingIOError:
            return False
        finally:
            connection.settimeout(5)
        return True


class Server(Emulator):
    def __init__(self, **options):
        super().__init__(**options)
        self._server = socket.create_server((LOOPBACK, 0))
        self._server.settimeout(0.05)
        self.port = self._server.getsockname()[1]

    def release(self):
        self._server.close()


class _Otb(Emulator):
    live_clock = False
    """Sample the body at the real time, as devices that record together do, not from its beginning."""

    def stream(self, connection, probes, station, slots=()):
        for numbers, times_s in self.packets():
            times_s = times_s if self.live_clock else numbers / 2000
            frames = otb_frames(numbers + 65000, times_s, probes, station, trigger=times_s % 1 > 0.9)
            for slot, channels, end in zip(slots, probes, np.cumsum(np.add(probes, 6)), strict=False):
                frames[np.isin(numbers, self.probes_off.get(slot, ())), end - channels - 6 : end] = 0
            connection.sendall(frames.tobytes())
            if self.has_command(connection):
                return


class SyncStation(Server, _Otb):
    """`probes_off` maps a slot on the wire, where the first Due+ is 6, to the sample numbers that hold only zeros."""

    def __init__(self, probes_off=None, **options):
        super().__init__(**options)
        self.probes_off = probes_off or {}

    def session(self):
        with self._server.accept()[0] as connection:
            connection.settimeout(5)
            self.commands.append(command := connection.recv(100))
            if command and command[0] & 1:
                slots = sorted(byte >> 4 for byte in command[1:-1])
                self.stream(connection, [32 if slot < 4 else 2 for slot in slots], station=True, slots=slots)


class Probe(_Otb):
    def __init__(self, channels, **options):
        super().__init__(**options)
        self.channels, self.port = channels, free_port()

    def session(self):
        with socket.create_connection((LOOPBACK, self.port), 5) as connection:
            self.commands.append(connection.recv(1))
            if self.commands[-1] == b"\x09":
                self.stream(connection, [self.channels], station=False)


EMG = ("V", 300)


class Trigno(Server):
    """As a real base with both compatibility options on: it states 17 samples a frame and sends 27.

    With `compatible` off it sends what it states, unless `sends` says otherwise. `sensors` maps each paired one to
    its first column from 1 and its channels' units and gains. `signal` gives all 16 columns at some times.
    """

    def __init__(self, per_frame=17, compatible=True, upsampling=True, sends=None, sensors=None, **replies):
        super().__init__()
        self.per_frame = sends or ((27 if upsampling else 15) if compatible else per_frame)
        self.rate_hz = self.per_frame / 0.0135
        self.signal = lambda times_s: body.emg_uv(times_s, 16) * 1e-6
        self.sensors, self.docked, self.armed = sensors or {2: (5, [EMG]), 7: (1, [EMG, EMG])}, set(), False
        self._emg = socket.create_server((LOOPBACK, 0))
        self._emg.settimeout(1)
        self.emg_port = self._emg.getsockname()[1]
        self.replies = {"ENDIAN LITTLE": "OK", "FRAME INTERVAL?": "0.0135", "MAX SAMPLES EMG?": per_frame}
        self.replies |= {"BACKWARDS COMPATIBILITY?": "YES" if compatible else "NO", "START": "OK", **replies}
        self.replies["UPSAMPLING?"] = f"UPSAMPLING {'ON' if upsampling else 'OFF'}"

    @property
    def device(self):
        return {"driver": "delsys-trigno", "host": LOOPBACK, "port": self.port, "emg_port": self.emg_port}

    def release(self):
        super().release()
        self._emg.close()

    def reply(self, command):
        replies = self.replies | {"TRIGGER?": f"START {'ON' if self.armed else 'OFF'} STOP OFF"}
        replies |= {f"SENSOR {n} PAIRED?": "YES" if n in self.sensors else "NO" for n in range(1, 17)}
        for n, (first, channels) in self.sensors.items():
            own = {"ACTIVE?": "NO" if n in self.docked else "YES", "STARTINDEX?": first}
            own["EMGCHANNELCOUNT?"] = len(channels)
            for m, (unit, gain) in enumerate(channels, 1):
                own |= {f"CHANNEL {m} UNITS?": unit, f"CHANNEL {m} GAIN?": gain}
            replies |= {f"SENSOR {n} {query}": answer for query, answer in own.items()}
        return replies.get(command, "INVALID COMMAND")

    def session(self):
        with self._server.accept()[0] as connection:
            connection.settimeout(5)
            connection.sendall(b"Delsys Trigno System Digital Protocol Version 3.6.0 \r\n\r\n")
            while command := connection.recv(100):
                self.commands.append(command)
                reply = self.reply(command.decode().removesuffix("\r\n\r\n"))
                connection.sendall(f"{reply}\r\n\r\n".encode())
                if (command, reply) == (b"START\r\n\r\n", "OK") and not self.armed:
                    self._stream(connection)
                    return

    def _stream(self, connection):
        with self._emg.accept()[0] as data:
            data.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            began, sent = time.perf_counter(), 0
            while True:
                time.sleep(max(began + 0.0135 * (sent + 1) - time.perf_counter(), 0))
                # All frames that are due, because a real base keeps its rate however busy this process is.
                due = max(int((time.perf_counter() - began) / 0.0135), sent + 1)
                values = self.signal(np.arange(sent * self.per_frame, due * self.per_frame) / self.rate_hz)
                sent = due
                for first, channels in map(self.sensors.get, list(self.docked)):
                    values[:, first - 1 : first - 1 + len(channels)] = 0
                data.sendall(values.astype("<f4").tobytes())
                if self._done.is_set() or self.off.is_set() or self.has_command(connection):
                    return


class Board(Emulator):
    """Like a real board, it sends whether or not anybody listens."""

    rate_hz = 200

    def __init__(self, **options):
        import tty

        super().__init__(**options)
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port = os.ttyname(self._slave)
        self.still_at = None
        self.zero_m = 0
        """Where handle and seat were when its encoders began to count."""

    def release(self):
        os.close(self._master)
        os.close(self._slave)

    def session(self):
        for numbers, times_s in self.packets():
            times_s = times_s if self.still_at is None else np.full(len(numbers), self.still_at)
            with contextlib.suppress(BlockingIOError):
                os.write(self._master, b"".join(sensor_lines(numbers, times_s, zero_m=self.zero_m)))
