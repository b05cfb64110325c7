"""A new site's folder: its settings, all commented out, and an empty file for each table."""

import json
from collections.abc import Iterator
from typing import Any

from zygos.settings import Settings
from zygos.tables import INPUT_TABLES

_NEEDED = ("entities", "system", "schedules", "energy_offers", "initial_conditions", "meters")
_SECTIONS = {
    "files": "For files that could be read two ways. Unset, such a file is refused with the name of the key.",
    "feeds": "What the DAGs fetch before they read this folder. ENTSO-E needs a token.",
    "isp": "The scheduling process: the gap to prove, and how long it may take.",
    "feasibility": "The checks on market schedules.",
    "rtbm": "The real-time market. Keep its penalties, in €/MWh, above your dearest offer.",
    "afrr": "The simulated aFRR controller.",
    "qf": "aFRR quality factors.",
    "dlmp": "Nodal prices, for a site with a grid.",
    "dlmp.ordc": "The reserve demand curve, where the ordc_curves table has none.",
}
_EXAMPLES = {
    "timezone": "Europe/Athens", "repeated_hour": "in_order", "date_order": "day_first", "decimal_mark": ",",
    "encoding": "cp1253", "scada_folder": "scada", "start_from": "scada", "entsoe": ["load_forecast", "prices"],
}  # fmt: skip


def site_files() -> dict[str, str]:
    """The text of each file that `zygos init` writes, by its path in the folder."""
    files = {"settings.toml": "\n".join(_settings()) + "\n"}
    lines = [
        "# A Zygos site\n",
        "Fill the tables at the top, and any in `optional/`; or put files of any name with those headers here.",
        "Until `entities.csv` has rows, days run on the built-in reference site. Optional columns can be left out.\n",
    ]
    for table in (table for table in INPUT_TABLES.values() if not table.derived):
        name = f"{'' if table.name in _NEEDED else 'optional/'}{table.name}.csv"
        files[name] = ",".join(table.names) + "\n"
        lines.append(f"- `{name}`: {table.meaning} Needs {', '.join(c.name for c in table.columns if c.required)}.")
    return files | {"README.md": "\n".join(lines) + "\n"}


def _settings() -> Iterator[str]:
    yield "# Every key is optional. Remove its # to set it. The values are the defaults, unless marked as examples.\n"
    yield "# Whether inputs that nobody supplied are modelled. With your own entities they are not."
    yield "# allow_modelled = false"
    for section, comment in _SECTIONS.items():
        values: Any = Settings().model_dump(mode="json")
        for part in section.split("."):
            values = values[part]
        yield f"\n# {comment}\n[{section}]"
        for key, value in values.items():
            if key in _EXAMPLES:
                yield f"# {key} = {json.dumps(_EXAMPLES[key])}  # an example"
            elif isinstance(value, str | int | float):
                yield f"# {key} = {json.dumps(value)}"
