"""A new site's folder: its settings, and a template for each table."""

import json
from collections.abc import Iterator
from importlib import resources
from typing import Any

from zygos.reference.example_rows import template
from zygos.settings import Settings
from zygos.tables import INPUT_TABLES, Table
from zygos.tables.inputs.provider import PROVIDER_INPUTS
from zygos.tables.spec import EXAMPLE_MARK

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
_ABOUT_EXAMPLES = f"A row that begins with `{EXAMPLE_MARK}` shows the form, and is not read."
_PROVIDER_README = f"""# A provider's books

The tables at the top hold an invented day, at invented prices. Try it from this folder:

    zygos settle . --day 2026-04-29
    zygos reconcile . --day 2026-04-29 --out objection

Then put your own rows in place of the example's, and delete `made_up_prices.csv`. Add IPTO's IMBABE workbooks, or let
`zygos up --site .` fetch them: switch on the DAG `zygos_provider_update`, and put each new file in `drop/`.
{_ABOUT_EXAMPLES}
"""
_PROVIDER_SETTINGS = """provider = true

[feeds]
ipto = true  # The DAGs fetch IPTO's prices.

[files]
# timezone = "Europe/Athens"  # Of times without a UTC offset.

# A statement in another layout:
# [[files.map]]
# file = "statement_*.csv"
# table = "received_statements"
# columns = { day = "Date", period = "ISP", entity = "BSE", mfrr_eur = "mFRR amount" }

# The regulator's parameters of the non-compliance charges. Without them there are quantities and no amounts.
# These figures are invented.
# [[charges.infeasible_schedule]]
# from_day = 2025-10-01
# unit_eur_per_mwh = { any = 20 }
# surcharge = { 1 = 0, 5 = 0.5 }
"""


def site_files() -> dict[str, str]:
    """The text of each file that `zygos init` writes, by its path in the folder."""
    files = {"settings.toml": "\n".join(_settings()) + "\n"}
    lines = [
        "# A Zygos site\n",
        "Fill the tables at the top, and any in `optional/`; or put files of any name with those headers here.",
        "Until `entities.csv` has rows, days run on the built-in reference site. Optional columns can be left out.",
        f"{_ABOUT_EXAMPLES}\n",
    ]
    for table in (table for table in INPUT_TABLES.values() if not table.derived):
        name = f"{'' if table.name in _NEEDED else 'optional/'}{table.name}.csv"
        files[name] = template(table)
        lines.append(_described(name, table))
    return files | {"README.md": "\n".join(lines) + "\n"}


def provider_files() -> dict[str, str]:
    """Those of `zygos init --provider`: a worked example day, and a template for each further table of a provider."""
    example = resources.files("zygos.reference") / "provider_example"
    files = {file.name: file.read_text(encoding="utf-8") for file in example.iterdir()}
    lines = [_PROVIDER_README]
    for table in (INPUT_TABLES[name] for name in PROVIDER_INPUTS):
        name = f"{table.name}.csv" if f"{table.name}.csv" in files else f"optional/{table.name}.csv"
        files.setdefault(name, template(table))
        lines.append(_described(name, table))
    drop = "Put new and corrected files here. Where two have the same row, the later in order of name wins.\n"
    return files | {"settings.toml": _PROVIDER_SETTINGS, "README.md": "\n".join(lines) + "\n", "drop/README.md": drop}


def _described(name: str, table: Table) -> str:
    return f"- `{name}`: {table.meaning} Needs {', '.join(c.name for c in table.columns if c.required)}."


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
