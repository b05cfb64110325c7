"""The feasibility step."""

import numpy as np

from zygos.steps.feasibility.case import isp_awards, schedule_cases
from zygos.steps.feasibility.verdicts import flag_table, violation_table
from zygos.store.runs import Job, step_run
from zygos.tables.frames import by_index, on_periods, overlaid
from zygos_models.feasibility.check import check_schedule


def feasibility(job: Job) -> int:
    """Days before the methodology came into force have no flags."""
    with step_run(job, "feasibility", after=["isp"]) as run:
        tables, settings = run.read(), run.settings.feasibility
        if job.day >= settings.in_force_from:
            cases = schedule_cases(overlaid(tables, {"awards": isp_awards(tables, job.day)}), job.day, settings)
            checked = [(job.day, case, check_schedule(case)) for case in cases]
            flags = on_periods(by_index(flag_table(checked)), job.day)
            # Section 3.1: the operator answers for an award that it made by an on-demand ISP.
            binding = tables["isp_schedule"].groupby("period")["isp_run"].first()
            on_demand = flags["period"].map(binding).astype("str").str.startswith("on_demand")
            flags["effect"] = np.where(on_demand & (flags["check"] == "awarded_reserves"), "other_purpose", "imbalance")
            run.write({"infeasibility": flags, "violation": violation_table(checked)})
    return run.id
