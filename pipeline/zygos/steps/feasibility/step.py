"""The feasibility step."""

import numpy as np

from zygos.steps.contract import Given, Outcome
from zygos.steps.feasibility.case import cases_after_isp
from zygos.steps.feasibility.verdicts import flag_table, violation_table
from zygos.tables.frames import by_index, on_periods
from zygos_models.feasibility.check import check_schedule


def feasibility(given: Given) -> Outcome:
    """Flag the periods in which a market schedule cannot be followed. Days before the methodology have no flags."""
    day, tables, settings = given.day, given.tables, given.settings.feasibility
    if day < settings.in_force_from:
        return Outcome()
    checked = [(day, case, check_schedule(case)) for case in cases_after_isp(tables, day, settings)]
    flags = on_periods(by_index(flag_table(checked)), day)
    # Section 3.1: the operator answers for an award that it made by an on-demand ISP.
    binding = tables["isp_schedule"].groupby("period")["isp_run"].first()
    on_demand = flags["period"].map(binding).astype("str").str.startswith("on_demand")
    flags["effect"] = np.where(on_demand & (flags["check"] == "awarded_reserves"), "other_purpose", "imbalance")
    return Outcome({"infeasibility": flags, "violation": violation_table(checked)})
