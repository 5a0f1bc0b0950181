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
        words += [inputs, np.zeros((count, 3)), counters]
    return (np.column_stack(words).astype(np.int64) % 65536).astype(">u2")


def sensor_lines(counters, times_s, trigger=None):
    """counter, handle and seat as 12-bit wrapping encoder counts, and optionally a trigger."""
    counts = np.round(body.handle_and_seat_m(times_s) / (0.00022, 0.005)) % 4096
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

    def stream(self, connection, probes, station):
        for numbers, times_s in self.packets():
            times_s = times_s if self.live_clock else numbers / 2000
            frames = otb_frames(numbers + 65000, times_s, probes, station, trigger=times_s % 1 > 0.9)
            connection.sendall(frames.tobytes())
            if self.has_command(connection):
                return


class SyncStation(Server, _Otb):
    def session(self):
        with self._server.accept()[0] as connection:
            connection.settimeout(5)
            self.commands.append(command := connection.recv(100))
            if command and command[0] & 1:
                self.stream(connection, [32 if byte >> 4 < 4 else 2 for byte in command[1:-1]], station=True)


class Probe(_Otb):
    def __init__(self, channels, **options):
        super().__init__(**options)
        self.channels, self.port = channels, free_port()

    def session(self):
        with socket.create_connection((LOOPBACK, self.port), 5) as connection:
            self.commands.append(connection.recv(1))
            if self.commands[-1] == b"\x09":
                self.stream(connection, [self.channels], station=False)


class Trigno(Server):
    """Sensor 2 is in column 5, and sensor 7, with two channels, in columns 1 and 2."""

    def __init__(self, per_frame=26, start_reply="OK"):
        super().__init__()
        self.rate_hz = per_frame / 0.0135
        self._emg = socket.create_server((LOOPBACK, 0))
        self._emg.settimeout(1)
        self.emg_port = self._emg.getsockname()[1]
        self._replies = {"ENDIAN LITTLE": "OK", "FRAME INTERVAL?": "0.0135", "MAX SAMPLES EMG?": str(per_frame)}
        self._replies |= {f"SENSOR {n} PAIRED?": "YES" if n in (2, 7) else "NO" for n in range(1, 17)}
        self._replies |= {"SENSOR 2 STARTINDEX?": "5", "SENSOR 2 EMGCHANNELCOUNT?": "1", "START": start_reply}
        self._replies |= {"SENSOR 7 STARTINDEX?": "1", "SENSOR 7 EMGCHANNELCOUNT?": "2"}

    def release(self):
        super().release()
        self._emg.close()

    def session(self):
        with self._server.accept()[0] as connection:
            connection.settimeout(5)
            connection.sendall(b"Delsys Trigno System Digital Protocol Version 3.6.0 \r\n\r\n")
            while command := connection.recv(100):
                self.commands.append(command)
                reply = self._replies.get(command.decode().removesuffix("\r\n\r\n"), "INVALID COMMAND")
                connection.sendall(f"{reply}\r\n\r\n".encode())
                if (command, reply) == (b"START\r\n\r\n", "OK"):
                    with self._emg.accept()[0] as data:
                        for numbers, _ in self.packets():
                            data.sendall((body.emg_uv(numbers / self.rate_hz, 16) * 1e-6).astype("<f4").tobytes())
                            if self.has_command(connection):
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

    def release(self):
        os.close(self._master)
        os.close(self._slave)

    def session(self):
        for numbers, times_s in self.packets():
            times_s = times_s if self.still_at is None else np.full(len(numbers), self.still_at)
            with contextlib.suppress(BlockingIOError):
                os.write(self._master, b"".join(sensor_lines(numbers, times_s)))
