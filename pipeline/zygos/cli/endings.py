"""How a command ends when it cannot go on: with one line, and no traceback."""

import atexit
import errno
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from zygos_models.errors import ZygosError

_INTERRUPTED = "Interrupted. Nothing is half-written, and what had finished is kept."
_GRACE_S = 3
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_stopping = threading.Event()


def stop_on(number: int) -> None:
    """Make this signal unwind the command, which unlike dying stops the embedded Postgres and the running DAG."""

    def stop(*_: object) -> NoReturn:
        _stopping.set()
        sys.exit(128 + number)

    signal.signal(number, stop)


@contextmanager
def one_line() -> Iterator[None]:
    """Around a whole command. A deliberate error, a full disk and a request to stop each give their line."""
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            stop_on(number)
    _stop_even_in_a_solve()
    try:
        yield
    except BaseException as error:
        # A library may have turned the interruption into an error of its own.
        if _stopping.is_set() and not (isinstance(error, SystemExit) and not error.code):
            print(_INTERRUPTED, file=sys.stderr)
            sys.exit(error.code if isinstance(error, SystemExit) else 128 + signal.SIGINT)
        if isinstance(error, ZygosError):
            sys.exit(f"Error: {error}")
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            # Python would try once more to write what standard output holds, and complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            sys.exit(f"Error: cannot write {error.filename or 'the output'}: {error.strerror}")
        raise


def _stop_even_in_a_solve() -> None:
    """Python handles a signal only once HiGHS has returned, which can take minutes. A thread hears of it at once."""
    heard, tell = os.pipe()
    os.set_blocking(tell, False)
    signal.set_wakeup_fd(tell)

    def listen() -> None:
        while (number := os.read(heard, 1)[0]) not in _STOPS:
            pass
        if not _stopping.wait(_GRACE_S):
            print(_INTERRUPTED, file=sys.stderr, flush=True)
            atexit._run_exitfuncs()  # They remove the temporary folders.
            os._exit(128 + number)

    threading.Thread(target=listen, daemon=True).start()
