"""The reference load and quality factor steps."""

import pandas as pd

from zygos.cases.entities import in_market, records
from zygos.cases.events import all_events
from zygos.store.runs import Job, step_run
from zygos_models import calendar
from zygos_models.baselines.loads import LoadPortfolio, load_baselines
from zygos_models.baselines.quality import daily_qf


def reference_load(job: Job) -> int:
    with step_run(job, "reference_load", after=["model_meters"]) as run:
        tables = run.read()
        entities, meters, events = in_market(tables["entities"], job.day), tables["meters"], all_events(tables)
        parts = []
        for row in records(entities[entities["kind"] == "load_portfolio"]):
            portfolio = LoadPortfolio(row["entity"], row.get("baseline_method", "high_x_of_y"), row.get("history_from"))
            readings, own_events = (frame[frame["entity"] == portfolio.name] for frame in (meters, events))
            parts.append(load_baselines(portfolio, readings, own_events, run.settings.calendar, job.day))
        if parts := [part for part in parts if len(part)]:
            rows = pd.concat(parts)
            period = (rows["start"] - calendar.day_start(job.day)) // calendar.PERIOD + 1
            run.write({"reference_load": rows.assign(day=job.day, period=period)})
            failed = rows[rows["baseline_mw"].isna()].drop_duplicates(["entity", "reason"])
            run.notes += [
                f"{entity}: {reason}" for entity, reason in zip(failed["entity"], failed["reason"], strict=True)
            ]
    return run.id


def qf(job: Job) -> int:
    with step_run(job, "qf", after=["model_meters"]) as run:
        tables = run.read()
        run.write({"qf_daily": daily_qf(tables["afrr_signals"], all_events(tables), job.day)})
    return run.id
