"""TCP connections whose failures come with advice."""

import errno
import ipaddress
import os
import socket
import time
from contextlib import suppress

from ...analysis.model import InputError
from .base import Context, Found

CONNECT_S = 3.0
POLL_S = 0.05
GATHER_S = 0.004
"""The pause between reads, which keeps a device that sends frame by frame from making thousands of blocks."""


def connect(host: str, port: int, if_refused: str) -> socket.socket:
    try:
        connection = socket.create_connection((host, port), CONNECT_S)
    except ConnectionRefusedError:
        raise InputError(f"The connection to {host}, port {port}, was refused. {if_refused}") from None
    except (socket.gaierror, UnicodeError):
        raise InputError(f"There is no computer called '{host}'. Check the address.") from None
    except OSError:
        raise InputError(
            f"{host} does not answer on port {port}. Check that it is on, and that this computer is on its network."
        ) from None
    connection.settimeout(POLL_S)
    return connection


def one_interface(address: str) -> str:
    """A field validator: the PC never listens on all of its networks at once."""
    with suppress(ValueError):
        if not ipaddress.IPv4Address(address.strip()).is_unspecified:
            return address.strip()
    raise ValueError("it should be the IPv4 address of the one network that the device is on; Scan lists them")


def interfaces() -> list[Found]:
    import ifaddr

    return [
        Found(f"{ip.ip} ({adapter.nice_name})", {"interface": ip.ip})
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if ip.is_IPv4
    ]


def accept(interface: str, port: int, wait_s: float, context: Context) -> socket.socket:
    """Listen on one interface until one device has connected."""
    with socket.socket() as listener:
        if os.name == "posix":
            # Lets the port be used again at once. On Windows it would let two programs share it.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((interface, port))
            listener.listen(1)
        except OSError as error:
            advice = {
                errno.EADDRINUSE: "the port is in use. Close the vendor's program, or any other ergomyo",
                errno.EADDRNOTAVAIL: "this computer has no such address. Join the device's network, then scan again",
                errno.EACCES: "permission is denied. Allow ergomyo in the firewall, or use a port above 1023",
            }.get(error.errno or 0, error.strerror)
            raise InputError(f"Cannot listen on {interface}, port {port}: {advice}.") from None
        listener.settimeout(POLL_S)
        deadline = time.monotonic() + wait_s
        while time.monotonic() < deadline:
            context.check()
            with suppress(TimeoutError):
                connection = listener.accept()[0]
                connection.settimeout(POLL_S)
                return connection
    raise InputError(
        f"No device has called {interface}, port {port}. Switch it on, check that it is set to call this address, "
        "and allow ergomyo in the firewall."
    )


def receive(connection: socket.socket) -> bytes:
    """What has arrived; nothing if the device was silent for a moment."""
    time.sleep(GATHER_S)
    try:
        data = connection.recv(1 << 20)
    except TimeoutError:
        return b""
    except OSError:
        data = b""
    if not data:
        raise InputError("The device closed the connection. Check its power and its network.")
    return data


def hang_up(connection: socket.socket | None, farewell: bytes = b"") -> None:
    if connection is None:
        return
    with connection, suppress(OSError):
        connection.sendall(farewell)
        # Closing with unread data resets the connection, which can discard the farewell.
        connection.shutdown(socket.SHUT_WR)
        deadline = time.monotonic() + 0.3
        while connection.recv(1 << 20) and time.monotonic() < deadline:
            pass
