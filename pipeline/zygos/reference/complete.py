"""Filling a day's gaps. Each model sees what was supplied, and what the models before it have added."""

from collections.abc import Callable, Sequence
from datetime import date

import pandas as pd

from zygos.reference import capacity, declarations, demo, metering, offers, schedules, system, volumes
from zygos.reference.costs import Costs
from zygos.reference.site import is_reference_fleet
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine

Models = Sequence[tuple[str, Callable[[Tables, date], pd.DataFrame]]]
"""Each model, after the name of the table that it adds rows to."""

BEFORE_DISPATCH: Models = (
    ("system", system.crete_schedule),
    ("system", system.res_as_sold),
    ("system", system.res_forecasts),
    ("system", system.import_schedules),
    ("system", system.measurements),
    ("system", system.measured_imports),
    ("system", system.short_term_forecasts),
    ("requirements", system.requirements),
    ("declarations", declarations.availability),
    ("declarations", declarations.fixed_programmes),
    ("schedules", demo.unfollowable_schedule),
    ("schedules", volumes.schedules),
    ("initial_conditions", declarations.initial_conditions),
    ("schedules", schedules.schedules),
    ("daily_limits", declarations.daily_limits),
    ("energy_offers", offers.energy_offers),
    ("capacity_offers", capacity.capacity_offers),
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


def fallbacks(tables: Tables, added: Tables, day: date) -> list[str]:
    """A note for each public input that the `added` rows would have rested on, had a file given it."""
    notes = []
    if len(added["energy_offers"]) or len(added["capacity_offers"]):
        series = combine(INPUT_TABLES["system"], [tables["system"], added["system"]])
        notes += Costs({**tables, "system": series}, day).fallbacks
    if len(added["schedules"]) and is_reference_fleet(tables) and not demo.is_demo(tables):
        notes += volumes.fallbacks(tables, added["schedules"], day)
    return notes
