"""Nodal prices at the thesis's size, and with more feeders; then the time to store them, beside a plain COPY.

Run: .venv/bin/python benchmarks/nodal.py SAMPLE_DATA [TIMES THE FEEDERS…] [--feeders dc ac]

Times are of the CPU. The targets are 90 s for 8 feeders, 15 minutes and 6 GB for 80, and AC within 3 times DC.
"""

import argparse
import io
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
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


def solved(data: Path, times: int, feeders: str) -> tuple[str, float, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as name:
        write_case(data, folder := Path(name), times)
        began = time.process_time()
        files = NodalFolder((request := Request.of(folder)).inputs, request.settings)
        result = solve_dlmp(case := files.case(_DAY), replace(files.settings, feeders=feeders))
    seconds, peak_gb = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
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


def main(data: Path, sizes: list[int], models: list[str]) -> None:
    first_s = 0.0
    for times in sizes:
        for feeders in models:
            with ProcessPoolExecutor(1) as process:
                line, seconds, prices = process.submit(solved, data, times, feeders).result()
            print(
                f"{times:>2} × feeders, {feeders}: {line}, {seconds / (first_s or seconds):.1f} × the first", flush=True
            )
            if not first_s:
                first_s = seconds
                store(prices)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("sizes", type=int, nargs="*", default=[1, 3, 10])
    parser.add_argument("--feeders", nargs="+", choices=["dc", "ac"], default=["dc", "ac"])
    given = parser.parse_args()
    main(given.data, given.sizes, given.feeders)
