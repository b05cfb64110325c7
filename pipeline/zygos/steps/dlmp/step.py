"""The nodal prices step."""

from zygos.steps.dlmp.case import dlmp_case
from zygos.store.runs import Job, step_run
from zygos.tables.frames import on_periods
from zygos_models.dlmp.solve import solve_dlmp


def dlmp(job: Job) -> int:
    with step_run(job, "dlmp", after=["model_inputs"]) as run:
        tables, settings = run.read(), run.settings.dlmp
        if tables["buses"].empty:
            run.notes.append("no nodal prices, as the site has no buses table")
        else:
            result = solve_dlmp(dlmp_case(tables, job.day, settings.ordc, run.notes), settings)
            run.solver = result.solver
            by_period = {"dlmp": result.prices, "dlmp_flow": result.flows, "dlmp_dispatch": result.dispatch}
            run.write({name: on_periods(rows, job.day) for name, rows in by_period.items()})
            run.write({"dlmp_payment": result.payments.assign(day=job.day)})
    return run.id
