"""An ISP result, set beside the forecasts that it meets."""

from datetime import date

import pandas as pd

from zygos.market.participants import portfolio_res_mw
from zygos.market.system import zone_series
from zygos.tables.frames import Tables
from zygos_models import calendar
from zygos_models.isp.results import IspResult
from zygos_models.market import MarketDay
from zygos_models.rules_by_date import RulesInForce


def isp_balance(tables: Tables, day: date, market: MarketDay, result: IspResult, first: int) -> pd.DataFrame:
    """By ISP period `t`, counted from the quarter-hour with index `first`. `market` is the whole day's."""
    quarters, flows, relaxed = calendar.quarters_per_isp_period(day), result.flows, result.relaxations
    parts = []
    for zone, known in zone_series(tables, day).items():
        forecasts = {
            "load_mw": known.given("load_forecast") + known.optional("crete_schedule"),
            "losses_mw": known.optional("losses_forecast"),
            "res_mw": known.res_forecast_mw - portfolio_res_mw(market.participants, zone, known.periods),
            "net_import_mw": known.optional("net_import_schedule"),
            "commissioning_mw": known.fixed_mw,
        }
        frame = pd.DataFrame({name: mw[first:].reshape(-1, quarters).mean(axis=1) for name, mw in forecasts.items()})
        own = result.schedule["entity"].isin([p.name for p in market.participants if p.entity.zone == zone])
        frame["scheduled_mw"] = result.schedule[own].groupby("t")["schedule_mw"].sum()
        way = (flows["to_zone"] == zone).astype(int) - (flows["from_zone"] == zone).astype(int)
        frame["inflow_mw"] = (way * flows["flow_mw"]).groupby(flows["t"]).sum()
        for kind in ("surplus", "shortfall"):
            frame[f"{kind}_mw"] = relaxed[(relaxed["area"] == zone) & (relaxed["kind"] == kind)].set_index("t")["mw"]
        parts.append(frame.astype(float).fillna(0.0).round(6).assign(zone=zone, t=frame.index))
    return pd.concat(parts, ignore_index=True)


def scheduled_curtailment_mw(balance: pd.DataFrame, rules: RulesInForce) -> pd.Series:
    """For each row of `isp_balance`: its surplus, as far as there are renewables without offers to take it from."""
    return balance["surplus_mw"].clip(upper=balance["res_mw"].clip(lower=0)) * rules.scheduled_curtailment
