"""The way to the database, and to what is worked out from the stored days without being stored itself."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from psycopg2.extensions import connection as Connection

from zygos.runtime.postgres import database
from zygos.settings import Settings
from zygos.steps.day import STEPS
from zygos.steps.monthly.month import Month
from zygos.steps.monthly.statement import quarter_hours
from zygos.steps.weekly.notices import notice_texts
from zygos.steps.weekly.statements import statement_lines
from zygos.store.database import connect
from zygos.store.months import stored_month
from zygos.store.weeks import stored_week
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError


@contextmanager
def stored() -> Iterator[Connection]:
    """A connection to `ZYGOS_DATABASE_URL`, or to the embedded Postgres, which is started if need be."""
    with database() as url, connect(url) as connection:
        yield connection


def weekly_notices(day: date) -> dict[str, str]:
    """By provider, for the week in which `day` lies."""
    with stored() as connection:
        return notice_texts(stored_week(connection, day, STEPS["notices"]))


def weekly_statements(day: date) -> tuple[pd.DataFrame, list[str]]:
    """Every provider's lines for the week in which `day` lies, and any warning about them."""
    with stored() as connection:
        return statement_lines(stored_week(connection, day, STEPS["statements"]))


def months_stored(days: Iterable[date], settings_file: Path | None = None) -> list[Month]:
    """Those of the days' months that have a settled day. The settings are by default those that were run with."""
    settings, firsts = Settings.read(settings_file) if settings_file else None, sorted({d.replace(day=1) for d in days})
    with stored() as connection:
        months = [month for first in firsts if (month := stored_month(connection, first, settings)).entities]
    if not months:
        raise InputError(f"no day of {firsts[0]:%Y-%m} has been settled")
    return months


def quarter_hour_statements(day: date, settings_file: Path | None = None) -> tuple[pd.DataFrame, list[str]]:
    """Every provider's line for each entity and quarter-hour of the week in which `day` lies, and any warning."""
    week = [monday_of(day) + timedelta(days=n) for n in range(7)]
    lines, notes = quarter_hours(months_stored(week, settings_file), week)
    if lines.empty:
        raise InputError(f"no day in the week of {week[0]} has been settled")
    return lines, notes
