"""The long series are stored in blocks of arrays, behind views with the names and columns that their tables had."""

from typing import Any

from alembic import op

from zygos.store.database import DatabaseError

revision = "0011"
down_revision = "0010"

_SERIES = (
    *("zygos.afrr_cycle", "zygos.afrr_set_point"),
    *("zygos_input.afrr_signals", "zygos_input.area_signals", "zygos_input.meters"),
)
_BLOCK_ROWS = 20_000
# The planner expects 10 rows of `unnest`, and would join two series row by row. STRICT keeps this from being inlined.
_UNPACK = f"""
    CREATE FUNCTION zygos.unpack(anyarray) RETURNS SETOF anyelement
    LANGUAGE sql STRICT IMMUTABLE PARALLEL SAFE ROWS {_BLOCK_ROWS} AS 'SELECT pg_catalog.unnest($1)'"""


def upgrade() -> None:
    cursor = op.get_bind().connection.cursor()
    cursor.execute(_UNPACK)
    for table in _SERIES:
        months = _rows(
            cursor,
            "SELECT format('%%s.%%I', relnamespace::regnamespace, relname) FROM pg_inherits "
            "JOIN pg_class ON oid = inhrelid WHERE inhparent = %s::regclass",
            table,
        )
        replaced = [table, *(month for (month,) in months)]
        to_repeat = _views_on(cursor, replaced) + _grants_on(cursor, replaced)
        view = _pack(cursor, table)
        for name in replaced:
            cursor.execute(f"ALTER TABLE {name} RENAME TO {name.partition('.')[2]}_unpacked")
        cursor.execute(f"CREATE VIEW {table} AS {view}")
        for month in replaced[1:]:  # A query may name a month's partition.
            first = f"date '{month[-7:].replace('_', '-')}-01'"
            in_month = f"day >= {first} AND day < {first} + interval '1 month'"
            cursor.execute(f"CREATE VIEW {month} AS SELECT * FROM {table} WHERE {in_month}")
        for statement in to_repeat:
            cursor.execute(statement)
        cursor.execute(f"DROP TABLE {table}_unpacked")


def _rows(cursor: Any, query: str, *values: object) -> list[Any]:
    cursor.execute(query, values)
    return cursor.fetchall()


def _pack(cursor: Any, table: str) -> str:
    """Make and fill the table of blocks, a run at a time. Returns the query that gives its rows back."""
    columns = dict(
        _rows(
            cursor,
            "SELECT quote_ident(attname), format_type(atttypid, atttypmod) FROM pg_attribute "
            "WHERE attrelid = %s::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
            table,
        )
    )
    shared = [name for name in columns if name in ("run_id", "day")]
    packed = [name for name in columns if name not in shared]
    definitions = [f"{name} {columns[name]}{'[]' * (name in packed)} NOT NULL" for name in shared + packed]
    cursor.execute(f"CREATE TABLE {table}_block ({', '.join(definitions)})")
    for name in shared:
        cursor.execute(f"CREATE INDEX ON {table}_block ({name})")
    for (run_id,) in _rows(cursor, f"SELECT DISTINCT run_id FROM {table} ORDER BY 1"):
        cursor.execute(
            f"INSERT INTO {table}_block SELECT {', '.join([*shared, *(f'array_agg({name})' for name in packed)])} "
            f"FROM (SELECT *, (row_number() OVER () - 1) / {_BLOCK_ROWS} AS block FROM {table} WHERE run_id = %s) t "
            f"GROUP BY {', '.join(shared)}, block ORDER BY block",
            (run_id,),
        )
    arrays = [f"zygos.unpack(b.{packed[0]})", *(f"unnest(b.{name})" for name in packed[1:])]
    return (
        f"SELECT {', '.join(('b.' if name in shared else 'r.') + name for name in columns)} "
        f"FROM {table}_block b, ROWS FROM ({', '.join(arrays)}) r ({', '.join(packed)})"
    )


def _views_on(cursor: Any, tables: list[str]) -> list[str]:
    """The statements that point each view on these tables, Zygos's or a user's, at whatever then has their names."""
    views = _rows(
        cursor,
        "SELECT DISTINCT format('%%s.%%I', v.relnamespace::regnamespace, v.relname), v.relkind, "
        "array_to_string(v.reloptions, ', '), pg_get_viewdef(v.oid) "
        "FROM pg_depend d JOIN pg_rewrite r ON r.oid = d.objid JOIN pg_class v ON v.oid = r.ev_class "
        "WHERE d.classid = 'pg_rewrite'::regclass AND d.refobjid = ANY(%s::regclass[])",
        tables,
    )
    for name, kind, _, _ in views:
        if kind != "v":
            raise DatabaseError(
                f"this release stores {tables[0]} in another way, and cannot carry {name} over to it; "
                "drop that, run this again, and then make it anew. Nothing was changed"
            )
    return [
        f"CREATE OR REPLACE VIEW {name} {f'WITH ({options})' if options else ''} AS {query}"
        for name, _, options, query in views
    ]


def _grants_on(cursor: Any, tables: list[str]) -> list[str]:
    grants = _rows(
        cursor,
        "SELECT c.oid::regclass::text, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END "
        "FROM pg_class c, aclexplode(relacl) WHERE c.oid = ANY(%s::regclass[]) AND privilege_type = 'SELECT'",
        tables,
    )
    return [f"GRANT SELECT ON {table} TO {role}" for table, role in grants]
