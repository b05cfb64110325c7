"""A month's non-compliance: each incident, and the sums by entity, article and reason."""

import pandas as pd

from zygos_models.charges import incidents
from zygos_models.charges.settings import ChargeSettings
from zygos_models.charges.systematic import monthly_tests
from zygos_models.settlement.money import cents, kwh

_KEY = ["entity", "article", "reason"]
_NOT_SET = "the regulator's parameters are not in the settings"
_NO_FORMULA = "the formula of the amount is not known"
_ASSUMED = {
    "22.1": "when a start is due is assumed",
    "22.4": "deviations under AGC, and a portfolio's outside an instruction, are assumed not to count",
    "22.7": "the violation quantity is assumed",
}


def month_incidents(periods: pd.DataFrame, violations: pd.DataFrame, settings: ChargeSettings) -> pd.DataFrame:
    """Every incident of articles 22.1, 22.4 and 22.7, in order of entity and time."""
    found = [
        incidents.late_starts(periods, settings.late_start),
        incidents.deviations(periods, settings.deviation),
        incidents.infeasible_schedules(violations, settings.infeasible_schedule),
    ]
    rows = pd.concat(found).astype({"period": int, "quantity": float, "amount_eur": float})
    return rows.sort_values(["entity", "day", "period", "article", "reason"], ignore_index=True)


def month_totals(found: pd.DataFrame, periods: pd.DataFrame, settings: ChargeSettings) -> pd.DataFrame:
    """The sums of the incidents `found`, and the monthly tests. An amount is blank if that of any incident is."""
    grouped = found.groupby(_KEY)
    sums = pd.DataFrame(
        {
            "count": grouped.size(),
            "quantity": kwh(grouped.quantity.sum(skipna=False)),
            "amount_eur": cents(grouped.amount_eur.sum(skipna=False)),
        }
    ).reset_index()
    sums["unit"] = sums.article.map(incidents.UNITS)
    sums["note"] = [
        f"{_NOT_SET}; {_ASSUMED[article]}" if pd.isna(eur) else _ASSUMED[article]
        for article, eur in zip(sums.article, sums.amount_eur, strict=True)
    ]
    tests = monthly_tests(periods, settings).astype({"quantity": float, "tolerance": float})
    judged = tests.quantity.notna() & tests.tolerance.notna()
    tests["failed"] = (tests.quantity > tests.tolerance).astype("boolean").where(judged)
    tests["note"] = tests.tolerance.notna().map({True: _NO_FORMULA, False: _NOT_SET})
    return pd.concat([sums, tests.assign(unit="share")]).sort_values(_KEY, ignore_index=True)
