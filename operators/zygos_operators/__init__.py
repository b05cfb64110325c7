"""The Zygos provider for Airflow: thin operators over `zygos.steps`, with their hooks, timetable and pages."""

from importlib.metadata import version
from typing import Any


def get_provider_info() -> dict[str, Any]:
    """What Airflow shows under Admin, Providers."""
    return {
        "package-name": "zygos",
        "name": "Zygos",
        "description": "Operators for Greece's electricity balancing market.",
        "versions": [version("zygos")],
        "connection-types": [{"connection-type": "entsoe", "hook-class-name": "zygos_operators.hooks.EntsoeHook"}],
        "extra-links": [f"zygos_operators.links.{name}Link" for name in ("Report", "Checks", "Week")],
        "notifications": ["zygos_operators.notifier.FailureNotifier"],
    }
