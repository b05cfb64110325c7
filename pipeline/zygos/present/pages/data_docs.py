"""A day's latest validation as Data Docs.

Great Expectations renders each suite. Its pages load scripts and styles from outside hosts, so only their text and
tables are kept.
"""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from bs4 import BeautifulSoup
from markupsafe import Markup
from psycopg2.extensions import connection as Connection

from zygos.present.export import export
from zygos.present.pages.html import render
from zygos.present.pages.navigation import Link
from zygos.store.records import select_records
from zygos.validation.suites import rendered_result

_KEPT = ("table", "thead", "tbody", "tr", "th", "td", "span", "div", "p", "strong", "ul", "li")


def data_docs(connection: Connection, day: date, links: Sequence[Link] = ()) -> str:
    """The page: the findings by table and check, then each suite, with those that failed first."""
    findings, _ = export(connection, "finding", day)
    with connection, connection.cursor() as cursor:
        record = select_records(cursor, "day = %s AND step = 'validate'", day)[-1]
        cursor.execute("SELECT suite, result FROM zygos.validation WHERE run_id = %s ORDER BY suite", (record.id,))
        results = cursor.fetchall()
    suites = [
        {"name": name, "success": result["success"], "expectations": len(result["results"]), "html": _tables(result)}
        for name, result in results
    ]
    grouped = findings.sort_values("blocks", ascending=False, kind="stable").groupby(
        ["table_name", "check_name", "blocks"], sort=False
    )
    return render(
        "checks",
        title=f"Validation of {day}",
        links=links,
        record=record,
        suites=sorted(suites, key=lambda suite: suite["success"]),
        findings=[(key, rows.to_dict("records")) for key, rows in grouped],
    )


def _tables(result: dict[str, Any]) -> Markup:
    """One table, of the rows of all the page's tables of expectations."""
    page = BeautifulSoup(rendered_result(result), "html.parser")
    for tag in page(["script", "style"]):
        tag.decompose()
    for icon in page.select("i.fas"):
        icon.replace_with("✓" if "text-success" in icon.get_attribute_list("class") else "✗")
    rows = [
        row for table in page("table") if "Observed Value" in table.get_text() for row in table.select("tbody > tr")
    ]
    for row in rows:
        row.attrs, column = {}, page.new_tag("td")
        heading = row.find_previous(class_="ge-section")
        column.string = next(heading.stripped_strings, "") if heading else ""
        row("td", recursive=False)[0].insert_after(column)
        for tag in row.find_all():
            tag.attrs = {"class": "badge"} if "badge" in tag.get_attribute_list("class") else {}
            if tag.name not in _KEPT:
                tag.unwrap()
    header = "<tr><th></th><th>Column or rule</th><th>Expectation</th><th>Observed</th></tr>"
    body = " ".join("".join(map(str, rows)).split())
    # A rule is checked as a column that is blank in each row that keeps it.
    body = re.sub(r"(break this rule\.(?:\s|<[^>]*>)*)100% null", r"\1none does", body)
    return Markup(f"<table>{header}{body}</table>")
