"""The templates, which escape whatever they are given."""

from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined


def _figure(value: Any, digits: int = 2) -> str:
    return "–" if pd.isna(value) else f"{value + 0:,.{digits}f}".replace("-", "−")


def render(template: str, **values: Any) -> str:
    """A template's page, with every value escaped."""
    environment = Environment(
        loader=PackageLoader("zygos.present.pages"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["figure"] = _figure
    return environment.get_template(f"{template}.html").render(**values)
