"""The reference site's ISP on every day that a folder of IPTO's files covers, with the audit's time beside it.

Run: .venv/bin/python benchmarks/isp.py FOLDER [DAY…]
"""

import resource
import sys
import time
from datetime import date
from pathlib import Path

from zygos.cases.market import market_day
from zygos.sample.complete import BEFORE_DISPATCH, modelled_rows
from zygos.sample.site import with_reference_site
from zygos.settings import FileOptions
from zygos.sources.gather import gather
from zygos.sources.mapping import map_published
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import combine
from zygos_models import calendar
from zygos_models.isp.audit import audit
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.market import MarketDay


def reference_day(folder: Path, day: date) -> MarketDay:
    found = gather([folder], day, FileOptions())
    tables = map_published(found.files, with_reference_site(found.tables), day, found.notes)
    for name, rows in modelled_rows(BEFORE_DISPATCH, tables, day).items():
        tables[name] = combine(INPUT_TABLES[name], [tables[name], rows])
    return market_day(tables, day).resampled(factor=calendar.quarters_per_isp_period(day))


def main(folder: Path, days: list[date]) -> None:
    print("day         periods  solve s  gap     audit ÷ solve  breaches  gave way  peak GB")
    for day in days or gather([folder], date(2000, 1, 1), FileOptions()).other_days:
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
