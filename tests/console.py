"""A program in a terminal of its own, and what a user can do to that terminal.

On Windows this file is also the program that does it, since that takes joining the other console.
"""

import ctypes
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

WINDOWS_EVENTS = {"ctrl_c": 0, "ctrl_break": 1, "close": 2}
POSIX_SIGNALS = {"ctrl_c": "SIGINT", "terminate": "SIGTERM", "close": "SIGHUP"}
ACTIONS = list(WINDOWS_EVENTS if sys.platform == "win32" else POSIX_SIGNALS)

# What started the tests may have switched these requests off, which children inherit.
_LAUNCHER = """
import ctypes, signal, sys, run
if sys.platform == "win32":
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
else:
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)
run.become(sys.executable, *sys.argv[1:])
"""


@contextmanager
def in_console(*arguments):
    """Python with these arguments, started as run.py starts ergomyo."""
    own = {"creationflags": subprocess.CREATE_NO_WINDOW} if sys.platform == "win32" else {"start_new_session": True}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", _LAUNCHER, *map(str, arguments)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], text=True, **pipes, **own) as process:
        try:
            yield process
        finally:
            process.kill()


def act(process, action):
    if sys.platform == "win32":
        subprocess.run([sys.executable, __file__, str(process.pid), action], check=True)
    else:
        os.killpg(process.pid, getattr(signal, POSIX_SIGNALS[action]))


def _act_on_windows(pid, event):
    """As Windows does: a new thread in each process, newest first, and after a close the end of that process."""
    kernel, pointer = ctypes.windll.kernel32, ctypes.c_void_p
    kernel.OpenProcess.restype = kernel.CreateRemoteThread.restype = pointer
    kernel.FreeConsole()
    assert kernel.AttachConsole(pid)
    members = (ctypes.c_ulong * 16)()
    count = kernel.GetConsoleProcessList(members, len(members))
    kernel.FreeConsole()
    others = [each for each in members[:count] if each not in (os.getpid(), pid)]
    assert others
    for member in (*others, pid):
        target = pointer(kernel.OpenProcess(0x1FFFFF, False, member))
        routine = ctypes.windll.kernelbase.CtrlRoutine
        thread = pointer(kernel.CreateRemoteThread(target, None, 0, routine, pointer(event), 0, None))
        kernel.WaitForSingleObject(thread, 60_000)
        if event == WINDOWS_EVENTS["close"]:
            kernel.TerminateProcess(target, 1)


if __name__ == "__main__":
    _act_on_windows(int(sys.argv[1]), WINDOWS_EVENTS[sys.argv[2]])
