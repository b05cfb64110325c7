"""A week's notices, from the stored violations."""

import re
from datetime import date, timedelta
from pathlib import Path

from psycopg2.extensions import connection as Connection

from zygos.market.entities import in_market
from zygos.present.saving import saving
from zygos.settings import Settings
from zygos.steps.feasibility.verdicts import notice
from zygos.store.bulk import copy_out
from zygos.store.records import current_records, is_stale
from zygos.tables import TABLES
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError
from zygos_models.feasibility.settings import CHECKED_KINDS


def weekly_notices(connection: Connection, day: date) -> dict[str, str]:
    """By provider, for the week in which `day` lies. A day whose flags are out of date counts as not checked."""
    with connection, connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        days = [current_records(cursor, monday_of(day) + timedelta(days=n)) for n in range(7)]
        records = [
            current["feasibility"]
            for current in days
            if "feasibility" in current and not is_stale(current["feasibility"], current)
        ]
        records = [r for r in records if r.day >= Settings.parse(r.settings).feasibility.in_force_from]
        if not records:
            raise InputError(f"no day in the week of {monday_of(day)} has had its schedules checked")
        violations = copy_out(cursor, TABLES["violation"], [record.id for record in records])
        entities = [in_market(copy_out(cursor, TABLES["entities"], [r.upstream["ingest"]]), r.day) for r in records]
    providers = {
        p for rows in entities for p in rows["provider"].fillna(rows["name"])[rows["kind"].isin(CHECKED_KINDS)]
    }
    checked, calendar = [record.day for record in records], Settings.parse(records[-1].settings).calendar
    modelled = any(record.modelled for record in records)
    return {
        provider: notice(provider, violations[violations["provider"] == provider], checked, calendar, modelled=modelled)
        for provider in sorted(providers)
    }


def write_notices(notices: dict[str, str], day: date, folder: Path) -> list[Path]:
    """A provider's name is escaped, so that no two share a file and none leaves the folder."""
    paths = []
    for provider, text in notices.items():
        name = re.sub(r"[^\w-]", lambda match: f"%{ord(match[0]):02X}", provider)
        paths.append(folder / f"{day:%G-W%V}_{name}.txt")
        with saving(paths[-1]) as draft:
            draft.write_text(text, encoding="utf-8")
    return paths
