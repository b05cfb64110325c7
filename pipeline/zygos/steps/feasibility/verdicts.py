"""Verdicts on schedules as tables, and the weekly notice to each provider."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import pandas as pd

from zygos.market.periods import describe
from zygos_models.calendar import HolidayCalendar, monday_of
from zygos_models.charges.incidents import violation_quantities
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.check import Verdict
from zygos_models.feasibility.notices import notice_dates
from zygos_models.feasibility.violations import RULE, flagged_periods

Checked = tuple[date, ScheduleCase, Verdict]
"""One entity's day, and what the checks found."""
_VIOLATION_COLUMNS = [
    "day",
    "entity",
    "violation",
    "provider",
    "check",
    "first_period",
    "last_period",
    "message",
    "rule",
    "quantity_mwh",
]


def violation_table(checked: Iterable[Checked]) -> pd.DataFrame:
    """A row for each violation, with its window, its sentence and the decision's sections."""
    rows = [
        (
            day,
            case.participant.name,
            number,
            case.participant.entity.provider,
            v.check,
            v.first,
            v.last,
            v.message,
            f"{RULE}, sections {v.section}",
            mwh,
        )
        for day, case, verdict in checked
        for number, (v, mwh) in enumerate(
            zip(verdict.violations, violation_quantities(case, verdict.violations), strict=True), 1
        )
    ]
    return pd.DataFrame(rows, columns=_VIOLATION_COLUMNS)


def flag_table(checked: Iterable[Checked]) -> pd.DataFrame:
    """A row for each flagged period, with the check that it reports and the number of that violation."""
    rows = []
    for day, case, verdict in checked:
        numbers = {id(violation): number for number, violation in enumerate(verdict.violations, 1)}
        flags = flagged_periods(verdict.violations)
        rows += [(day, case.participant.name, period, v.check, numbers[id(v)]) for period, v in flags.items()]
    return pd.DataFrame(rows, columns=["day", "entity", "period", "check", "violation"])


def notice(
    provider: str, violations: pd.DataFrame, checked_days: Sequence[date], calendar: HolidayCalendar, *, modelled: bool
) -> str:
    """Plain text. `checked_days` all lie in one week, and `violations` are the provider's in that week."""
    monday = monday_of(checked_days[0])
    week, dates = [monday + timedelta(days=n) for n in range(7)], notice_dates(monday, calendar)
    lines = [
        f"Infeasible market schedules of {provider}",
        f"Week {monday:%G-W%V}, {week[0]} to {week[-1]}",
        f"Computed by Zygos under {RULE}; not IPTO's official notice.",
        *(["These results rest on modelled inputs."] if modelled else []),
        "",
        f"Notification by:   {dates.notification:%a %Y-%m-%d}",
        f"Objections close:  {dates.objections_close:%a %Y-%m-%d}",
        f"Answers due:       {dates.answers_due:%a %Y-%m-%d}",
    ]
    if unchecked := [str(day) for day in week if day not in checked_days]:
        lines.append(f"Not checked:       {', '.join(unchecked)}")
    for (day, entity), rows in violations.groupby(["day", "entity"]):
        flagged = {
            t
            for first, last in zip(rows["first_period"], rows["last_period"], strict=True)
            for t in range(first, last + 1)
        }
        lines += ["", f"{day}, {entity}: {describe(flagged, most=100)}"]
        lines += [f"  {row.check}: {row.message} ({row.rule.removeprefix(f'{RULE}, ')})" for row in rows.itertuples()]
    if violations.empty:
        lines += ["", "No period was flagged."]
    return "\n".join(lines) + "\n"
