"""What was measured of each entity, and the events that its baselines are for."""

from dataclasses import replace

from zygos.tables.inputs.columns import (
    DAY,
    END,
    ENTITY,
    START,
    mw,
)
from zygos.tables.spec import Column, Table
from zygos_models.afrr.settings import CYCLE_S
from zygos_models.baselines.events import EVENT_KINDS
from zygos_models.baselines.loads import CHOOSABLE_METHODS

_ANY_PORTFOLIO = replace(ENTITY, refers_to=(*ENTITY.refers_to, "entities.portfolio"))

METERING_TABLES = (
    Table(
        "unit_scada",
        "Uncertified output per entity, as in IPTO's SCADA workbook. Published files give the day before too.",
        ("entity", "start"),
        (ENTITY, START, END, Column("scada_mwh", "number", "Energy in the interval", required=True)),
    ),
    Table(
        "meters",
        "Certified readings per quarter-hour. A load portfolio's are its consumption, with 45 days of history.",
        ("entity", "start"),
        (ENTITY, START, mw("mw", "Mean power, in the entity's own direction", required=True, signed=True)),
        step_s=900,
    ),
    Table(
        "events",
        "Instructions, market schedules and outages that the day's own results do not show, such as earlier days'.",
        ("entity", "start", "end", "kind"),
        (_ANY_PORTFOLIO, START, END, Column("kind", "text", "What happened", required=True, choices=EVENT_KINDS)),
        repeats=True,
    ),
    Table(
        "limit_factors",
        "A renewable unit's limit factor, where it differs from that in `entities`.",
        ("entity", "start"),
        (ENTITY, START, END, Column("limit_factor", "number", "Share of its installed power", True, low=0, high=1)),
    ),
    Table(
        "portfolio_changes",
        "A load portfolio's changes of members, and its requests for another method.",
        ("entity", "date", "change"),
        (
            ENTITY,
            Column("date", "date", "The first day with the new members, or the day of the request", required=True),
            Column("change", "text", "What changes", required=True, choices=("members", *CHOOSABLE_METHODS)),
        ),
    ),
    Table(
        "afrr_signals",
        "The declared aFRR baseline and the SCADA reading, every 4 seconds. Of a cycle's rows, the first counts.",
        ("entity", "time"),
        (
            _ANY_PORTFOLIO,
            Column("time", "time", "Start of the cycle", required=True),
            mw("baseline_mw", "Declared baseline", "missing", signed=True),
            mw("scada_mw", "SCADA reading", "missing", signed=True),
            Column("quality", "text", "The reading's quality", default="`good`", choices=("good", "bad")),
            Column("received", "time", "When the baseline arrived; it is due a minute ahead", default="on time"),
        ),
        marked_by=("baseline_mw", "scada_mw"),
        step_s=CYCLE_S,
        repeats=True,
    ),
    Table(
        "afrr_tests",
        "The days of initial aFRR baseline tests. A portfolio without a first test is taken to have passed one.",
        ("day", "entity"),
        (DAY, ENTITY, Column("test", "text", "A `retest` follows a withdrawal", True, choices=("first", "retest"))),
    ),
)
