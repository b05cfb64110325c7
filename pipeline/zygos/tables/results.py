"""The tables that the steps write. Power is net injection unless a column says otherwise; times are UTC."""

from dataclasses import replace

from zygos.tables.baselines import BASELINE_TABLES
from zygos.tables.columns import DAY, ENTITY, of_type, per_period
from zygos.tables.isp import ISP_TABLES
from zygos.tables.nodal import NODAL_TABLES
from zygos.tables.real_time import REAL_TIME_TABLES
from zygos.tables.settlement import SETTLEMENT_TABLES
from zygos.tables.spec import Column, Table

_TABLES = (
    *ISP_TABLES,
    per_period(
        "infeasibility",
        "Each period in which a market schedule is flagged as infeasible.",
        (ENTITY,),
        Column("check", "text", "The check that the period reports", required=True),
        Column("effect", "text", "How its instruction is settled: `imbalance` or `other_purpose`", required=True),
        Column("violation", "integer", "Its row in `violation`", required=True),
    ),
    Table(
        "violation",
        "Why the periods in `infeasibility` are flagged. Windows can overlap.",
        ("day", "entity", "violation"),
        (
            DAY,
            ENTITY,
            Column("violation", "integer", "Its number, in the order of the checks", required=True),
            *of_type("text", provider="Who is notified", check="The check that failed"),
            *of_type("integer", first_period="First period of its window", last_period="Last period of its window"),
            *of_type("text", message="The reason, as a sentence", rule="The decision and its sections"),
            Column("quantity_mwh", "number", "Its size for the charge of article 22.7, by an assumed rule"),
        ),
    ),
    *REAL_TIME_TABLES,
    *NODAL_TABLES,
    *BASELINE_TABLES,
    *SETTLEMENT_TABLES,
    *(
        Table(
            name,
            meaning,
            ("day", "provider"),
            (
                Column("day", "date", "The week's Monday", required=True),
                Column("provider", "text", "Provider", required=True),
                Column("text", "text", "The document", required=True),
            ),
        )
        for name, meaning in (
            ("notice", "Each provider's weekly notice of infeasible schedules, as it was issued."),
            ("statement", "Each provider's weekly statement in CSV, as it was issued."),
        )
    ),
)

RESULT_TABLES = {table.name: replace(table, is_result=True) for table in _TABLES}
