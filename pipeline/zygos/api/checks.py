"""What a provider checks on its own files: schedules, reference loads and quality factors. Each has its notes."""

from datetime import date

import pandas as pd

from zygos.api.request import Request
from zygos.steps.baselines.alone import baseline_case, quality_tables
from zygos.steps.baselines.case import without_result
from zygos.steps.feasibility.alone import ScheduleFolder
from zygos.steps.feasibility.cost import schedule_costs
from zygos.steps.feasibility.verdicts import flag_table, violation_table

Noted = tuple[pd.DataFrame, list[str]]


def flags(request: Request) -> Noted:
    """A row for each flagged period."""
    schedules = ScheduleFolder(request.inputs, request.settings)
    return flag_table(schedules.check()).drop(columns="violation"), schedules.notes


def violations(request: Request) -> tuple[pd.DataFrame, list[str], int]:
    """A row for each violation, with its reason and rule; the notes; and how many schedules were checked."""
    schedules = ScheduleFolder(request.inputs, request.settings)
    checked = schedules.check()
    return violation_table(checked), schedules.notes, len(checked)


def repairs(request: Request) -> Noted:
    """The closest feasible schedules, as a `schedules` table."""
    schedules = ScheduleFolder(request.inputs, request.settings)
    return schedules.repair(), schedules.notes


def notices(request: Request) -> tuple[list[str], list[str]]:
    """The text of each provider's notice for each week."""
    schedules = ScheduleFolder(request.inputs, request.settings)
    return list(schedules.notices()), schedules.notes


def baselines(request: Request, day: date | None = None) -> Noted:
    """A row for each period of each event, or for those in `day`."""
    notes: list[str] = []
    rows = baseline_case(request.inputs, request.settings, notes, needs_events=True).baselines(day)
    return rows, notes + (without_result(rows) if len(rows) else ["no event needs a baseline"])


def baseline_scores(request: Request, periods: int) -> Noted:
    """Each method's bias and error on pretend events of that many periods."""
    notes: list[str] = []
    scores = baseline_case(request.inputs, request.settings, notes, needs_events=False).scores(periods)
    untried = scores.loc[scores["events"] == 0, "entity"].unique()
    return scores, notes + [f"{name} has too little history to compare" for name in untried]


def quality_factors(request: Request, table: str = "daily") -> Noted:
    """The `daily` factors, the `weekly` standing or the initial `tests`. The notes have the latest week's warnings."""
    notes: list[str] = []
    tables = quality_tables(request.inputs, request.settings, notes)
    latest = tables["weekly"].drop_duplicates("entity", keep="last").dropna(subset="warning")
    return tables[table], notes + [f"{row.entity}: {row.warning}" for row in latest.itertuples()]


def costs(request: Request) -> Noted:
    """What each infeasible schedule would be charged, and what its repair would save."""
    schedules = ScheduleFolder(request.inputs, request.settings)
    rows = schedule_costs(schedules.check(), schedules.repair(), request.settings.charges.infeasible_schedule)
    notes = ["the quantity of a violation is assumed, as the methodology does not define it"] * bool(len(rows))
    notes += ["without charges.infeasible_schedule in the settings there is no amount"] * bool(
        rows["charge_eur"].isna().any()
    )
    return rows, schedules.notes + notes
