"""The columns that result tables share."""

from zygos.tables.spec import Column, Table, Type


def of_type(type: Type, **meanings: str) -> tuple[Column, ...]:
    """Optional columns of one type, given as name=meaning."""
    return tuple(Column(name, type, meaning) for name, meaning in meanings.items())


DAY = Column("day", "date", "Dispatch day", required=True)
WHEN = (
    DAY,
    Column("period", "integer", "Quarter-hour of the dispatch day, from 1", required=True),
    Column("start", "time", "Start of the period", required=True),
)
ENTITY = Column("entity", "text", "Entity", required=True)
ZONE = Column("zone", "text", "Bidding zone", required=True)
PHASE = Column(
    "phase",
    "text",
    "`off`, `sync`, `soak`, `on`, `transition`, `desync`, `trial` or `commissioning`",
    required=True,
)
FROM_TO = (
    Column("from_zone", "text", "Zone left", required=True),
    Column("to_zone", "text", "Zone entered", required=True),
)
FLOW = of_type("number", flow_mw="Net flow in this direction", limit_mw="Its limit")


def per_period(name: str, meaning: str, key: tuple[Column, ...], *columns: Column) -> Table:
    """A result table that `step` writes, with a row for each period and value of `key`."""
    return Table(name, meaning, ("day", "period", *(column.name for column in key)), WHEN + key + columns)


CLOSING_STATE = (
    DAY,
    ENTITY,
    *of_type("number", output_mw="Output", hours_in_state="Hours on, or off", stored_mwh="A battery's charge"),
    *of_type("text", phase="What it is doing", thermal_state="The start-up under way"),
)
