"""The RTBM, aFRR and settlement of a stored day, each beside the time that HiGHS takes for the day's runs.

Run, after `zygos demo` or `zygos run` of that day: .venv/bin/python benchmarks/real_time.py DAY
"""

import sys
import time
from collections.abc import Callable
from datetime import date
from typing import Any

from zygos.api.stored import stored
from zygos.settings import Settings
from zygos.steps.afrr.case import afrr_day
from zygos.steps.rtbm.case import real_time_day
from zygos.steps.settlement.capacity import available_shares
from zygos.steps.settlement.positions import positions, zone_prices
from zygos.store.runs import stored_day
from zygos_models.afrr.simulation import simulate
from zygos_models.rtbm.audit import audit
from zygos_models.rtbm.rolling import run_rtbm
from zygos_models.rules_by_date import rules_on
from zygos_models.settlement.amounts import settle


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return job(), time.perf_counter() - began


def main(day: date) -> None:
    with stored() as connection:
        results = stored_day(connection, day)
        records, tables = results.current, dict(results.tables)
    settings = Settings.parse(records["rtbm"].settings)
    case, _ = real_time_day(tables, day, settings)
    result, rtbm_s = timed(lambda: run_rtbm(case, settings.rtbm))
    print(f"{len(case.market.participants)} entities, {case.market.periods} runs")
    print(f"RTBM        {rtbm_s:5.2f} s, {1 - result.solver_s / rtbm_s:.0%} of it outside HiGHS")
    for name, job in {
        "its audit": lambda: audit(case, settings.rtbm, result),
        "aFRR": lambda: simulate(afrr_day(tables, day), settings.afrr).by_period(),
        "settlement": lambda: settle(
            positions(tables, day, available_shares(tables, day, settings.isp.battery_backing_h)),
            zone_prices(tables, day),
            rules_on(day),
        ),
    }.items():
        seconds = timed(job)[1]
        print(f"{name:<11} {seconds:5.2f} s, {seconds / result.solver_s:.2f} × HiGHS")


if __name__ == "__main__":
    main(date.fromisoformat(sys.argv[1]))
