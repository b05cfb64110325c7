"""What was issued for a week."""

import csv
import io
from collections.abc import Sequence
from datetime import date
from typing import Any

from psycopg2.extensions import connection as Connection

from zygos.present.export import export
from zygos.present.pages.html import render
from zygos.present.pages.navigation import Link
from zygos_models.calendar import monday_of
from zygos_models.errors import InputError


def week_page(connection: Connection, day: date, links: Sequence[Link] = ()) -> str:
    """The standing, notices and statements of the week in which `day` lies."""
    parts: dict[str, Any] = {"warnings": []}
    for part, table in {"standing": "qf_weekly", "notices": "notice", "statements": "statement"}.items():
        try:
            rows, warnings = export(connection, table, day)
            parts[part] = rows.to_dict("records")
        except InputError:
            parts[part], warnings = [], []
        parts["warnings"] += warnings
    for statement in parts["statements"]:
        statement["lines"] = list(csv.DictReader(io.StringIO(statement["text"])))
    return render("week", title=f"The week of {monday_of(day)}", links=links, **parts)
