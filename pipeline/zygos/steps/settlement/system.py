"""What the imbalance price needs to know about the whole system in each period."""

from datetime import date

import numpy as np

from zygos.market.system import SystemSeries
from zygos.steps.isp.balance import scheduled_curtailment_mw
from zygos.tables.frames import Tables, by_index
from zygos_models import calendar
from zygos_models.afrr.settings import CYCLE_S
from zygos_models.entities import DEFAULT_ZONE
from zygos_models.rules_by_date import RulesInForce
from zygos_models.settlement.imbalance_price import SystemPeriod

_CYCLE_H = CYCLE_S / 3600


def system_periods(tables: Tables, day: date, rules: RulesInForce) -> dict[int, SystemPeriod]:
    """By period index. Without IPTO's flag, a period is assumed flagged if the binding ISP curtails renewables."""
    published, periods = SystemSeries(tables["system"], day, DEFAULT_ZONE), range(calendar.period_count(day))
    balance = by_index(tables["isp_balance"])
    curtailing = balance[scheduled_curtailment_mw(balance, rules) > 0]
    flag = published.given("curtailment_flag")
    curtailed = np.where(np.isnan(flag), np.isin(periods, curtailing["t"]), flag > 0)

    cycles = tables["afrr_cycle"]
    t = (cycles["time"] - calendar.day_start(day)) // calendar.PERIOD
    up_mwh, down_mwh = (((way * cycles["afrr_mw"]).clip(lower=0) * _CYCLE_H).groupby(t).sum() for way in (1, -1))
    deviation_mw = published.given("system_deviation")
    return {
        t: SystemPeriod(float(deviation_mw[t]), bool(curtailed[t]), up_mwh.get(t, 0.0), down_mwh.get(t, 0.0))
        for t in periods
    }
