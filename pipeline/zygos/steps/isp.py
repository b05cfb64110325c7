"""The ISP step."""

from datetime import date

import pandas as pd

from zygos.cases.market import market_day, portfolio_res_mw
from zygos.cases.system import zone_series
from zygos.store.runs import Job, step_run
from zygos.tables.frames import Tables, on_periods
from zygos_models import calendar
from zygos_models.isp.results import IspResult
from zygos_models.isp.run import solve_isp
from zygos_models.market import MarketDay


def isp(job: Job) -> int:
    with step_run(job, "isp", after=["model_inputs"]) as run:
        tables, quarters = run.read(), calendar.quarters_per_isp_period(job.day)
        market = market_day(tables, job.day)
        result = solve_isp(market.coarsened(quarters), run.settings.isp)
        run.solver = result.solver
        run.write(
            {
                "isp_schedule": on_periods(result.schedule, job.day, quarters),
                "isp_balance": on_periods(_balance(tables, job.day, market, result, quarters), job.day, quarters),
                "isp_relaxation": on_periods(result.relaxations, job.day, quarters),
            }
        )
    return run.id


def _balance(tables: Tables, day: date, market: MarketDay, result: IspResult, quarters: int) -> pd.DataFrame:
    parts = []
    for zone, known in zone_series(tables, day).items():
        forecasts = {
            "load_mw": known.given("load_forecast"),
            "losses_mw": known.optional("losses_forecast"),
            "res_mw": known.res_forecast_mw - portfolio_res_mw(market.participants, zone, known.periods),
            "net_import_mw": known.optional("net_import_schedule"),
            "commissioning_mw": known.optional("commissioning"),
        }
        frame = pd.DataFrame({name: mw.reshape(-1, quarters).mean(axis=1) for name, mw in forecasts.items()})
        members = [p.name for p in market.participants if p.entity.zone == zone]
        frame["scheduled_mw"] = (
            result.schedule[result.schedule["entity"].isin(members)].groupby("t")["schedule_mw"].sum()
        )
        for kind in ("surplus", "shortfall"):
            relaxed = result.relaxations
            frame[f"{kind}_mw"] = relaxed[(relaxed["area"] == zone) & (relaxed["kind"] == kind)].set_index("t")["mw"]
        parts.append(frame.astype(float).fillna(0.0).round(6).assign(zone=zone, t=frame.index))
    return pd.concat(parts, ignore_index=True)
