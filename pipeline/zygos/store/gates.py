"""Which gates the timetable owed, and when each was met.

A gate is owed only while its DAG is switched on. That is kept here, and not asked of Airflow, so that a gate shows as
missed when Airflow itself is down.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from psycopg2.extensions import cursor as Cursor

from zygos.steps.gates import GATES, Gate
from zygos_models import calendar

_LOOKS_AHEAD = timedelta(days=7)
_FIRST_MET = """
    SELECT day, gate, min(met) FROM (
        SELECT day, gate, met FROM zygos.gate
        UNION ALL SELECT i.day, i.isp_run, r.finished FROM zygos.isp_run i JOIN zygos.run r ON r.id = i.record
        UNION ALL SELECT day, step, finished FROM zygos.run WHERE state IN ('current', 'replaced')
            AND (step = 'settlement' OR step = 'statements' AND finished >= day + 7)
    ) results GROUP BY day, gate"""


@dataclass(frozen=True)
class Owed:
    """One gate of one day."""

    gate: Gate
    day: date
    met: datetime | None
    """When its result was first stored."""

    @property
    def due(self) -> datetime:
        """Its deadline."""
        return self.gate.due(self.day)

    def is_late(self, now: datetime) -> bool:
        """Whether the deadline passed without the result, which may have come since."""
        return (self.met or now) > self.due


def note_switches(cursor: Cursor, switched_on: Collection[str], now: datetime) -> None:
    """Record that these DAGs are on, and all others off."""
    dag_ids = list(switched_on)
    cursor.execute("UPDATE zygos.switched_on SET until = %s WHERE until IS NULL AND dag_id <> ALL(%s)", (now, dag_ids))
    cursor.execute(
        "INSERT INTO zygos.switched_on SELECT name, %s FROM unnest(%s::text[]) name "
        "WHERE NOT EXISTS (SELECT FROM zygos.switched_on WHERE dag_id = name AND until IS NULL)",
        (now, dag_ids),
    )


def owed_gates(cursor: Cursor, now: datetime) -> list[Owed]:
    """Each gate whose DAG was on from the start of its run to its deadline, up to a week ahead, by deadline."""
    cursor.execute("SELECT dag_id, since, until FROM zygos.switched_on")
    if not (spells := cursor.fetchall()):
        return []
    cursor.execute(_FIRST_MET)
    met = {(day, name): when for day, name, when in cursor.fetchall()}
    owed = [
        Owed(gate, day, met.get((day, gate.name)))
        for dag_id, since, until in spells
        for gate in GATES.values()
        if gate.dag_id == dag_id
        for day in _days_opened(gate, since, until or now + _LOOKS_AHEAD)
        if until is None or gate.due(day) <= until
    ]
    return sorted(owed, key=lambda each: each.due)


def _days_opened(gate: Gate, since: datetime, until: datetime) -> Iterator[date]:
    day = calendar.day_of(since) + timedelta(days=gate.days_ahead)
    while (opens := gate.opens(day)) <= until:
        if opens >= since and not (gate.weekly and day.weekday()):
            yield day
        day += timedelta(days=1)


def remember_met(cursor: Cursor) -> None:
    """Keep when each ISP run was first published. A repeat withdraws it from `isp_run`, but does not make it late."""
    cursor.execute(
        "INSERT INTO zygos.gate (day, gate, met) SELECT i.day, i.isp_run, r.finished "
        "FROM zygos.isp_run i JOIN zygos.run r ON r.id = i.record "
        "LEFT JOIN zygos.gate g ON (g.day, g.gate) = (i.day, i.isp_run) WHERE g.met IS NULL AND i.isp_run = ANY(%s) "
        "ON CONFLICT (day, gate) DO UPDATE SET met = excluded.met",
        (list(GATES),),
    )


def late_and_untold(cursor: Cursor, now: datetime) -> list[Owed]:
    """The late gates of which nobody has been told."""
    cursor.execute("SELECT day, gate FROM zygos.gate WHERE told IS NOT NULL")
    told = set(cursor.fetchall())
    return [owed for owed in owed_gates(cursor, now) if owed.is_late(now) and (owed.day, owed.gate.name) not in told]


def mark_told(cursor: Cursor, gates: Iterable[Owed], now: datetime) -> None:
    """So that nobody is told of these again."""
    cursor.executemany(
        "INSERT INTO zygos.gate (day, gate, told) VALUES (%s, %s, %s) "
        "ON CONFLICT (day, gate) DO UPDATE SET told = excluded.told",
        [(owed.day, owed.gate.name, now) for owed in gates],
    )


def takes_the_watch(cursor: Cursor) -> bool:
    """Whether this transaction is the one that looks at the gates. Several API servers may try at once."""
    cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext('zygos gates'))")
    return cursor.fetchall()[0][0]
