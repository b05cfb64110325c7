"""What Airflow loads into each of its processes: the timetable, the listener, and for the API server the pages."""

from typing import Any

from airflow.plugins_manager import AirflowPlugin

from zygos_operators import notes
from zygos_operators.days import DispatchDays
from zygos_operators.links import base_path

_SCALES = (
    "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24' fill='none' stroke='%23808a99' "
    "stroke-width='2' stroke-linejoin='round'%3E"
    "%3Cpath d='M12 3v18M7 21h10M5 6h14M5 6l-4 9h8zM19 6l-4 9h8z'/%3E%3C/svg%3E"
)


class ZygosPlugin(AirflowPlugin):
    """Registered by the package's entry point."""

    name = "zygos"
    timetables = [DispatchDays]  # noqa: RUF012
    listeners = [notes]  # noqa: RUF012
    external_views = [  # noqa: RUF012
        {"name": "Zygos", "href": f"{base_path()}/zygos/", "destination": "nav", "url_route": "zygos", "icon": _SCALES}
    ]

    @property
    def fastapi_apps(self) -> list[Any]:  # type: ignore[override]
        """Imported only when the API server asks, so that other processes start sooner."""
        from zygos_operators.pages import app

        return [{"app": app, "url_prefix": "/zygos", "name": "Zygos"}]
