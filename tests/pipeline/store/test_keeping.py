"""The views, analysts' logins, and backups."""

from contextlib import closing
from pathlib import Path

import psycopg2
import pytest

from tests.support.running import query, run_day, stored, zygos
from tests.support.site import DAY, write_site
from zygos.present.export import EXPORTS
from zygos.steps.day import DAILY_STEPS, WRITER
from zygos.store.database import SCHEMA_REVISION, open_connection
from zygos.store.runs import Job
from zygos.tables import RESULT_TABLES

DAILY = [name for name in EXPORTS if WRITER.get(name, "ingest") in DAILY_STEPS]


@pytest.fixture(scope="module")
def job(new_database, tmp_path_factory):
    return run_day(new_database(), DAY, write_site(tmp_path_factory.mktemp("site")))


def test_every_result_has_a_view_with_a_comment_on_each_column(job):
    columns = query(
        job.database_url,
        "SELECT table_name, column_name, col_description(('zygos_views.' || table_name)::regclass, ordinal_position::int) "
        "FROM information_schema.columns WHERE table_schema = 'zygos_views'",
    )
    assert all(comment for _, _, comment in columns)
    assert {(view, name) for view, name, _ in columns if view != "step"} == {
        (table.name, name) for table in RESULT_TABLES.values() for name in (*table.names, "basis", "stale")
    }


def test_an_analyst_reads_the_views_and_nothing_else(job):
    url = zygos("analyst", "anna", ZYGOS_DATABASE_URL=job.database_url).stdout.strip()
    with closing(open_connection(url)) as connection, connection.cursor() as cursor:
        connection.autocommit = True
        cursor.execute("SET default_transaction_read_only TO off; SELECT sum(mfrr_eur) FROM settlement")
        assert cursor.fetchall() == [(5400,)]
        for statement in ("SELECT * FROM zygos.source_file", "DELETE FROM step", "CREATE TABLE t ()", "DROP VIEW dlmp"):
            with pytest.raises(psycopg2.errors.InsufficientPrivilege):
                cursor.execute(statement)
    assert "no analyst" in zygos("analyst", "zygos", ZYGOS_DATABASE_URL=job.database_url).stderr


def test_a_backup_restores_whole_and_only_into_an_empty_database(job, database_url, tmp_path):
    assert zygos("backup", tmp_path / "b", ZYGOS_DATABASE_URL=job.database_url).returncode == 0
    assert "in use" in zygos("restore", tmp_path / "b", ZYGOS_DATABASE_URL=job.database_url).stderr
    (tmp_path / "cut").write_bytes((tmp_path / "b").read_bytes()[:-5_000])
    assert "changed nothing" in zygos("restore", tmp_path / "cut", ZYGOS_DATABASE_URL=database_url).stderr
    assert zygos("restore", tmp_path / "b", ZYGOS_DATABASE_URL=database_url).returncode == 0
    assert [name for name in DAILY if not stored(job, name).equals(stored(Job(database_url, DAY), name))] == []


@pytest.mark.parametrize("dump", sorted(Path(__file__).with_name("dumps").glob("*.dump")), ids=lambda path: path.stem)
def test_a_stored_dump_upgrades_whole(dump, database_url, tmp_path):
    """Each holds the small site's day. Beside it are the numbers of rows that Postgres counted before the dump."""
    assert zygos("restore", dump, ZYGOS_DATABASE_URL=database_url).returncode == 0
    assert query(database_url, "SELECT version_num FROM zygos.alembic_version") == [(SCHEMA_REVISION,)]
    counts = dict(line.split() for line in dump.with_suffix(".rows").read_text().splitlines())
    assert {table: str(query(database_url, f"SELECT count(*) FROM {table}")[0][0]) for table in counts} == counts
    assert query(database_url, "SELECT sum(mfrr_eur), sum(total_eur) FROM zygos_views.settlement WHERE NOT stale") == [
        (5400, 0)
    ]
    assert (
        "90"
        in zygos("explain", "--day", DAY, "--entity", "GAS", "--period", 41, ZYGOS_DATABASE_URL=database_url).stdout
    )
    assert set(stored(run_day(database_url, DAY, write_site(tmp_path)), "settlement")["version"]) == {1}
