"""Whether time and memory per day stay flat over a backfill, and whether a year of stored days slows anything.

It uses the tests' small site, on which Zygos's own overhead is not hidden behind the solver.
Run from the repository's root: .venv/bin/python -m benchmarks.backfill [DAYS]
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import psutil
from psycopg2 import sql

from benchmarks.measure import ZYGOS
from tests.support.running import run_day, stored
from tests.support.site import DAY, write_days
from zygos.runtime.postgres import embedded
from zygos.store.bulk import storage
from zygos.store.database import connect
from zygos.store.runs import Job
from zygos.tables import TABLES

_IDS_APART = 1_000_000


def backfill(url: str, site: Path, count: int) -> None:
    command = [ZYGOS, "run", "--day", str(DAY), "--to", str(DAY + timedelta(days=count - 1)), "--inputs", str(site)]
    sizes_gb, began = [], time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(command, stdout=output, env=os.environ | {"ZYGOS_DATABASE_URL": url})
        while process.poll() is None:
            with suppress(psutil.Error):
                sizes_gb.append(max((child.memory_info().rss for child in process.children()), default=0) / 1e9)
            time.sleep(0.25)
        output.seek(0)
        seconds = {day: float(s) for day, s in re.findall(r"([\d-]+)  done in (\d+) s", output.read())}
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    times_s, fifth = [seconds[day] for day in sorted(seconds)], len(sizes_gb) // 5
    print(f"{count} days in {time.perf_counter() - began:.0f} s", flush=True)
    print(f"A day: {statistics.median(times_s[:6]):.0f} s at first, {statistics.median(times_s[-6:]):.0f} at the end")
    print(f"The largest process: {max(sizes_gb[:fifth]):.2f} GB at first, {max(sizes_gb):.2f} at most", flush=True)


def copy_to_the_year_before(url: str) -> None:
    """Every row of the first day, 365 times, under runs of their own."""
    copies = sql.SQL("generate_series(1, 365) n")
    with connect(url) as connection, connection, connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO zygos.run (id, day, step, state, code_version, inputs) OVERRIDING SYSTEM VALUE "
            "SELECT id - %s * n, day - n, step, state, code_version, inputs "
            "FROM zygos.run, generate_series(1, 365) n WHERE day = %s AND state = 'current'",
            (_IDS_APART, DAY),
        )
        for table in TABLES.values():
            names = [name for name in (column.name for column in table.stored_columns) if name != "day"]
            kept, dated = sql.SQL(", ").join(map(sql.Identifier, names)), "day" in table.names or table.is_4_second
            statement = sql.SQL(
                f"INSERT INTO {{0}} (run_id, {'day, ' * dated}{{1}}) "
                f"SELECT run_id - %s * n, {'day - n, ' * dated}{{1}} "
                "FROM {0}, {2} WHERE run_id IN (SELECT id FROM zygos.run WHERE day = %s AND state = 'current')"
            )
            cursor.execute(statement.format(storage(table), kept, copies), (_IDS_APART, DAY))
        cursor.execute("ANALYZE")


def fastest(job: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        job()
        times.append(time.perf_counter() - began)
    return min(times)


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        os.environ["ZYGOS_HOME"] = name
        site = write_days(Path(name) / "site", [DAY + timedelta(days=n) for n in range(count)])
        with embedded(Path(name) / "a") as url:
            backfill(url, site, count)
        with embedded(Path(name) / "b") as url:
            jobs = {
                "a day's steps": lambda: run_day(url, DAY, site),
                "an export": lambda: stored(Job(url, DAY), "afrr_cycle"),
            }
            before = {what: fastest(job) for what, job in jobs.items()}
            copy_to_the_year_before(url)
            for what, job in jobs.items():
                print(f"{what}: {before[what]:.2f} s; with a year stored, {fastest(job) / before[what]:.2f} × that")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 30)
