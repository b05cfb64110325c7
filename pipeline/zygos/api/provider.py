"""A provider's own bill, from its files and IPTO's prices. Each function adds to the `notes` of its books."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache

import pandas as pd

from zygos.api.request import Request
from zygos.present.objection import Objection, compared_totals, worked_differences
from zygos.steps.monthly.charges import charges
from zygos.steps.monthly.month import MONTH_TABLES, Month, days_of_month
from zygos.steps.monthly.statement import quarter_hours
from zygos.steps.provider.alone import Books
from zygos.steps.provider.flags import some
from zygos.steps.weekly.statements import weekly_lines
from zygos.tables import TABLES
from zygos.tables.frames import conform
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError


def books_of(request: Request) -> Books:
    """The request's files, read and validated."""
    return Books(request.inputs, request.settings.model_copy(update={"provider": True}))


def days_held(books: Books, first: date, last: date) -> list[date]:
    """The days for which the provider has rows. The others get a note; that there is none is an error."""
    if last < first:
        raise InputError(f"the last day, {last}, is before the first, {first}")
    days = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    if not (held := [day for day in days if books.ledger.has_rows(day)]):
        books.ledger.require_rows(first)
    if lacking := [str(day) for day in days if day not in held]:
        books.notes.append(f"there are no schedules, instructions or meters for {some(lacking)}")
    return held


def settlements(books: Books, days: Sequence[date]) -> Iterator[pd.DataFrame]:
    """The `settlement` of each day in turn."""
    return (books.day(day)["settlement"] for day in days)


def explanation(books: Books, day: date, entity: str, period: int) -> str:
    """The working of one entity's amounts in one period."""
    from zygos.present.explain import traced

    return traced(books.day(day), day, books.settings, entity, period)


def comparison(books: Books, days: Sequence[date]) -> Objection:
    """The received statements of those days, against the provider's own settlement."""
    from zygos.present.explain import traced

    received, tables_of = books.ledger.given["received_statements"], lru_cache(maxsize=1)(books.day)
    received = received[received["day"].isin(days)]
    if received.empty:
        columns = "day, period, entity and any figure of settlement"
        raise InputError(f"there are no received_statements ({columns}) for {some(list(map(str, days)))}")
    stated = set(received["day"])
    if without := [str(day) for day in days if day not in stated]:
        books.notes.append(f"no statement has been received for {some(without)}")
    found = [(worked_differences(tables_of(day)), compared_totals(tables_of(day))) for day in sorted(stated)]
    differences, compared = (pd.concat(frames, ignore_index=True) for frames in zip(*found, strict=True))
    sources = some(sorted(set(received["source"])))
    books.notes.append(f"{len(differences)} figures differ in the {len(received)} rows of {sources}")

    def explain(day: date, entity: str, period: int) -> str:
        return traced(tables_of(day), day, books.settings, entity, period)

    return Objection(days, differences, compared, list(dict.fromkeys(books.notes)), explain)


def month_of(books: Books, day: date) -> Month:
    """Every day of that calendar month for which the provider has rows, settled."""
    days = [each for each in days_of_month(day) if books.ledger.has_rows(each)]
    if not days:
        books.ledger.require_rows(day)
    daily = [[tables[name] for name in MONTH_TABLES] for tables in map(books.day, days)]
    parts = zip(MONTH_TABLES, zip(*daily, strict=True), strict=True)
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts}
    given = books.ledger.given
    return Month(day.replace(day=1), books.settings, tables, dict.fromkeys(days, given["entities"]), given["events"])


def month_charges(month: Month) -> tuple[pd.DataFrame, list[str]]:
    """The `non_compliance` table, and the notes."""
    outcome = charges(month)
    return conform(TABLES["non_compliance"], outcome.tables["non_compliance"]), outcome.notes


def own_statement(books: Books, days: Sequence[date]) -> pd.DataFrame:
    """A line for each entity and quarter-hour of those days."""
    lines, notes = quarter_hours([month_of(books, day) for day in sorted({day.replace(day=1) for day in days})], days)
    books.notes += notes
    return lines


def own_week(books: Books, day: date, *, by_quarter_hour: bool) -> pd.DataFrame:
    """The statement of the week in which `day` lies, in either form."""
    monday = monday_of(day)
    days = days_held(books, monday, monday + timedelta(days=6))
    return own_statement(books, days) if by_quarter_hour else weekly_lines(pd.concat(settlements(books, days)), monday)
