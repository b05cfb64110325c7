"""The reference site's ISP on some days of published files, with the audit's time beside it.

Run: .venv/bin/python benchmarks/isp.py FOLDER… --days DAY…
"""

import argparse
import resource
import time
from datetime import date
from pathlib import Path

from reference import reference_tables

from zygos.market.participants import market_day
from zygos_models import calendar
from zygos_models.isp.audit import audit
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay


def reference_day(folders: list[Path], day: date) -> MarketDay:
    return market_day(reference_tables(folders, day), day).resampled(factor=calendar.quarters_per_isp_period(day))


def main(folders: list[Path], days: list[date]) -> None:
    print("day         periods  solve s  gap     audit ÷ solve  breaches  gave way  peak GB")
    for day in days:
        market, began = reference_day(folders, day), time.perf_counter()
        result = solve_isp(market, IspSettings())
        solved = time.perf_counter()
        breaches = audit(market, IspSettings(), result)
        ratio = (time.perf_counter() - solved) / (solved - began)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        figures = f"{market.periods:7}  {solved - began:7.1f}  {result.solver.gap:6.2%}  {ratio:13.3f}"
        print(f"{day}  {figures}  {len(breaches):8}  {len(result.relaxations):8}  {peak_gb:7.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--days", nargs="+", type=date.fromisoformat, required=True)
    given = parser.parse_args()
    main(given.folders, given.days)
