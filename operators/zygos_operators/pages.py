"""Zygos's pages in Airflow's API server. A plugin's routes are open to all unless they ask for the login themselves."""

import pkgutil
from datetime import date
from typing import Literal

from airflow.api_fastapi.core_api.security import requires_authenticated
from fastapi import Depends, FastAPI
from fastapi.responses import HTMLResponse, PlainTextResponse, Response

from zygos_models.errors import InputError
from zygos_operators.hooks import ZygosHook

_PAGES = {"report": "daily:daily_report", "checks": "data_docs:data_docs", "week": "week:week_page"}
app = FastAPI(dependencies=[Depends(requires_authenticated())], openapi_url=None)


@app.get("/{day}/{page}")
def show(day: date, page: Literal["report", "checks", "week"]) -> Response:
    """One of a day's pages, or a sentence on why there is none."""
    from zygos.store.database import connect

    with connect(ZygosHook().database_url()) as connection:
        try:
            return HTMLResponse(pkgutil.resolve_name(f"zygos.present.pages.{_PAGES[page]}")(connection, day))
        except InputError as error:
            return PlainTextResponse(str(error), 404)
