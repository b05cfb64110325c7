"""Removing what superseded runs left behind: inputs that were never validated, checks' results, and raw files.

No run record, current result or delivery is removed, nor a settlement version, nor anything of the runs behind one.
"""

from datetime import datetime

from psycopg2 import sql
from psycopg2.extensions import cursor as Cursor

from zygos.store.bulk import storage
from zygos.store.evidence import FILES_LOCK
from zygos.store.records import close_interrupted
from zygos.tables import INPUT_TABLES

# A record's `upstream` names every run of its day that it rests on, not only the nearest.
_KEPT_RUNS = """
    WITH version AS (SELECT day, record FROM zygos.settlement_version),
    needed AS (
        SELECT id, upstream FROM zygos.run r
        WHERE state IN ('current', 'running') OR coalesce(finished, started) >= %(before)s
            OR id IN (SELECT record FROM version UNION ALL SELECT record FROM zygos.isp_run)
            -- What `zygos checks` shows, and inputs that may yet be validated.
            OR id IN (SELECT max(id) FROM zygos.run WHERE step = 'validate' GROUP BY day)
            OR state = 'staged' AND NOT EXISTS (
                SELECT FROM zygos.run WHERE day = r.day AND step = 'ingest' AND state = 'current' AND id > r.id)
            -- A version also rests on its day's earlier ISP and real-time runs, and on how the day before ended.
            OR state = 'replaced' AND step IN ('isp', 'rtbm', 'afrr') AND EXISTS (
                SELECT FROM version WHERE day IN (r.day, r.day + 1) AND record > r.id)
    )
    SELECT id FROM needed UNION SELECT value::bigint FROM needed, jsonb_each_text(upstream)"""


def prune_intermediates(cursor: Cursor, before: datetime) -> dict[str, int]:
    """Of runs that ended before then, in the cursor's transaction. Returns how many of each kind went."""
    close_interrupted(cursor)
    # No validation is published on these days meanwhile, which would make their staged inputs current.
    cursor.execute(
        "SELECT pg_advisory_xact_lock(hashtext('zygos day'), day - date '0001-01-01' + 1) "
        "FROM (SELECT DISTINCT day FROM zygos.run WHERE state = 'staged' AND started < %s ORDER BY day) days",
        (before,),
    )
    cursor.execute(
        f"SELECT id FROM zygos.run WHERE id NOT IN ({_KEPT_RUNS})",
        {"before": before},
    )
    superseded = [run_id for (run_id,) in cursor.fetchall()]
    return {
        "inputs that were staged and never validated": _abandoned_inputs(cursor, superseded),
        "superseded validations' results": _validations(cursor, superseded),
        "raw files of superseded runs": _raw_files(cursor, superseded),
    }


def _abandoned_inputs(cursor: Cursor, superseded: list[int]) -> int:
    cursor.execute(
        "UPDATE zygos.run SET state = 'replaced' WHERE state = 'staged' AND id = ANY(%s) RETURNING id", (superseded,)
    )
    abandoned = [run_id for (run_id,) in cursor.fetchall()]
    for table in INPUT_TABLES.values():
        cursor.execute(sql.SQL("DELETE FROM {} WHERE run_id = ANY(%s)").format(storage(table)), (abandoned,))
    return len(abandoned)


def _validations(cursor: Cursor, superseded: list[int]) -> int:
    cursor.execute(
        "WITH results AS (DELETE FROM zygos.validation WHERE run_id = ANY(%(runs)s) RETURNING run_id), "
        "findings AS (DELETE FROM zygos.finding WHERE run_id = ANY(%(runs)s) RETURNING run_id) "
        "TABLE results UNION TABLE findings",
        {"runs": superseded},
    )
    return cursor.rowcount


def _raw_files(cursor: Cursor, superseded: list[int]) -> int:
    """An ingest names its files only as it ends. So while one is under way, all files stay until the next time."""
    cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", (FILES_LOCK,))
    cursor.execute(
        "WITH kept AS (SELECT id FROM zygos.run EXCEPT SELECT unnest(%s::bigint[])) "
        "DELETE FROM zygos.source_file WHERE sha256 IN ("
        " SELECT sha256 FROM zygos.source_file EXCEPT SELECT sha256 FROM zygos.delivery"
        " EXCEPT SELECT value FROM kept JOIN zygos.run USING (id), jsonb_each_text(inputs) WHERE step = 'ingest'"
        ") AND NOT EXISTS (SELECT FROM zygos.run WHERE step = 'ingest' AND state = 'running')",
        (superseded,),
    )
    return cursor.rowcount
