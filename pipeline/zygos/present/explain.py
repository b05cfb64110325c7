"""One entity's settlement in one period, traced to its inputs, formulas and rules."""

from datetime import date

from psycopg2.extensions import connection as Connection

from zygos.present.traces.market import MarketTrace
from zygos.present.traces.provider import ProviderTrace
from zygos.settings import Settings
from zygos.steps.records import DayResults, is_stale
from zygos.store.records import current_records
from zygos.store.runs import stored_day
from zygos.tables.frames import Tables
from zygos_models.errors import InputError
from zygos_models.settlement.amounts import AMOUNTS


def explain(connection: Connection, day: date, entity: str, period: int) -> str:
    """The `explanation` of a stored day."""
    with connection, connection.cursor() as cursor:
        current = current_records(cursor, day)
    if "settlement" not in current:
        raise InputError(f"{day} has not been settled; `zygos run` does that")
    record = current["settlement"]
    if is_stale(record, current):
        raise InputError(f"an earlier step of {day} has been run again since its settlement; run the day to its end")
    return explanation(stored_day(connection, day), entity, period)


def explanation(results: DayResults, entity: str, period: int) -> str:
    """Plain text, in which every step of the working names its rule, or says that it is assumed."""
    record = results.current["settlement"]
    return traced(results.tables, results.day, Settings.parse(record.settings), entity, period, record.id)


def traced(tables: Tables, day: date, settings: Settings, entity: str, period: int, run_id: int | None = None) -> str:
    """The explanation from a day's tables. Without a `run_id`, they were computed for the purpose."""
    settlement = tables["settlement"]
    if entity not in set(settlement["entity"]):
        raise InputError(
            f"{entity!r} is not settled on {day}; choose from {', '.join(sorted(set(settlement['entity'])))}"
        )
    if period not in set(settlement["period"]):
        raise InputError(f"{day} has periods 1 to {settlement['period'].max()}, not {period}")
    trace = (ProviderTrace if settings.provider else MarketTrace)(tables, entity, period, settings.rules_on(day))
    row = trace.row
    made = f"Version {row['version']}, run {run_id}," if run_id else "Computed"
    lines = [
        (
            f"{entity} ({row['kind']}, provider {row['provider']}), {day} period {period}, "
            f"from {row['start']:%Y-%m-%dT%H:%MZ}"
        ),
        f"{made} on {row['basis']} inputs. Not IPTO's official settlement.",
        "Upward is positive, and a positive amount is a credit.",
    ]
    sections = {
        "Inputs": trace.inputs,
        "Balancing energy": trace.energy,
        "Imbalance": trace.imbalance,
        "Capacity": trace.capacity,
        "Uplift": trace.uplift,
    }
    for heading, section in sections.items():
        if body := list(section()):
            lines += ["", heading, *(f"  {line}" for line in body)]
    terms = " + ".join(str(row[name]) for name in AMOUNTS if row.get(name)).replace("+ -", "− ") or "0.00"
    lines += ["", f"Total = {terms} = {row['total_eur']} €" if "total_eur" in row else "The total is blank."]
    lines += [f"Lacking: {row['missing']}."] if "missing" in row else []
    lines += [f"On assumed rules: {row['assumed'].replace(' ', ', ')}."] if "assumed" in row else []
    return "\n".join(lines)
