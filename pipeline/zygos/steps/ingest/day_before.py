"""What a day takes over from earlier stored days: the last valid offers, and the state at midnight."""

from collections.abc import Callable
from datetime import timedelta

import pandas as pd

from zygos.market.missing import entities_without
from zygos.sources.users.offers import OFFER_TABLES
from zygos.store.archive import mark_stale
from zygos.store.records import select_records
from zygos.store.runs import Run, StoredTables
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import Tables, combine, conform
from zygos.tables.spec import CARRIED_OVER
from zygos_models import calendar

# A demo day has no input files, and hands nothing on.
_REAL = "state = 'current' AND inputs <> '{}'"


def with_stored_offers(run: Run, tables: Tables) -> dict[str, pd.DataFrame]:
    """The offer tables, with the supplied offers of the latest earlier day for which the files have none."""
    with run.connection, run.connection.cursor() as cursor:
        latest = (
            f"id = (SELECT id FROM zygos.run WHERE step = 'ingest' AND day < %s AND {_REAL} ORDER BY day DESC LIMIT 1)"
        )
        earlier = select_records(cursor, latest, run.day)
    stored = StoredTables(run.connection, [record.id for record in earlier])
    combined = {}
    for name in OFFER_TABLES:
        rows = stored[name]
        rows = rows[(rows["origin"] == "supplied") & ~rows["day"].isin(tables[name]["day"])]
        combined[name] = combine(INPUT_TABLES[name], [tables[name], rows])
    return combined


def with_closing_state(run: Run, tables: Tables, await_day_before: Callable[[], None]) -> pd.DataFrame:
    """The initial conditions, with the day before's closing state for each unit that has no supplied data."""
    day_before, given = run.day - timedelta(days=1), tables["initial_conditions"]
    scada = tables["unit_scada"]
    if run.settings.allow_modelled and (scada["end"] == calendar.day_start(run.day)).any():
        return given  # The measured last hour says more than a schedule does.
    if not (lacking := entities_without(tables, run.day, "initial_conditions")):
        return given
    await_day_before()
    with run.connection, run.connection.cursor() as cursor:
        earlier = select_records(cursor, f"step = 'isp' AND day = %s AND {_REAL}", day_before)
    closing = StoredTables(run.connection, [record.id for record in earlier])["isp_closing_state"]
    closing = closing[closing["entity"].isin(lacking)]
    carried = closing.assign(day=run.day, origin=closing["basis"], source=f"{CARRIED_OVER}{day_before}")
    return combine(INPUT_TABLES["initial_conditions"], [given, carried])


def hand_on(run: Run, closing: pd.DataFrame) -> None:
    """Mark the next day as stale, if it started from another closing state of this one."""
    next_day, source = run.day + timedelta(days=1), f"{CARRIED_OVER}{run.day}"
    with run.connection, run.connection.cursor() as cursor:
        later = select_records(cursor, f"step = 'ingest' AND day = %s AND {_REAL}", next_day)
    table = INPUT_TABLES["initial_conditions"]
    taken = StoredTables(run.connection, [record.id for record in later])[table.name]
    taken = taken[taken["source"] == source]
    now = conform(table, closing.assign(day=next_day)).set_index("entity").reindex(taken["entity"])
    columns = [name for name in table.names if name != "entity"]
    if len(taken) and not now[columns].equals(taken.set_index("entity")[columns]):
        with run.connection, run.connection.cursor() as cursor:
            mark_stale(cursor, [next_day], f"a new closing state of {run.day}")
