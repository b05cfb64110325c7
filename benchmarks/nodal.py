"""Nodal prices at the thesis's size, and with more feeders; then the time to store them, beside a plain COPY.

The targets: 8 DC feeders in 90 s; 80 in 15 minutes and 6 GB; and AC feeders in at most three times the time of DC.
Times are CPU seconds of one thread, from the files to the tables.

Run: .venv/bin/python benchmarks/nodal.py SAMPLE_DATA [TIMES THE FEEDERS…] [--feeders dc|ac]
"""

import argparse
import io
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from nodal_case import DAY, FEEDERS, write_case

from zygos.api.request import Request
from zygos.runtime.postgres import embedded
from zygos.steps.contract import Outcome
from zygos.steps.dlmp.alone import NodalFolder
from zygos.store.database import connect
from zygos.store.runs import Job, step_run
from zygos.tables.frames import on_periods
from zygos_models.dlmp.solve import solve_dlmp

_DAY = date.fromisoformat(DAY)
_TARGET_S = {1: 90, 10: 900}
_TARGET_GB, _TARGET_AC_RATIO = 6, 3


class Solved(NamedTuple):
    description: str
    seconds: float
    peak_gb: float
    prices: pd.DataFrame | None


def solved(data: Path, times: int, feeders: str, keep_prices: bool) -> Solved:
    with tempfile.TemporaryDirectory() as name:
        write_case(data, folder := Path(name), times)
        began = time.process_time()
        request = Request.of(folder, {"dlmp": {"feeders": feeders}})
        files = NodalFolder(request.inputs, request.settings)
        result = solve_dlmp(case := files.case(_DAY), files.settings)
    seconds, peak_gb = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    committed = sum(member.entity.units[0].pmin_mw > 0 for member in case.participants)
    size = f"{len(case.network.buses):,} buses, {len(case.participants):,} units ({committed} committed)"
    full = f"{(result.flows['use'] > 0.99999).sum() / case.periods:.0f} lines full a period"
    cost = f"{result.solver.objective:,.0f} €, gap {result.solver.gap:.2%}"
    description = "\n    ".join([f"{size}, {full}: {cost}", *result.notes])
    return Solved(description, seconds, peak_gb, result.prices if keep_prices else None)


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


def _against(figure: float, target: float | None, unit: str) -> str:
    verdict = "" if target is None else f" (target {target}, {'met' if figure <= target else 'MISSED'})"
    return f"{figure:.1f} {unit}{verdict}"


def main(data: Path, sizes: list[int], kinds: list[str]) -> None:
    for times in sizes:
        dc_s = 0.0
        for feeders in kinds:
            with ProcessPoolExecutor(1) as process:
                found = process.submit(solved, data, times, feeders, (times, feeders) == (1, "dc")).result()
            figures = [
                _against(found.seconds, _TARGET_S.get(times) if feeders == "dc" else None, "s"),
                _against(found.peak_gb, _TARGET_GB, "GB"),
                *([_against(found.seconds / dc_s, _TARGET_AC_RATIO, "× DC")] if dc_s else []),
            ]
            dc_s = found.seconds
            print(
                f"{len(FEEDERS) * times} feeders, {feeders}: {', '.join(figures)}\n    {found.description}", flush=True
            )
            if found.prices is not None:
                store(found.prices)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("times", type=int, nargs="*", default=[1, 10])
    parser.add_argument("--feeders", choices=["dc", "ac"], help="Only this model; by default both.")
    given = parser.parse_args()
    main(given.data, given.times, [given.feeders] if given.feeders else ["dc", "ac"])
