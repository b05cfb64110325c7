"""Keeping Airflow's long-running parts and the embedded Postgres up, through whatever befalls them."""

import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg2
from psycopg2.extensions import connection as Connection

from zygos.runtime.airflow import environment, get_json, start
from zygos.runtime.home import full_disk, home, log_folder
from zygos.runtime.logs import rotate
from zygos.runtime.postgres import database
from zygos.store.database import DatabaseError, open_connection
from zygos_models.errors import ZygosError

API = "api-server"
START_S, STOP_S = 300, 30
SILENT_S = 300
"""A part that has shown no sign of life for this long is hung."""
_ROUND_S, _HEALTH_EVERY_S = 2, 20
_STEADY_S, _FREE_RESTARTS, _LONGEST_PAUSE_S = 120, 3, 300


@dataclass
class _Part:
    """One supervised process, with all that it has started."""

    name: str
    command: list[str]
    """A module and its arguments."""
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    last_sign: float = 0
    short_lives: int = 0
    """How often in a row it has ended soon after its start."""

    @property
    def log(self) -> Path:
        return log_folder() / f"{self.name}.log"

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    @property
    def pause_s(self) -> float:
        """How long after its last start it may be started again."""
        excess = self.short_lives - _FREE_RESTARTS
        return min(15 * 2**excess, _LONGEST_PAUSE_S) if excess >= 0 else 0

    def start(self, env: Mapping[str, str]) -> None:
        self.started = self.last_sign = time.monotonic()
        self.process = start(self.command[0], self.command[1:], env, self.log)

    def kill(self) -> None:
        """With its whole session. Airflow gives each task a process group of its own, which would run on unwatched."""
        if self.process is not None:
            # Once it has ended and its session is empty, its number may pass to another program.
            reused = self.process.poll() is not None and psutil.pid_exists(self.process.pid)
            for pid in () if reused else psutil.pids():
                with suppress(ProcessLookupError, PermissionError):
                    if pid and os.getsid(pid) == self.process.pid:
                        os.kill(pid, signal.SIGKILL)
            self.process.wait()
            self.process = None


class Supervisor:
    """Runs `commands`, by name, for as long as its block lasts. Airflow's API answers at `address`."""

    def __init__(self, commands: Mapping[str, list[str]], database_url: str, address: str) -> None:
        self._parts = [_Part(name, command) for name, command in commands.items()]
        self._url, self._address, self._env = database_url, address, environment(database_url, address)
        self._connection: Connection | None = None
        self._database_lost = self._disk_full = False
        self._health_asked = 0.0

    def __enter__(self) -> "Supervisor":
        self._connection = open_connection(self._url)
        for part in self._parts:
            part.start(self._env)
        return self

    def __exit__(self, *_: object) -> None:
        """The API goes last, so that tasks which end in time can still report."""
        deadline = time.monotonic() + STOP_S
        with suppress(KeyboardInterrupt, SystemExit):  # A second Ctrl-C ends the wait.
            for is_api in (False, True):
                processes = [p.process for p in self._parts if p.process and p.running and (p.name == API) == is_api]
                for process in processes:
                    os.killpg(process.pid, signal.SIGTERM)
                for process in processes:
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(max(deadline - time.monotonic(), 0))
        for part in self._parts:
            part.kill()
        if self._connection:
            self._connection.close()

    def await_health(self) -> None:
        """Wait until Airflow says that it can run tasks. Only a part that ends again and again is an error."""
        deadline = time.monotonic() + START_S
        while time.monotonic() < deadline:
            list(self.look())
            if failing := [part for part in self._parts if part.short_lives >= _FREE_RESTARTS]:
                raise ZygosError(full_disk() or f"Airflow's {failing[0].name} did not start; see {failing[0].log}")
            if {"metadatabase", "scheduler", "triggerer"} <= self._healthy():
                return
            time.sleep(0.5)
        raise ZygosError(f"Airflow was not ready after {START_S} s; see {log_folder()}")

    def watch(self) -> Iterator[str]:
        """For ever. Yields a line for each fault, and for what was done about it."""
        while True:
            time.sleep(_ROUND_S)
            yield from self.look()

    def look(self) -> Iterator[str]:
        """One round. Nothing is started while there is no database for it."""
        for log in (*(part.log for part in self._parts), home() / "postgres" / "postgres.log"):
            rotate(log)
        if (full := full_disk()) and not self._disk_full:
            yield f"Warning: {full}."
        self._disk_full = bool(full)
        yield from self._look_at_database()
        if not self._database_lost:
            yield from self._end_the_hung()
            yield from self._restart_the_ended()

    def _look_at_database(self) -> Iterator[str]:
        if self._connection:
            with suppress(psycopg2.Error), self._connection, self._connection.cursor() as cursor:
                cursor.execute("SELECT")
                return
            self._connection = None
        try:
            with database() as url:  # This starts the embedded one again.
                self._connection = open_connection(url)
        except (DatabaseError, OSError) as error:
            if not self._database_lost:
                yield f"Waiting for the database, and nothing stored is lost: {error}"
            self._database_lost = True
            return
        self._database_lost = False
        for part in self._parts:
            part.last_sign, part.short_lives = time.monotonic(), 0
            if url != self._url:  # Another program took the embedded one's port.
                part.kill()
        self._url, self._env = url, environment(url, self._address)
        yield "The database went away, and is back."

    def _healthy(self) -> set[str]:
        """The parts that Airflow has lately heard from, and the API if it answers at all."""
        if (health := get_json(f"{self._address}/api/v2/monitor/health")) is None:
            return set()
        healthy = [name for name, part in health.items() if part and part["status"] == "healthy"]
        return {API, *(name.replace("_", "-") for name in healthy)}

    def _end_the_hung(self) -> Iterator[str]:
        if (now := time.monotonic()) - self._health_asked < min(_HEALTH_EVERY_S, SILENT_S):
            return
        self._health_asked, healthy = now, self._healthy()
        for part in self._parts:
            if part.name in healthy or (part.name != API and API not in healthy):  # Only the API can tell.
                part.last_sign = now
            elif part.running and now - part.last_sign > SILENT_S:
                part.kill()
                yield f"Airflow's {part.name} showed no sign of life for {SILENT_S} s, and was ended."

    def _restart_the_ended(self) -> Iterator[str]:
        for part in (part for part in self._parts if not part.running):
            age_s = time.monotonic() - part.started
            if part.process is not None:
                part.kill()
                part.short_lives = part.short_lives + 1 if age_s < _STEADY_S else 0
                if part.short_lives == _FREE_RESTARTS:
                    yield f"Airflow's {part.name} keeps ending, so it is started less often; see {part.log}"
            if age_s >= part.pause_s:
                with suppress(OSError):  # On a full disk, or without memory. The next round tries again.
                    part.start(self._env)
                if part.process is not None:
                    yield f"Airflow's {part.name} ended, and was started again."
