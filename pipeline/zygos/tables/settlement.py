"""The settlement's tables. Upward is positive, and a positive amount is a credit to the provider."""

from zygos.tables.columns import DAY, ENTITY, of_type, per_period
from zygos.tables.spec import Column, Table

_VERSION = Column("version", "integer", "The day's settlement version, from 1", required=True)
_WHO = of_type("text", provider="Who is settled", kind="The entity's kind", flag="The failed feasibility check, if any")
FIGURES = of_type(
    "decimal",
    market_schedule_mwh="Market schedule, in the entity's own direction",
    meter_mwh="Meter, in the entity's own direction",
    baseline_mwh="A load portfolio's reference load",
    mfrr_mwh="Activated mFRR energy",
    mfrr_price="The zone's clearing price in that direction; blank if paid as bid",
    mfrr_eur="Amount for mFRR energy",
    afrr_mwh="aFRR energy",
    afrr_price="Its price",
    afrr_eur="Its amount",
    other_mwh="Energy for other purposes than balancing",
    other_eur="Its amount, as bid",
    instructed_mwh="What the meter should have read",
    imbalance_mwh="Imbalance before adjustment",
    adjustment_mwh="Adjustment for what was instructed",
    final_imbalance_mwh="Their sum",
    imbalance_price="€/MWh",
    imbalance_eur="Amount for the final imbalance; blank if the price or the reference load is missing",
    capacity_mw="Balancing capacity supplied, all products together",
    capacity_eur="Its amount, as bid",
    uplift_1_eur="Its share of the losses account",
    uplift_2_eur="Its share of the balancing capacity account",
    uplift_3_eur="Its share of the neutrality account",
    total_eur="The sum of the amounts",
)

SETTLEMENT_TABLES = (
    per_period("settlement", "The latest settlement.", (ENTITY,), *_WHO, *FIGURES, _VERSION),
    per_period(
        "settlement_history",
        "As `settlement`, for every earlier version.",
        (ENTITY, _VERSION),
        *_WHO,
        *FIGURES,
    ),
    per_period(
        "settlement_change",
        "Each figure in which a version differs from the one before.",
        (ENTITY, _VERSION, Column("figure", "text", "The column of `settlement`", required=True)),
        *of_type(
            "decimal",
            before="In the version before",
            after="In this version",
            change="The difference; a blank counts as 0",
        ),
    ),
    Table(
        "settlement_version",
        "The day's settlement versions.",
        ("day", "version"),
        (DAY, _VERSION, Column("record", "integer", "The run record that first gave these figures", required=True)),
    ),
    per_period(
        "imbalance_price",
        "The system's imbalance price in €/MWh, and the terms that it was chosen from.",
        (),
        *of_type(
            "decimal",
            system_imbalance_mw="IPTO's system deviation, or else the net activated energy; positive if short",
        ),
        Column("system_state", "text", "`short`, `long` or `balanced`", required=True),
        *of_type(
            "decimal",
            imbalance_price="The price",
            mfrr_price="The mFRR price in the system's direction",
            afrr_price="The weighted aFRR price",
            voaa_up="Value of avoided activation, up",
            voaa_down="The same, down",
        ),
        Column("state_from", "text", "What decided the state: `activated_energy`, `system_deviation` or `curtailment`"),
    ),
    per_period(
        "uplift",
        "The uplift accounts.",
        (Column("account", "integer", "1 losses, 2 balancing capacity, 3 neutrality", required=True),),
        *of_type(
            "decimal",
            cost_eur="What the operator paid",
            offtake_mwh="The offtake that shares it",
            unallocated_eur="What is left where there was no offtake",
        ),
    ),
)
