from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from tests.support.running import query
from zygos.store.bulk import copy_in, copy_out
from zygos.store.database import DatabaseError, connect
from zygos.tables import TABLES
from zygos.tables.frames import conform

SQL_TYPES = {
    "text": "text", "numbers": "text", "integer": "integer", "number": "double precision", "decimal": "numeric",
    "boolean": "boolean", "date": "date", "time": "timestamp with time zone",
}  # fmt: skip


def test_the_migrations_build_the_catalogue_s_tables(database_url):
    columns = query(
        database_url,
        "SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_schema IN ('zygos', 'zygos_input')",
    )
    built = {column for column in columns if column[0] in TABLES and column[1] != "run_id"}
    assert built == {
        (table.name, c.name, SQL_TYPES[c.type]) for table in TABLES.values() for c in table.stored_columns
    } | {(table.name, "day", "date") for table in TABLES.values() if table.is_4_second}


def test_first_connections_can_race(database_url):
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: query(database_url, "SELECT count(*) FROM zygos.run"), range(3))) == [[(0,)]] * 3


def test_a_newer_schema_is_left_alone(database_url):
    query(database_url, "UPDATE zygos.alembic_version SET version_num = '9999'")
    with pytest.raises(DatabaseError, match="newer Zygos"):
        query(database_url, "SELECT 1")


def test_values_come_back_exactly(database_url):
    names = ["NA", "\\.", "\\N", 'Ά "x", y', "x'); DROP TABLE zygos.run; --"]
    rows = {
        "day": date(2026, 4, 29),
        "period": 1,
        "start": pd.Timestamp("2026-04-28T22:00Z"),
        "entity": sorted(names),
        "basis": "supplied",
    }
    rows |= {"total_eur": Decimal("0.10"), "version": 1, "phase": "on", "dispatch_mw": 0.1 + 0.2}
    ((run_id,),) = query(
        database_url,
        "INSERT INTO zygos.run (day, step, state, code_version) VALUES (now(), '', 'running', '') RETURNING id",
    )
    with connect(database_url) as connection, connection.cursor() as cursor:
        for table in (TABLES["settlement"], TABLES["rtbm_dispatch"]):
            copy_in(cursor, table, pd.DataFrame(rows), run_id, rows["day"])
            assert copy_out(cursor, table, [run_id]).to_csv() == conform(table, pd.DataFrame(rows)).to_csv()


@pytest.mark.parametrize("url", ["postgresql://me:hunter2@[broken/db", "hunter2"])
def test_a_bad_url_does_not_show_its_password(url):
    with pytest.raises(DatabaseError) as refused:
        query(url, "SELECT 1")
    assert "hunter2" not in str(refused.value)
