"""The nodal prices step."""

from zygos.cases.grid import dlmp_case
from zygos.store.runs import Job, step_run
from zygos.tables.frames import on_periods
from zygos_models.dlmp.model import solve_dlmp


def dlmp(job: Job) -> int:
    with step_run(job, "dlmp", after=["model_inputs"]) as run:
        tables = run.read()
        if tables["buses"].empty:
            run.notes.append("no nodal prices, as the site has no buses table")
        else:
            result = solve_dlmp(dlmp_case(tables, job.day), run.settings.dlmp)
            run.solver = result.solver
            run.write({"dlmp": on_periods(result.prices, job.day), "dlmp_flow": on_periods(result.flows, job.day)})
    return run.id
