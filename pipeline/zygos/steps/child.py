"""Doing some work in a copy of this process, which can be ended at any moment."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from multiprocessing.context import ForkServerContext
from typing import ClassVar, Generic, NoReturn, Self, TypeVar

from zygos_models.errors import ZygosError

T = TypeVar("T")
CAN_FORK = sys.platform == "linux"
"""On macOS, libpq and some of the system's own libraries are not safe to use after a fork."""


class Ended(ZygosError):
    """The step's process was ended before it had a result."""


class _Origin:
    """Where children are forked from: this process, unless `fork_from` has started another."""

    server: ClassVar[ForkServerContext | None] = None


def fork_from(module: str) -> None:
    """Start a process that imports `module` on another core, and from now on fork each child from that one.

    This process is then spared those imports. The children's work has to be something that pickle can send.
    """
    server = multiprocessing.get_context("forkserver")
    server.set_forkserver_preload([module])
    with suppress(OSError):  # As when TMPDIR is too long a path for a socket. This process then does the importing.
        forkserver.ensure_running()
        _Origin.server = server


def forks_from_here() -> bool:
    """Whether a child inherits what this process has imported."""
    return _Origin.server is None


class Child(Generic[T]):
    """Work that begins at once, and lasts no longer than the `with` block or this process."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._to_child, to_parent = multiprocessing.Pipe()
        self._ending = ExitStack()
        self._ending.callback(self._to_child.close)
        if _Origin.server:
            (process := _Origin.server.Process(target=_serve, args=(work, to_parent))).start()
            self._ending.callback(process.join)
            self._ending.callback(process.kill)
        elif pid := os.fork():  # A bare one, as `multiprocessing` refuses a Celery worker any children.
            self._ending.callback(os.waitpid, pid, 0)
            self._ending.callback(os.kill, pid, signal.SIGKILL)
        else:
            self._to_child.close()
            _serve(work, to_parent)
        to_parent.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def end(self) -> None:
        """Kill it, if it is still at work."""
        self._ending.close()

    def outcome(self, limit_s: float | None = None) -> T | BaseException:
        """Wait for what the work returns or raises."""
        try:
            if not self._to_child.poll(limit_s):
                raise Ended(f"it was ended after {limit_s:,.0f} s without a result")
            return self._to_child.recv()
        except EOFError:
            raise Ended("its process was killed, perhaps for want of memory") from None

    def result(self) -> T:
        """Wait for what the work returns, or raise what it raises."""
        if isinstance(outcome := self.outcome(), BaseException):
            raise outcome
        return outcome


def _serve(work: Callable[[], object], to_parent: Connection) -> NoReturn:
    """The child's whole life. It never returns into the code that it was copied from."""

    def end_with_parent() -> None:
        to_parent.poll(None)  # The parent sends nothing, so this is its end closing.
        os._exit(1)

    try:
        gc.freeze()  # Or each collection would copy the parent's memory.
        # Under any other method, a library's lock is a named semaphore, which a killed child would leave behind.
        multiprocessing.set_start_method("fork", force=True)
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.SIG_DFL)
        threading.Thread(target=end_with_parent, daemon=True).start()
        to_parent.send(work())
    except Exception as error:
        to_parent.send(_portable(error))
    finally:
        os._exit(0)


def _portable(error: Exception) -> Exception:
    """The error, or else the nearest kind of it that can be sent. The kind decides whether a task is tried again."""
    copy = Exception(str(error))
    for kind in type(error).__mro__:
        with suppress(Exception):
            copy = pickle.loads(pickle.dumps(error if kind is type(error) else kind(str(error))))
            if str(copy) == str(error):
                break
    if not isinstance(error, ZygosError):
        copy.add_note("".join(traceback.format_exception(error)))
    return copy
