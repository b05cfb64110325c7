"""Buttons on a task's page that open Zygos's pages for its day."""

from typing import Any
from urllib.parse import urlsplit

from airflow.sdk import BaseOperatorLink
from airflow.sdk.configuration import conf


def base_path() -> str:
    """The path under which Airflow is served, without its last slash."""
    return urlsplit(conf.get("api", "base_url", fallback="") or "").path.rstrip("/")


class _PageLink(BaseOperatorLink):
    page: str

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        return f"{conf.get('api', 'base_url', fallback='').rstrip('/')}/zygos/{operator.day}/{self.page}"


class ReportLink(_PageLink):
    """To the daily report."""

    name, page = "Daily report", "report"


class ChecksLink(_PageLink):
    """To the day's Data Docs."""

    name, page = "Validation results", "checks"


class WeekLink(_PageLink):
    """To the week's standing, notices and statements."""

    name, page = "Weekly documents", "week"
