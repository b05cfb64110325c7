"""A backfill of small days under `zygos up` and two Celery workers, of whose components one is killed each minute.

Every table must then equal that of the same days run undisturbed. The order of the victims comes from the seed. Zygos
itself brings back Postgres and Airflow's parts. This script starts the workers and `zygos up` again, as systemd or
Compose would, and shortens two of Airflow's waits for a lost task. It needs `redis-server`.

Run from the repository's root: .venv/bin/python -m benchmarks.soak [DAYS] [--seed N] [--every SECONDS]
"""

import argparse
import os
import random
import secrets
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import date, timedelta
from pathlib import Path

import psutil

from tests.support.processes import await_up, family, free_port, kill, postmaster, started
from tests.support.running import query, run_day, stored, zygos
from tests.support.site import DAY, write_days
from zygos.cli.endings import stop_on
from zygos.runtime.postgres import embedded
from zygos.steps.day import DAILY_STEPS, WRITER
from zygos.store.database import DatabaseError
from zygos.store.runs import Job
from zygos.tables import TABLES
from zygos_models.errors import InputError

WORKERS = ("worker-1", "worker-2")
VICTIMS = ("postgres", "api-server", "scheduler", "triggerer", "dag-processor", *WORKERS, "task", "up")
_LIMIT_S, _LIMIT_S_A_DAY = 900, 300
_SHORTER_WAITS = {
    "ZYGOS_AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": 60,
    "ZYGOS_AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT": 120,
    "ZYGOS_AIRFLOW__SCHEDULER__TASK_QUEUED_TIMEOUT_CHECK_INTERVAL": 15,
}


class Installation:
    """`zygos up` on its embedded Postgres, with Redis and the workers. All of them end with `stack`."""

    def __init__(self, stack: ExitStack, folder: Path, site: Path) -> None:
        self._stack, self._folder = stack, folder
        (folder / "up").mkdir()
        self.url = stack.enter_context(embedded(folder / "up" / "postgres"))
        port, redis_port = free_port(), free_port()
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(redis_port), "--save", ""]
        stack.callback(stack.enter_context(subprocess.Popen(redis, cwd=folder, stdout=subprocess.DEVNULL)).kill)
        shared = {"ZYGOS_BROKER_URL": f"redis://127.0.0.1:{redis_port}/0", "ZYGOS_SECRET": secrets.token_hex(32)}
        self.env = {name: {"ZYGOS_HOME": folder / name, **shared, **_SHORTER_WAITS} for name in ("up", *WORKERS)}
        self._commands = {"up": ["up", "--port", port, "--solvers", len(WORKERS)]}
        for name in WORKERS:
            self.env[name] |= {"ZYGOS_DATABASE_URL": self.url, "ZYGOS_API_URL": f"http://127.0.0.1:{port}"}
            self._commands[name] = ["worker", "--name", name, "--slots", 2, "--site", site]
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._starts: Counter[str] = Counter()
        self.start_what_has_ended()
        await_up(self._processes["up"], folder / "up.1.out")

    def start_what_has_ended(self) -> None:
        for name, command in self._commands.items():
            if name not in self._processes or self._processes[name].poll() is not None:
                if name in self._processes and self._processes[name].returncode != -signal.SIGKILL:
                    said = (self._folder / f"{name}.{self._starts[name]}.out").read_text()
                    sys.exit(f"{name} ended without being killed:\n{said[-2000:]}")
                self._starts[name] += 1
                output = self._folder / f"{name}.{self._starts[name]}.out"
                self._processes[name] = self._stack.enter_context(started(output, *command, **self.env[name]))

    def processes_of(self, victim: str) -> list[psutil.Process]:
        """None if it is not running just now. All are descendants of this script, or its own Postgres."""
        with suppress(psutil.Error, FileNotFoundError):
            if victim == "postgres":
                return [psutil.Process(postmaster(self._folder / "up" / "postgres"))]
            if victim in WORKERS:  # As if its machine were lost.
                return family(self._processes[victim])
            up = psutil.Process(self._processes["up"].pid)
            if victim == "task":  # A worker's children are its slots, and theirs are tasks.
                slots = [slot for name in WORKERS for slot in psutil.Process(self._processes[name].pid).children()]
                return [task for slot in slots for task in slot.children()][:1]
            if victim == "up":
                return [up]
            log = str((self._folder / "up" / "logs" / f"{victim}.log").resolve())
            return [part for part in up.children() if any(file.path == log for file in part.open_files())]
        return []


