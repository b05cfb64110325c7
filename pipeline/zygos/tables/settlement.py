"""The settlement's tables. Upward is positive, and a positive amount is a credit to the provider."""

from zygos.tables.columns import DAY, ENTITY, of_type, per_period
from zygos.tables.spec import Column, Table
from zygos_models.entities import PRODUCTS

_VERSION = Column("version", "integer", "The day's settlement version, from 1", required=True)
_WHO = of_type("text", provider="Who is settled", kind="The entity's kind", flag="The failed feasibility check, if any")
_REMARKS = of_type(
    "text",
    assumed="The figures that rest on an assumed rule",
    missing="What is lacking, where a figure is blank for it",
)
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
    per_period("settlement", "The latest settlement.", (ENTITY,), *_WHO, *FIGURES, _VERSION, *_REMARKS),
    per_period(
        "settlement_history",
        "As `settlement`, for every earlier version.",
        (ENTITY, _VERSION),
        *_WHO,
        *FIGURES,
        *_REMARKS,
    ),
    per_period(
        "settlement_detail",
        "What a statement lists beyond `settlement`, for each entity that can be dispatched.",
        (ENTITY,),
        *of_type(
            "decimal",
            instruction_mwh="The dispatch instruction, in the direction of its schedule",
            deviation_mwh="What the meter differs from it by, apart from aFRR",
            **{f"{product}_mw": f"Capacity supplied of `{product}`" for product in PRODUCTS},
        ),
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
    per_period(
        "statement_difference",
        "Each figure in which a provider's received statement differs from `settlement` by more than rounding.",
        (ENTITY, Column("figure", "text", "The column of `settlement`", required=True)),
        *of_type(
            "decimal", received="In the statement", computed="In `settlement`", difference="Received less computed"
        ),
        *of_type("text", cause="The kind of cause", working="How it comes about, as a sentence"),
        Column("new", "boolean", "The comparison before this one did not have it"),
    ),
    Table(
        "non_compliance",
        "Each month's non-compliance charges and tests.",
        ("day", "entity", "article", "reason"),
        (
            Column("day", "date", "The month's first day", required=True),
            ENTITY,
            Column("article", "text", "Of the Balancing Market Rulebook", required=True),
            Column("reason", "text", "`late_start`, `deviation`, the failed check, or the test", required=True),
            Column("provider", "text", "Who is charged"),
            Column("count", "integer", "Late starts, periods that deviate, infeasible days, or periods tested"),
            Column("quantity", "number", "Their sum after any tolerance, or the test's result"),
            Column("unit", "text", "Of the quantity: `quarter-hours`, `MWh` or `share`"),
            Column("tolerance", "number", "Of a test"),
            Column("failed", "boolean", "The test's result is above its tolerance"),
            Column("amount_eur", "decimal", "The charge, which is negative; blank without its parameters"),
            Column("note", "text", "Why there is no amount, and what is assumed"),
        ),
    ),
)
