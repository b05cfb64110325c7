"""Late starts, deviations from instructions and infeasible schedules, each with its quantity and its charge.

The functions take one calendar month, since the charges rise with the month's count. Each returns `COLUMNS`, with NaN
for an amount whose parameters are not set.

`periods` has a row per entity and quarter-hour: `day`, `period`, `start`, `entity`, `kind`, `pmax_mw`, `pmin_mw`,
`meter_mwh`, `instruction_mwh`, `deviation_mwh` and `awarded`.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from zygos_models.calendar import PERIOD, PERIOD_H
from zygos_models.charges.settings import Deviation, InfeasibleSchedule, LateStart, at_count, in_force
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.violations import Violation, flagged_periods
from zygos_models.settlement.money import cents, kwh

COLUMNS = ["day", "period", "entity", "article", "reason", "quantity", "amount_eur"]
UNITS = {"22.1": "quarter-hours", "22.4": "MWh", "22.7": "MWh"}
"""Of each article's quantity."""
_GRACE_PERIODS = 2
_LONGEST_DELAY = 16
_STARTING_KINDS = ("thermal", "hydro", "pumping")


def late_starts(periods: pd.DataFrame, parameters: Sequence[LateStart]) -> pd.DataFrame:
    """Article 22.1: a start that is more than 30 minutes late.

        charge = unit charge × capacity × N^k × b

    N is the delay in quarter-hours, at most 16, and b depends on whether capacity was awarded in that time. A start is
    due when the instruction, coming from 0, reaches the technical minimum. It is made when the meter has been at the
    minimum for two periods running.
    """
    found = []
    units = periods[periods.kind.isin(_STARTING_KINDS) & (periods.pmin_mw > 0)]
    for entity, own in units.sort_values("start").groupby("entity"):
        for due, delay in _delays(own):
            start, eur = own.iloc[due], math.nan
            if rule := in_force(parameters, start.day):
                awarded = own.awarded.iloc[due : due + delay].any()
                factor = rule.factor_with_award if awarded else rule.factor_without_award
                eur = cents(-rule.unit_eur_per_mw * start.pmax_mw * delay**rule.exponent * factor)
            found.append((start.day, start.period, entity, "22.1", "late_start", float(delay), eur))
    return pd.DataFrame(found, columns=COLUMNS)


def _delays(unit: pd.DataFrame) -> list[tuple[int, int]]:
    """The row and the delay of each late start. The count ends with the instruction, or at a gap in the readings."""
    minimum_mwh = kwh(unit.pmin_mw * PERIOD_H)
    told, reached = unit.instruction_mwh >= minimum_mwh, unit.meter_mwh >= minimum_mwh
    follows_on = unit.start.diff() == PERIOD
    # Between 0 and the minimum it is starting or stopping, so the state that it comes from is the last of those two.
    was_told_off = (unit.instruction_mwh == 0).astype(float).where(told | (unit.instruction_mwh == 0)).ffill().shift()
    started = reached & reached.shift(-1, fill_value=True)
    waiting = (told & ~started & unit.meter_mwh.notna() & follows_on).to_numpy()
    delays = []
    for due in np.flatnonzero(told & (was_told_off == 1)):
        delay = int(np.cumprod(waiting[due : due + _LONGEST_DELAY]).sum())
        delays += [(int(due), delay)] * (delay > _GRACE_PERIODS)
    return delays


def deviations(periods: pd.DataFrame, parameters: Sequence[Deviation]) -> pd.DataFrame:
    """Article 22.4: a meter that is too far from its instruction.

        where |instruction − meter| > ¼ × tolerance × capacity:  charge = unit charge × A × |instruction − meter|

    A rises with the entity's count of such periods in the month. Without parameters, every deviation is listed.
    """
    rules = {day: rule for day in periods.day.unique() if (rule := in_force(parameters, day))}
    tolerance = periods.day.map({day: rule.tolerance for day, rule in rules.items()}).astype(float).fillna(0.0)
    mwh = periods.deviation_mwh.abs()
    beyond = periods.assign(quantity=mwh)[mwh > (PERIOD_H * tolerance * periods.pmax_mw).round(9)]
    counts = beyond.groupby("entity").entity.transform("size")
    eur_per_mwh = [
        rules[day].unit_eur_per_mwh * at_count(rules[day].factor, count) if day in rules else math.nan
        for day, count in zip(beyond.day, counts, strict=True)
    ]
    eur = cents(-beyond.quantity * np.array(eur_per_mwh, dtype=float))
    return beyond.assign(article="22.4", reason="deviation", amount_eur=eur)[COLUMNS]


def infeasible_schedules(violations: pd.DataFrame, parameters: Sequence[InfeasibleSchedule]) -> pd.DataFrame:
    """Article 22.7, as the preamble of decision E-180/2025 quotes it.

        charge = (1 + A) × Σ over reasons and days of unit charge(reason) × violation quantity

    A rises with the entity's infeasible days in the month. A day's quantity for a reason is after its tolerance, and
    is listed under the first period that is flagged for it. `violations` has `day`, `entity`, `kind`, `check`,
    `first_period` and `quantity_mwh`.
    """
    infeasible_days = violations.groupby("entity").day.nunique()
    found = []
    for (entity, kind, day, reason), own in violations.groupby(["entity", "kind", "day", "check"]):
        mwh, eur = kwh(own.quantity_mwh.sum(skipna=False)), math.nan
        if rule := in_force(parameters, day):
            mwh = np.maximum(kwh(mwh - rule.tolerance(kind, reason)), 0.0)
            if (unit_charge := rule.unit_charge(reason)) is not None:
                eur = cents(-(1 + at_count(rule.surcharge, infeasible_days[entity])) * unit_charge * mwh)
        found.append((day, own.first_period.min(), entity, "22.7", reason, mwh, eur))
    return pd.DataFrame(found, columns=COLUMNS)


def violation_quantities(case: ScheduleCase, violations: Sequence[Violation]) -> list[float]:
    """The quantity of each violation, in MWh. The methodology does not define it, so this is assumed.

    Where the check has a limit, it is the energy beyond that. For a check on times or profiles, it is the scheduled
    energy of the periods that are flagged for this violation.
    """
    flags = flagged_periods(violations)

    def flagged_mwh(violation: Violation) -> float:
        return sum(case.mw[period] for period, reported in flags.items() if reported is violation) * case.period_h

    return [kwh(flagged_mwh(each) if each.excess_mwh is None else each.excess_mwh) for each in violations]
