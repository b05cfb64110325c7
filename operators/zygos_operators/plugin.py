"""What Airflow loads into each of its processes: the timetable, and for the API server, Zygos's pages."""

from typing import Any

from airflow.plugins_manager import AirflowPlugin

from zygos_operators.days import DispatchDays


class ZygosPlugin(AirflowPlugin):
    """Registered by the package's entry point."""

    name = "zygos"
    timetables = [DispatchDays]  # noqa: RUF012

    @property
    def fastapi_apps(self) -> list[Any]:  # type: ignore[override]
        """Imported only when the API server asks, so that other processes start sooner."""
        from zygos_operators.pages import app

        return [{"app": app, "url_prefix": "/zygos", "name": "Zygos"}]
