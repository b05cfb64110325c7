"""Zygos's routes in Airflow's API server. What draws a page is imported when it is first asked for."""

import pkgutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, Literal

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, PlainTextResponse, Response
from starlette.exceptions import HTTPException

from zygos.steps.day import DAILY_STEPS, MONTHLY_STEPS, PROVIDER_STEPS, WEEKLY_STEPS
from zygos_models.errors import InputError
from zygos_operators.access import User, UserOrScraper, require_right_to_read, wants_a_page
from zygos_operators.hooks import ZygosHook
from zygos_operators.watch import watching

_PAGES = {"report": "daily:daily_report", "checks": "data_docs:data_docs", "week": "week:week_page"}
_OF_A_DAY, _OF_A_WEEK = [*DAILY_STEPS, *PROVIDER_STEPS], [*WEEKLY_STEPS, *MONTHLY_STEPS]
_HEADINGS = {403: "Not allowed", 404: "Nothing to show", 503: "The database does not answer"}
app = FastAPI(openapi_url=None, lifespan=watching)


@app.get("/")
def overview(user: User, to: date | None = None) -> Response:
    """Days against steps, up to the day `to`, with what needs attention, the next gates and the feeds."""
    from zygos.present.pages.overview import overview_page

    with _database() as connection:
        require_right_to_read(user, _dags_behind(connection, _OF_A_DAY + _OF_A_WEEK))
        return _private(overview_page(connection, to))


@app.get("/metrics")
def metrics(user: UserOrScraper) -> Response:
    """For Prometheus."""
    from zygos.present.metrics import metrics as metrics_text

    with _database() as connection:
        if user is not None:
            require_right_to_read(user, _dags_behind(connection, _OF_A_DAY + _OF_A_WEEK))
        return PlainTextResponse(metrics_text(connection), media_type="text/plain; version=0.0.4")


@app.get("/{day}/{page}")
def show(user: User, day: date, page: Literal["report", "checks", "week"]) -> Response:
    """One of a day's pages, or a sentence on why there is none."""
    from zygos.present.pages.html import render
    from zygos.present.pages.navigation import served
    from zygos_models.calendar import monday_of

    if not 2000 <= day.year < 2100:
        raise HTTPException(404, f"{day} is no dispatch day.")
    with _database() as connection:
        behind = (_OF_A_WEEK, monday_of(day)) if page == "week" else (_OF_A_DAY, day)
        require_right_to_read(user, _dags_behind(connection, *behind))
        links = served(connection, day, page)
        try:
            return _private(pkgutil.resolve_name(f"zygos.present.pages.{_PAGES[page]}")(connection, day, links))
        except InputError as error:
            return _private(render("message", title=_HEADINGS[404], message=str(error), links=links), 404)


@app.exception_handler(HTTPException)
def refusal(request: Request, error: HTTPException) -> Response:
    """A page for a browser, and a line for a script."""
    if error.status_code not in _HEADINGS or not wants_a_page(request):
        return PlainTextResponse(error.detail, error.status_code, error.headers)
    from zygos.present.pages.html import render

    return _private(render("message", title=_HEADINGS[error.status_code], message=error.detail), error.status_code)


@app.exception_handler(RequestValidationError)
def wrong_address(request: Request, _: RequestValidationError) -> Response:
    """A day that is no date, or a page that there is not."""
    return refusal(request, HTTPException(404, f"A day is like 2026-04-29, and its pages are {', '.join(_PAGES)}."))


@contextmanager
def _database() -> Iterator[Any]:
    import psycopg2
    from airflow.sdk.exceptions import AirflowNotFoundException

    from zygos.store.database import DatabaseError, connect

    try:
        with connect(ZygosHook().database_url()) as connection:
            yield connection
    except (AirflowNotFoundException, DatabaseError, psycopg2.OperationalError, psycopg2.InterfaceError) as error:
        raise HTTPException(503, str(error).splitlines()[0]) from None


def _dags_behind(connection: Any, steps: Collection[str], day: date | None = None) -> set[str]:
    """Those that ran the steps. Where no record names one, the DAG that would run them by hand stands in."""
    from zygos.store.standing import dags_behind

    with connection, connection.cursor() as cursor:
        found = dags_behind(cursor, steps, day) or {None}
    return {dag_id or ("zygos_dispatch_day" if "ingest" in steps else "zygos_weekly") for dag_id in found}


def _private(page: str, status: int = 200) -> Response:
    """No cache may keep a page for the next user."""
    return HTMLResponse(page, status, {"Cache-Control": "no-store"})
