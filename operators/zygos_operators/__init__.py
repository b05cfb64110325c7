"""The Zygos provider for Airflow: thin operators over `zygos.steps`, and the hook that finds the database."""

from importlib.metadata import version
from typing import Any


def get_provider_info() -> dict[str, Any]:
    """What Airflow shows under Admin, Providers."""
    return {
        "package-name": "zygos",
        "name": "Zygos",
        "description": "Operators for Greece's electricity balancing market.",
        "versions": [version("zygos")],
    }
