"""Each provider's weekly notice of infeasible schedules (RAAEY decision E-180/2025, section 4)."""

import pandas as pd

from zygos.market.entities import in_market
from zygos.settings import Settings
from zygos.steps.contract import Outcome
from zygos.steps.feasibility.verdicts import notice
from zygos.steps.records import Record, fresh
from zygos.steps.weekly.week import Week
from zygos.tables.spec import MODELLED, SUPPLIED
from zygos_models.errors import InputError
from zygos_models.feasibility.settings import CHECKED_KINDS


def notices(week: Week) -> Outcome:
    """The notices as they are issued. A week from before the checks came into force has none."""
    try:
        texts = notice_texts(week)
    except InputError as error:
        return Outcome(notes=[str(error)])
    modelled = any(current["feasibility"].modelled for current in week.current.values())
    rows = pd.DataFrame({"provider": list(texts), "text": list(texts.values())})
    return Outcome({"notice": rows.assign(day=week.monday, basis=MODELLED if modelled else SUPPLIED)})


def notice_texts(week: Week) -> dict[str, str]:
    """By provider. A day whose flags are out of date counts as not checked."""
    checks = [record for current in week.current.values() if (record := fresh(current).get("feasibility"))]
    checks = [record for record in checks if _in_force(record)]
    if not checks:
        raise InputError(f"no day in the week of {week.monday} has had its schedules checked")
    days, providers = [record.day for record in checks], set[str]()
    for day in days:
        entities = in_market(week.entities[day], day)
        providers |= set(entities["provider"].fillna(entities["name"])[entities["kind"].isin(CHECKED_KINDS)])
    violations = week.tables["violation"][week.tables["violation"]["day"].isin(days)]
    calendar, modelled = Settings.parse(checks[-1].settings).calendar, any(record.modelled for record in checks)
    return {
        provider: notice(provider, violations[violations["provider"] == provider], days, calendar, modelled=modelled)
        for provider in sorted(providers)
    }


def _in_force(record: Record) -> bool:
    return record.day >= Settings.parse(record.settings).feasibility.in_force_from
