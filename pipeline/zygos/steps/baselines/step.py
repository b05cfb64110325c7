"""The reference load and quality factor steps."""

from dataclasses import replace
from datetime import timedelta

from zygos.steps.baselines.case import BaselineCase, afrr_capability_mw, portfolio_of, without_result
from zygos.steps.baselines.events import all_events
from zygos.store.records import select_records
from zygos.store.runs import Job, StoredTables, step_run
from zygos.tables.frames import overlaid
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models import calendar
from zygos_models.baselines.quality import QualityFactors, Samples
from zygos_models.baselines.standing import judge_tests, weekly_standing
from zygos_models.errors import InputError


def reference_load(job: Job) -> int:
    with step_run(job, "reference_load", after=["model_meters"]) as run:
        tables = run.read()
        rows = BaselineCase(overlaid(tables, {"events": all_events(tables)}), run.settings.calendar).baselines(job.day)
        period = (rows["start"] - calendar.day_start(job.day)) // calendar.PERIOD + 1
        run.write({"reference_load": rows.assign(day=job.day, period=period)})
        run.notes += without_result(rows)
    return run.id


def qf(job: Job) -> int:
    with step_run(job, "qf", after=["model_meters"]) as run:
        tables = run.read()
        factors = QualityFactors(all_events(tables), portfolio_of(tables["entities"]))
        factors.add(Samples.of(tables["afrr_signals"]))
        daily = factors.result()
        tests = judge_tests(tables["afrr_tests"], daily, afrr_capability_mw(tables["entities"]), run.settings.qf)
        run.write({"qf_daily": daily, "qf_test": tests})
        run.notes += [f"{row.entity}'s initial test: {row.outcome}, as {row.reason}" for row in tests.itertuples()]
    return run.id


def qf_standing(job: Job) -> int:
    """For the week of the job's day, from every stored day up to its Sunday. The result is stored under its Monday."""
    monday = calendar.monday_of(job.day)
    sunday = monday + timedelta(days=6)
    with step_run(replace(job, day=monday), "qf_standing") as run:
        with run.connection, run.connection.cursor() as cursor:
            stored = select_records(cursor, "step = 'qf' AND state = 'current'")
        used = [record for record in stored if record.day <= sunday]
        if not any(record.day >= monday for record in used):
            raise InputError(f"no day in the week of {monday} has been run")
        tables = StoredTables(run.connection, [record.id for record in used])
        daily, until = tables["qf_daily"], min(sunday, max(record.day for record in stored))
        weeks = weekly_standing(daily, tables["qf_test"], until)
        weeks = weeks[weeks["week"] == monday]
        basis = (
            weeks["entity"].isin(daily.loc[daily["basis"] == MODELLED, "entity"]).map({True: MODELLED, False: SUPPLIED})
        )
        run.write({"qf_weekly": weeks.assign(day=monday, basis=basis)})
        run.notes += [f"{row.entity}: {row.warning}" for row in weeks.dropna(subset="warning").itertuples()]
    return run.id
