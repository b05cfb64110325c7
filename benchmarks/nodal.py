"""Nodal prices at the thesis's size, and with more feeders; then the time to store them, beside a plain COPY.

Run: .venv/bin/python benchmarks/nodal.py SAMPLE_DATA [TIMES THE FEEDERS…]
"""

import io
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path

import pandas as pd
from nodal_case import DAY, write_case

from zygos.api.request import Request
from zygos.runtime.postgres import embedded
from zygos.steps.contract import Outcome
from zygos.steps.dlmp.alone import NodalFolder
from zygos.store.database import connect
from zygos.store.runs import Job, step_run
from zygos.tables.frames import on_periods
from zygos_models.dlmp.solve import solve_dlmp

_DAY = date.fromisoformat(DAY)


def solved(data: Path, times: int) -> tuple[str, float, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as name:
        write_case(data, folder := Path(name), times)
        began = time.perf_counter()
        files = NodalFolder((request := Request.of(folder)).inputs, request.settings)
        result = solve_dlmp(case := files.case(_DAY), files.settings)
    seconds, peak_gb = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    committed = sum(member.entity.units[0].pmin_mw > 0 for member in case.participants)
    size = f"{len(case.network.buses):,} buses, {len(case.participants):,} units ({committed} committed)"
    full = f"{(result.flows['use'] > 0.99999).sum() / case.periods:.0f} lines full a period"
    return f"{size}, {full}: gap {result.solver.gap:.2%}, {peak_gb:.2f} GB, {seconds:.0f} s", seconds, result.prices


def store(prices: pd.DataFrame) -> None:
    with tempfile.TemporaryDirectory() as home, embedded(Path(home)) as url, connect(url) as connection:
        began = time.perf_counter()
        with step_run(Job(url, _DAY), "dlmp") as run:
            run.outcome = Outcome({"dlmp": on_periods(prices, _DAY)})
        seconds = time.perf_counter() - began
        with connection, connection.cursor() as cursor:
            cursor.copy_expert("COPY zygos.dlmp TO STDOUT", text := io.StringIO())
            cursor.execute("TRUNCATE zygos.dlmp")
            began = time.perf_counter()
            cursor.copy_expert("COPY zygos.dlmp FROM STDIN", io.StringIO(text.getvalue()))
        ratio = seconds / (time.perf_counter() - began)
    print(f"    {len(prices):,} prices stored in {seconds:.1f} s, {ratio:.1f} × a COPY of the finished text")


def main(data: Path, sizes: list[int]) -> None:
    first_s = 0.0
    for times in sizes:
        with ProcessPoolExecutor(1) as process:
            line, seconds, prices = process.submit(solved, data, times).result()
        first_s = first_s or seconds
        print(f"{times:>2} × feeders: {line}, {seconds / first_s:.1f} × the first", flush=True)
        if times == sizes[0]:
            store(prices)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [int(times) for times in sys.argv[2:]] or [1, 3, 10])
