"""The real-time market step."""

from zygos.cases.market import actual_net_demand_mw, market_day
from zygos.store.runs import Job, step_run
from zygos.tables.frames import by_index, on_periods
from zygos_models.rtbm.rolling import run_rtbm


def rtbm(job: Job) -> int:
    with step_run(job, "rtbm", after=["feasibility"]) as run:
        tables = run.read()
        market = market_day(tables, job.day)
        actual_mw = actual_net_demand_mw(tables, job.day, market.participants)
        flagged = set(by_index(tables["infeasibility"])[["entity", "t"]].itertuples(index=False, name=None))
        result = run_rtbm(market, by_index(tables["isp_schedule"]), actual_mw, run.settings.rtbm, flagged)
        run.solver = result.solver
        outputs = {
            "rtbm_dispatch": result.dispatch,
            "rtbm_price": result.prices,
            "rtbm_flow": result.flows,
            "rtbm_slack": result.slacks,
        }
        run.write({name: on_periods(frame, job.day) for name, frame in outputs.items()})
    return run.id
