"""What Airflow loads into each of its processes: the timetable, and for the API server, Zygos's pages."""

from typing import Any

from airflow.plugins_manager import AirflowPlugin

from zygos_operators.days import DispatchDays


class ZygosPlugin(AirflowPlugin):
    name = "zygos"
    timetables = [DispatchDays]  # noqa: RUF012

    @property
    def fastapi_apps(self) -> list[Any]:  # type: ignore[override]
        from zygos_operators.pages import app

        return [{"app": app, "url_prefix": "/zygos", "name": "Zygos"}]
