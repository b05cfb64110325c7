"""What infeasible schedules would be charged under article 22.7, and what their repair would save."""

from collections.abc import Sequence

import pandas as pd

from zygos.steps.feasibility.verdicts import Checked, violation_table
from zygos_models.calendar import PERIOD_H
from zygos_models.charges.incidents import infeasible_schedules
from zygos_models.charges.settings import InfeasibleSchedule
from zygos_models.settlement.money import cents, kwh, with_decimals

_SCHEDULE = ["day", "entity"]
COLUMNS = [*_SCHEDULE, "violation_mwh", "charge_eur", "repair", "repair_mwh", "saved_eur"]


def schedule_costs(
    checked: Sequence[Checked], repaired: pd.DataFrame, parameters: Sequence[InfeasibleSchedule]
) -> pd.DataFrame:
    """A row for each infeasible schedule. `repair_mwh` is the energy that its repair moves, up and down together.

    The surcharge counts the infeasible days among those `checked`, month by month.
    """
    kinds = {case.participant.name: case.participant.entity.kind for _, case, _ in checked}
    violations = violation_table(checked).assign(kind=lambda rows: rows["entity"].map(kinds))
    if violations.empty:
        return pd.DataFrame(columns=COLUMNS)
    moved = repaired.assign(moved_mwh=repaired["change_mw"].abs() * PERIOD_H).groupby(_SCHEDULE)
    rows = _charged(violations, parameters).join(moved.agg(repair=("status", "first"), repair_mwh=("moved_mwh", "sum")))
    beyond_repair = violations.join(rows["repair"], on=_SCHEDULE).query("repair == 'no_repair'")
    left_eur = _charged(beyond_repair, parameters)["charge_eur"] if len(beyond_repair) else pd.Series(dtype=float)
    rows["saved_eur"] = cents(left_eur.reindex(rows.index, fill_value=0.0) - rows["charge_eur"])
    return with_decimals(rows.assign(repair_mwh=kwh(rows["repair_mwh"])).reset_index()[COLUMNS])


def _charged(violations: pd.DataFrame, parameters: Sequence[InfeasibleSchedule]) -> pd.DataFrame:
    months = violations.groupby(violations["day"].map(lambda day: day.replace(day=1)))
    found = pd.concat(infeasible_schedules(own, parameters) for _, own in months).groupby(_SCHEDULE)
    sums = found[["quantity", "amount_eur"]].sum(skipna=False)
    return pd.DataFrame({"violation_mwh": kwh(sums["quantity"]), "charge_eur": cents(sums["amount_eur"])})
