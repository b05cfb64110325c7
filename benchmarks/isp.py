"""The reference site's ISP on every day that a folder of IPTO's files covers, with the audit's time beside it.

Run: .venv/bin/python benchmarks/isp.py FOLDER [DAY…]
"""

import resource
import sys
import time
from datetime import date
from pathlib import Path

from reference import reference_tables

from zygos.market.participants import market_day
from zygos.settings.files import FileOptions
from zygos.sources.inputs import Inputs
from zygos_models import calendar
from zygos_models.isp.audit import audit
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay


def reference_day(folder: Path, day: date) -> MarketDay:
    return market_day(reference_tables(folder, day), day).resampled(factor=calendar.quarters_per_isp_period(day))


def main(folder: Path, days: list[date]) -> None:
    print("day         periods  solve s  gap     audit ÷ solve  breaches  gave way  peak GB")
    for day in days or Inputs([[folder]], FileOptions()).gather(date(2000, 1, 1)).other_days:
        market, began = reference_day(folder, day), time.perf_counter()
        result = solve_isp(market, IspSettings())
        solved = time.perf_counter()
        breaches = audit(market, IspSettings(), result)
        ratio = (time.perf_counter() - solved) / (solved - began)
        peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        figures = f"{market.periods:7}  {solved - began:7.1f}  {result.solver.gap:6.2%}  {ratio:13.3f}"
        print(f"{day}  {figures}  {len(breaches):8}  {len(result.relaxations):8}  {peak_gb:7.2f}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [date.fromisoformat(text) for text in sys.argv[2:]])
