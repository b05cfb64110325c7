"""What was measured of each entity, and the events that its baselines are for."""

from zygos.tables.inputs.columns import (
    END,
    ENTITY,
    START,
    mw,
)
from zygos.tables.spec import Column, Table
from zygos_models.baselines.events import EVENT_KINDS

METERING_TABLES = (
    Table(
        "unit_scada",
        "Uncertified output per entity, as in IPTO's SCADA workbook.",
        ("entity", "start"),
        (ENTITY, START, END, Column("scada_mwh", "number", "Energy in the interval", required=True)),
    ),
    Table(
        "meters",
        "Certified readings per quarter-hour. A load portfolio's are its consumption, with 45 days of history.",
        ("entity", "start"),
        (ENTITY, START, mw("mw", "Mean power, in the entity's own direction", required=True, signed=True)),
    ),
    Table(
        "events",
        "Instructions, market schedules and outages that the day's own results do not show.",
        ("entity", "start", "end", "kind"),
        (ENTITY, START, END, Column("kind", "text", "What happened", required=True, choices=EVENT_KINDS)),
    ),
    Table(
        "afrr_signals",
        "The declared aFRR baseline and the SCADA reading, every 4 seconds.",
        ("entity", "time"),
        (
            ENTITY,
            Column("time", "time", "Start of the cycle", required=True),
            mw("baseline_mw", "Declared baseline", "missing", signed=True),
            mw("scada_mw", "SCADA reading", "missing", signed=True),
        ),
        marked_by=("baseline_mw", "scada_mw"),
    ),
)
