"""What a provider holds of its own dealings with the operator. A run of the whole market makes these itself."""

from dataclasses import replace

from zygos.tables.inputs.columns import ANY_PERIOD, DAY, ENTITY, PERIOD, PRODUCT, START, mw
from zygos.tables.settlement import FIGURES
from zygos.tables.spec import Column, Table

PROVIDER_TABLES = (
    Table(
        "instructions",
        "The dispatch instructions that a provider received. A period without a row had none.",
        ("day", "period", "entity"),
        (
            DAY,
            PERIOD,
            ENTITY,
            mw("instructed_mw", "The level to keep, in the direction of its schedule", required=True, signed=True),
            Column("purpose", "text", "What it was for", default="`balancing`", choices=("balancing", "other")),
            Column("under_agc", "boolean", "The entity was under AGC", default="true if it has an aFRR award"),
        ),
    ),
    Table(
        "capacity_awards",
        "The balancing capacity that the binding ISP awarded to a provider.",
        ("day", "period", "entity", "product"),
        (
            DAY,
            ANY_PERIOD,
            ENTITY,
            PRODUCT,
            mw("awarded_mw", "Award", required=True),
            Column("price_eur_per_mw_h", "number", "Its mean price", False, "as in `capacity_offers`", 0, 99_999),
            Column("available_share", "number", "From 0 to 1", False, "as in `reserve_availability`", 0, 1),
        ),
    ),
    Table(
        "received_statements",
        "The statement that a provider received, with any of the figures of `settlement`, and with their signs.",
        ("day", "period", "entity"),
        (
            DAY,
            PERIOD,
            ENTITY,
            *(replace(figure, type="number", default="not compared", low=-1e8, high=1e8) for figure in FIGURES),
        ),
        marked_by=tuple(figure.name for figure in FIGURES),
    ),
    Table(
        "earlier_prices",
        "Published prices that a revision has superseded. Ingest writes this table; it cannot be supplied.",
        ("file", "series", "start"),
        (
            Column("file", "text", "The superseded file", required=True),
            Column("series", "text", "As in `system`", required=True),
            START,
            Column("value", "number", "€/MWh", required=True),
        ),
        derived=True,
    ),
)
PROVIDER_INPUTS = (
    *("entities", "transitions", "system", "schedules", "instructions", "meters", "received_statements"),
    *("capacity_awards", "awards", "reserve_availability", "energy_offers", "real_time_offers", "capacity_offers"),
    *("initial_conditions", "declarations", "daily_limits", "outages"),
    *("events", "limit_factors", "portfolio_changes", "afrr_signals", "afrr_tests"),
)
"""Every table that a provider's own books read."""