def victims(seed: int) -> Iterator[str]:
    """Round after round, each in an order of its own."""
    draw = random.Random(seed)
    while True:
        yield from draw.sample(VICTIMS, len(VICTIMS))


def disturb(installation: Installation, days: list[date], seed: int, every_s: float) -> Counter[str]:
    """Backfill the days, and return how often each component was killed meanwhile."""
    backfill = ["--dag-id", "zygos_dispatch_day", "--from-date", days[0], "--to-date", days[-1], "--max-active-runs", 3]
    zygos("airflow", "backfill", "create", *backfill, **installation.env["up"]).check_returncode()
    began, order, killed, ended = time.monotonic(), victims(seed), Counter[str](), 0
    due, victim = began + every_s, next(order)
    while ended < len(days) and (now := time.monotonic()) < began + _LIMIT_S + _LIMIT_S_A_DAY * len(days):
        if now >= due and (processes := installation.processes_of(victim)):
            kill(processes)
            killed[victim] += 1
            print(f"{now - began:6.0f} s, {ended} days ended: killed {victim}", flush=True)
            due, victim = now + every_s, next(order)
        time.sleep(2)
        installation.start_what_has_ended()
        with suppress(DatabaseError):
            ((ended,),) = query(
                installation.url, "SELECT count(*) FROM zygos_airflow.dag_run WHERE state IN ('success', 'failed')"
            )
    return killed


def differences(url: str, undisturbed_url: str, days: list[date], tables: list[str]) -> Iterator[str]:
    """Only the numbers of the run records may differ."""
    for day in days:
        for name in tables:
            try:
                ours, theirs = (
                    stored(Job(each, day), name).drop(columns="record", errors="ignore")
                    for each in (url, undisturbed_url)
                )
            except InputError as error:
                yield str(error)
                break
            if not ours.equals(theirs):
                yield f"{name} of {day} differs"


def main(count: int, seed: int, every_s: float, folder: Path) -> bool:
    os.environ["ZYGOS_HOME"] = str(folder / "undisturbed")
    for name in ("ZYGOS_DATABASE_URL", "ZYGOS_NOTIFY_URL"):
        os.environ.pop(name, None)
    days = [DAY + timedelta(days=n) for n in range(count)]
    site = write_days(folder / "site", days, without_initial=days[1:])
    with ExitStack() as stack:
        installation = Installation(stack, folder, site)
        killed = disturb(installation, days, seed, every_s)
    with embedded(folder / "up" / "postgres") as url, embedded(folder / "undisturbed") as undisturbed_url:
        for day in days:
            run_day(undisturbed_url, day, site)
        tables = [name for name in TABLES if WRITER.get(name, "ingest") in DAILY_STEPS]
        wrong = list(differences(url, undisturbed_url, days, tables))
        ((green,),) = query(url, "SELECT count(*) FROM zygos_airflow.dag_run WHERE state = 'success'")
        ((stale,),) = query(url, "SELECT count(*) FROM zygos_views.step WHERE stale")
        tries = query(url, "SELECT try_number, count(*) FROM zygos_airflow.task_instance GROUP BY 1 ORDER BY 1")
    print(f"{killed.total()} faults: {', '.join(f'{name} {times}' for name, times in sorted(killed.items()))}")
    print(f"{green} of {count} DAG runs succeeded; {stale} results are stale. Tasks by their tries: {dict(tries)}")
    print("\n".join(wrong) or f"All {len(tables)} tables of each day equal the undisturbed run's.")
    return green == count and not stale and not wrong


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("days", type=int, nargs="?", default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=float, default=60, help="seconds from one kill to the next")
    parser.add_argument("--keep", type=Path, help="a new folder in which the homes and their logs stay")
    given = parser.parse_args()
    stop_on(signal.SIGTERM)
    with tempfile.TemporaryDirectory() as scratch:
        if given.keep:
            given.keep.mkdir()
        sys.exit(not main(given.days, given.seed, given.every, given.keep or Path(scratch)))
