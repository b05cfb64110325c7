"""The links at the top of a page: to the day's other pages, and to the days beside it."""

from collections.abc import Container
from datetime import date, timedelta
from typing import NamedTuple

from psycopg2.extensions import connection as Connection

from zygos.store.standing import days_beside
from zygos_models.calendar import monday_of

_PAGES = {
    "report": ("Report", ["isp", "settlement"]),
    "checks": ("Validation", ["validate"]),
    "week": ("Week", ["qf_standing", "notices", "statements"]),
}
"""Each page's name, and the steps of which a day needs one to have it."""


class Link(NamedTuple):
    """`rel` is `prev` or `next` for another day, `self` for the page itself, and otherwise blank."""

    text: str
    href: str
    rel: str = ""


def served(connection: Connection, day: date, page: str) -> list[Link]:
    """For `/zygos/DAY/PAGE`. Days that have nothing for that page are passed over."""
    with connection, connection.cursor() as cursor:
        before, after = days_beside(cursor, monday_of(day) if page == "week" else day, _PAGES[page][1])
    tabs = [Link(text, name, "self" if name == page else "") for name, (text, _) in _PAGES.items()]
    beside = [
        Link(str(other), f"../{other}/{page}", rel) for other, rel in ((before, "prev"), (after, "next")) if other
    ]
    return [Link("Overview", "../"), *tabs, *beside]


def in_a_folder(day: date, days: Container[date]) -> list[Link]:
    """For a report that is written beside those of the other `days`."""
    beside = ((day - timedelta(days=1), "prev"), (day + timedelta(days=1), "next"))
    return [Link(str(other), f"report-{other}.html", rel) for other, rel in beside if other in days]
