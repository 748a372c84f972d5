"""Ending the process soon after Ctrl-C, whatever its threads are doing."""

import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import NoReturn

INTERRUPTED = 130
GRACE_SECONDS = 1.2
"""For the usual way out, which saves a last checkpoint."""
_SHOW_CURSOR = b"\x1b[?25h"


def exit_with(command: Callable[[], int]) -> NoReturn:
    """Run a command and exit with its status.

    Python sees a signal only between the main thread's calls, and waits for other threads as it
    exits. The compiler and the kernels of a large network can hold up either for many seconds.
    Leaving at once is safe, because files are only ever replaced whole.
    """
    listener, alarm = socket.socketpair()
    alarm.setblocking(False)
    signal.set_wakeup_fd(alarm.fileno(), warn_on_full_buffer=False)
    Thread(target=_watch, args=(listener,), daemon=True).start()
    try:
        status = command()
    except KeyboardInterrupt:
        status = INTERRUPTED
    if status == INTERRUPTED:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(INTERRUPTED)
    signal.set_wakeup_fd(-1)
    alarm.close()
    sys.exit(status)


def _watch(listener: socket.socket) -> None:
    with listener:
        while signals := listener.recv(64):
            if signal.SIGINT in signals:
                time.sleep(GRACE_SECONDS)
                with suppress(OSError):
                    os.write(2, (_SHOW_CURSOR + b"\n") * os.isatty(2) + b"stopped: Interrupted.\n")
                os._exit(INTERRUPTED)
