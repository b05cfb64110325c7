"""Airflow's long-running parts: started, watched and stopped together."""

import fcntl
import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

from zygos.runtime.airflow import secret, start
from zygos.runtime.home import home, log_folder, write_private
from zygos.runtime.postgres import database
from zygos_models.errors import InputError, ZygosError

_START_S, _STOP_S = 300, 30
_MOST_RESTARTS, _IN_S = 5, 600


@contextmanager
def only_copy(address: str) -> Iterator[None]:
    """Refuse to start if another `zygos up` uses this home, and name its address."""
    with (home() / "up.lock").open("a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Zygos is already up for {home()}, at {Path(lock.name).read_text()}") from None
        lock.truncate(0)
        lock.write(address)
        lock.flush()
        yield


def require_free(host: str, port: int) -> None:
    """Refuse a port that is in use, before anything is started."""
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port} ({error.strerror}); choose another with --port") from None


def admin_password(env: Mapping[str, str]) -> str:
    """Written before Airflow starts, which would otherwise log one of its own and leave it readable by all."""
    password = os.environ.get("ZYGOS_ADMIN_PASSWORD") or secret("admin")[:20]
    write_private(Path(env["AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE"]), json.dumps({"admin": password}))
    return password


class Services:
    """Each is an `airflow` command, by name."""

    def __init__(self, commands: Mapping[str, list[str]], env: Mapping[str, str]) -> None:
        self._commands, self._env = commands, env
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._restarts: list[float] = []

    def __enter__(self) -> "Services":
        for name in self._commands:
            self._start(name)
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes.values():
            _signal(process, signal.SIGTERM)
        deadline = time.monotonic() + _STOP_S
        for process in self._processes.values():
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
                process.wait(max(deadline - time.monotonic(), 0))
            _signal(process, signal.SIGKILL)
            process.wait()

    def _start(self, name: str) -> None:
        self._processes[name] = start("airflow", self._commands[name], self._env, log_folder() / f"{name}.log")

    def await_health(self, address: str) -> None:
        """Wait until Airflow at this address says that its components are healthy."""
        deadline, session = time.monotonic() + _START_S, requests.Session()
        session.trust_env = False
        while time.monotonic() < deadline:
            if ended := [name for name, process in self._processes.items() if process.poll() is not None]:
                raise ZygosError(f"Airflow's {ended[0]} did not start; see {log_folder() / ended[0]}.log")
            with suppress(requests.RequestException):
                health = session.get(f"{address}/api/v2/monitor/health", timeout=10).json()
                if all(health[part]["status"] == "healthy" for part in ("metadatabase", "scheduler", "triggerer")):
                    return
            time.sleep(0.5)
        raise ZygosError(f"Airflow was not ready after {_START_S} s; see {log_folder()}")

    def watch(self) -> Iterator[str]:
        """For ever. Whatever ends is started again, the embedded Postgres included; yields a line each time."""
        while True:
            time.sleep(3)
            with database():
                ended = [name for name, process in self._processes.items() if process.poll() is not None]
            for name in ended:
                self._restarts = [*(at for at in self._restarts if at > time.monotonic() - _IN_S), time.monotonic()]
                if len(self._restarts) > _MOST_RESTARTS * len(self._commands):
                    raise ZygosError(f"Airflow's {name} keeps ending; see {log_folder() / name}.log")
                _signal(self._processes[name], signal.SIGKILL)
                self._start(name)
                yield f"Airflow's {name} ended, and was started again."


def _signal(process: subprocess.Popen[bytes], number: int) -> None:
    """To its whole group."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, number)
