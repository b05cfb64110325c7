"""The long series, which are stored in blocks behind views."""

from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.running import query
from tests.support.site import DAY
from zygos.runtime import backup
from zygos.runtime.postgres_programs import installed_binaries
from zygos.store.bulk import copy_in, copy_out
from zygos.store.database import DatabaseError, connect, open_connection
from zygos.tables import TABLES
from zygos.tables.frames import as_stored

SIGNALS = TABLES["afrr_signals"]
SHAPES = """
    SELECT table_schema || '.' || table_name, string_agg(quote_ident(column_name), ', ' ORDER BY ordinal_position),
        array_agg(data_type::text ORDER BY ordinal_position)
    FROM information_schema.columns WHERE table_schema IN ('zygos', 'zygos_input', 'zygos_views', 'public')
    AND table_name <> 'alembic_version' GROUP BY 1"""


def test_awkward_values_come_back_exactly_across_blocks_in_a_third_of_the_room(database_url):
    count, names = 45_000, ["NULL", "a,b", '{"x"}', "back\\slash\\", " Ά ", "two\nlines", "", None]
    rows = pd.DataFrame(
        {
            "entity": (names + ["SHOP"] * count)[:count],
            "time": pd.date_range("2026-04-28T22:00:00.000001Z", periods=count, freq="1s"),
            "scada_mw": np.r_[np.nan, np.inf, -0.0, 5e-324, np.random.default_rng(1).random(count - 4)],
            "origin": "supplied",
            "source": "site/signals.csv",
            "source_row": range(count),
        }
    )
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        copy_in(cursor, SIGNALS, rows, 1, DAY)
        copy_in(cursor, SIGNALS, rows[:0], 2, DAY)
        assert copy_out(cursor, SIGNALS, [1, 2]).to_csv() == as_stored(SIGNALS, rows).to_csv()
        cursor.execute("CREATE TABLE plain AS TABLE zygos_input.afrr_signals")
    assert query(database_url, "SELECT DISTINCT run_id, day FROM plain") == [(1, DAY)]
    sizes = "SELECT pg_total_relation_size('zygos_input.afrr_signals_block'), pg_total_relation_size('plain')"
    ((packed, plain),) = query(database_url, sizes)
    assert packed < plain / 3


def test_a_released_database_keeps_every_name_column_and_value_with_its_user_s_views_and_grants(database_url):
    def ask(statement):
        with closing(open_connection(database_url)) as connection, connection, connection.cursor() as cursor:
            cursor.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def digests(shapes):
        each = "SELECT '{0}', count(*), sum(hashtext(({1})::text)) FROM {0}"
        return sorted(ask(" UNION ALL ".join(each.format(name, listed) for name, listed in shapes)))

    dump = Path(__file__).with_name("dumps") / "0002.dump"
    backup._run(installed_binaries() / "pg_restore", database_url, "--no-owner", "--no-privileges", str(dump))
    ask(
        "CREATE VIEW public.mine AS SELECT entity, max(scada_mw) FROM zygos_input.afrr_signals GROUP BY 1;"
        "GRANT SELECT ON zygos_input.meters TO PUBLIC;"
        "CREATE MATERIALIZED VIEW public.frozen AS SELECT count(*) FROM zygos.afrr_cycle"
    )
    shapes = ask(SHAPES)
    columns = [(name, listed) for name, listed, _ in shapes]
    before = digests(columns)
    with pytest.raises(DatabaseError, match=r"cannot carry public\.frozen over"):
        query(database_url, "SELECT")
    assert ask("SELECT version_num FROM zygos.alembic_version") == [("0002",)]
    ask("DROP MATERIALIZED VIEW frozen")

    assert query(database_url, "SELECT has_table_privilege('public', 'zygos_input.meters', 'SELECT')") == [(True,)]
    assert digests(columns) == before
    packed = [name for name, _, _ in shapes if any(t.name in name for t in TABLES.values() if t.packed)]
    assert {"zygos_views.afrr_cycle", "zygos.afrr_cycle_2026_04", "zygos_input.meters"} <= set(packed)
    types = {name: kinds for name, _, kinds in ask(SHAPES)}
    assert [name for name, _, kinds in shapes if name in packed and types[name] != kinds] == []
