"""Ctrl-C and the other requests to end the program, kept from breaking into a save."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

# Besides Ctrl-C: a polite kill, a closed terminal, and Windows' Ctrl-Break.
_OTHERS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_CTRL_CLOSE_EVENT = 2


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """Every request to end raises KeyboardInterrupt, except one that the user has switched off, as nohup does."""
    heeded = [number for number in _OTHERS if signal.getsignal(number) != signal.SIG_IGN]
    with _handling(heeded, signal.default_int_handler), _delaying_console_close():
        yield


@contextmanager
def deferring_interrupts() -> Iterator[list[int]]:
    """A signal that would raise KeyboardInterrupt is added to the list instead."""
    received: list[int] = []
    raising = [number for number in (signal.SIGINT, *_OTHERS) if signal.getsignal(number) is signal.default_int_handler]
    with _handling(raising, lambda number, _: received.append(number)):
        yield received


def only_ctrl_c(received: list[int]) -> bool:
    """Ctrl-C may mean less than the other requests, which all want the program to end."""
    return all(number == signal.SIGINT for number in received)


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    with ExitStack() as restore:
        # No other thread is ever interrupted, or may set a handler.
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextmanager
def _delaying_console_close() -> Iterator[None]:
    """When its console closes, Windows ends a process as soon as this handler returns, or after 5 s."""
    if sys.platform == "win32":
        import ctypes
        from ctypes import wintypes

        left = threading.Event()

        @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
        def handler(event: int) -> bool:
            # The events above this one are logging off and shutting down.
            if event < _CTRL_CLOSE_EVENT:
                return False
            _thread.interrupt_main(signal.SIGTERM)
            return left.wait()

        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            # In this order, since Windows removes no handler while one is running.
            left.set()
            ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
