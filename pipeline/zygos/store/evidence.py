"""What is kept beside the run records: the raw files, and what validation found in them."""

from collections.abc import Iterable, Mapping
from typing import Any

from psycopg2.extensions import connection as Connection
from psycopg2.extensions import cursor as Cursor
from psycopg2.extras import Json, execute_values

from zygos.sources.text.document import Document
from zygos.validation.checks import Finding

FILES_LOCK = "zygos files"
"""Shared by all who keep files, so that pruning removes none that one of them has just found to be there."""


def keep_files(cursor: Cursor, documents: Iterable[Document]) -> None:
    """Once per checksum."""
    cursor.execute("SELECT pg_advisory_xact_lock_shared(hashtext(%s))", (FILES_LOCK,))
    for document in sorted(documents, key=lambda document: document.sha256):
        cursor.execute("SELECT 1 FROM zygos.source_file WHERE sha256 = %s", (document.sha256,))
        if not cursor.fetchall():
            cursor.execute(
                "INSERT INTO zygos.source_file (sha256, name, content) VALUES (%s, %s, %s) ON CONFLICT DO NOTHING",
                (document.sha256, document.name, document.content),
            )


def kept_content(cursor: Cursor, sha256: str) -> bytes:
    """The bytes of a file that was kept."""
    cursor.execute("SELECT content FROM zygos.source_file WHERE sha256 = %s", (sha256,))
    return bytes(cursor.fetchall()[0][0])


def keep_results(connection: Connection, run_id: int, results: Mapping[str, Any]) -> None:
    """Great Expectations' own result of each suite."""
    with connection, connection.cursor() as cursor:
        rows = [(run_id, suite, Json(result)) for suite, result in results.items()]
        execute_values(cursor, "INSERT INTO zygos.validation (run_id, suite, result) VALUES %s", rows)


def keep_findings(connection: Connection, run_id: int, ingest_run: int, findings: list[Finding]) -> None:
    """A blocking finding also rejects the staged inputs."""
    rows = [(run_id, f.table, f.check, f.blocks, f.source, f.source_row, f.cause, f.cells) for f in findings]
    with connection, connection.cursor() as cursor:
        execute_values(
            cursor,
            "INSERT INTO zygos.finding (run_id, table_name, check_name, blocks, source, source_row, cause, cells) "
            "VALUES %s",
            rows,
        )
        if any(finding.blocks for finding in findings):
            cursor.execute("UPDATE zygos.run SET state = 'rejected' WHERE id = %s AND state = 'staged'", (ingest_run,))
