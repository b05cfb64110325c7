"""Filling a day's gaps. Each model sees what was supplied, and what the models before it have added."""

from collections.abc import Callable, Sequence
from datetime import date

import pandas as pd

from zygos.reference import declarations, metering, offers, schedules, system
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine

Models = Sequence[tuple[str, Callable[[Tables, date], pd.DataFrame]]]
"""Each model, after the name of the table that it adds rows to."""

BEFORE_DISPATCH: Models = (
    ("system", system.crete_schedule),
    ("system", system.res_forecasts),
    ("system", system.import_schedules),
    ("system", system.measurements),
    ("requirements", system.requirements),
    ("declarations", declarations.availability),
    ("declarations", declarations.fixed_programmes),
    ("daily_limits", declarations.daily_limits),
    ("energy_offers", offers.energy_offers),
    ("capacity_offers", offers.capacity_offers),
    ("initial_conditions", declarations.initial_conditions),
    ("schedules", schedules.schedules),
)
AFTER_DISPATCH: Models = (("meters", metering.meters), ("afrr_signals", metering.afrr_signals))


def modelled_rows(models: Models, tables: Tables, day: date) -> dict[str, pd.DataFrame]:
    """Run `models` in order, and return only the rows that they added, by table."""
    known: dict[str, pd.DataFrame] = dict(tables)
    added: dict[str, pd.DataFrame] = {}
    for name, model in models:
        rows = model(known, day)
        known[name] = combine(INPUT_TABLES[name], [known[name], rows])
        added[name] = combine(INPUT_TABLES[name], [added.get(name, rows[:0]), rows])
    return added
