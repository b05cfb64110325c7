"""The results of the RTBM and of the aFRR controller. Power is net injection; upward is positive."""

from zygos.tables.columns import CLOSING_STATE, DAY, ENTITY, FLOW, FROM_TO, PHASE, ZONE, of_type, per_period
from zygos.tables.spec import Column, Table
from zygos_models.afrr.settings import CYCLE_S, RENEWAL_S

_DIRECTION = Column("direction", "text", "`up` or `down`", required=True)
_TIME = Column("time", "time", "Start of the cycle", required=True)

REAL_TIME_TABLES = (
    per_period(
        "rtbm_dispatch",
        "The instructions: base point + direct activations = market schedule + uninstructed + up − down.",
        (ENTITY,),
        Column("configuration", "text", "The unit whose offer and limits apply"),
        Column("phase", "text", f"{PHASE.meaning}; or `stopping`, `manual` or `outage`", required=True),
        Column(
            "started_from",
            "text",
            "`scada`, `instruction` or `initial_condition`; `bad_quality` or `no_reading` where SCADA failed",
        ),
        *of_type(
            "number",
            start_mw="The output that the run started from",
            market_schedule_mw="Market schedule",
            dispatch_mw="Base point",
            direct_mw="Direct activations, as a mean over the period",
            uninstructed_mw="What an outage, a restart or a test programme changes of the schedule; it is imbalance",
            up_mw="Upward activation",
            down_mw="Downward activation",
            as_bid_eur="The activation at the entity's own offer prices",
        ),
        Column("other_purpose", "text", "Why the activation is not for balancing, if it is not"),
    ),
    per_period(
        "rtbm_step",
        "The offer steps between the market schedule and the base point.",
        (
            ENTITY,
            _DIRECTION,
            Column(
                "step",
                "integer",
                "Its number in the offer: upward from the lowest MW, downward from the highest",
                required=True,
            ),
        ),
        *of_type("number", cleared_mw="How much of it is cleared", price="€/MWh"),
    ),
    per_period(
        "rtbm_price",
        "Marginal mFRR prices in €/MWh. A price is blank where nothing was activated in its direction.",
        (ZONE,),
        *(
            column
            for way, which in (("up", "dearest"), ("down", "cheapest"))
            for column in (
                Column(f"{way}_price", "number", f"The {which} {way}ward step activated"),
                Column(f"{way}_set_by", "text", "Whose step it is"),
                Column(f"{way}_step", "integer", "Its number"),
            )
        ),
        *of_type("number", voaa_up="Lowest usable upward offer", voaa_down="Highest usable downward offer"),
    ),
    per_period("rtbm_flow", "Real-time flows between zones.", FROM_TO, *FLOW),
    per_period(
        "rtbm_slack",
        "Each real-time constraint that gave way.",
        (
            Column("subject", "text", "The zone, the entity or the generic constraint", required=True),
            Column("kind", "text", "Which constraint", required=True),
        ),
        *of_type("number", mw="By how much; for an energy, in MW over one period"),
    ),
    per_period(
        "rtbm_agc",
        "The entities under AGC, and on what terms.",
        (ENTITY,),
        *of_type(
            "number",
            up_mw="Its upward award, as far as its limits leave room for it",
            down_mw="The same, downward",
            ramp_up_mw_per_min="Its ramp rate under AGC",
            ramp_down_mw_per_min="The same, downward",
            up_price="Its aFRR offer just above the base point",
            down_price="The same, just below",
        ),
    ),
    per_period(
        "rtbm_reserve_loss",
        "Each award that was not wholly available.",
        (ENTITY, Column("product", "text", "The reserve and its direction", required=True)),
        *of_type("number", award_mw="The binding ISP's award", available_mw="What there was of it, as a mean"),
    ),
    Table(
        "rtbm_offer_replacement",
        "Each missing, late or rejected mFRR or aFRR offer, and what took its place.",
        ("day", "entity", "market", "direction", "first_period"),
        (
            DAY,
            ENTITY,
            Column("market", "text", "`mfrr` or `afrr`", required=True),
            _DIRECTION,
            Column("first_period", "integer", "The first period that this holds for", required=True),
            Column("last_period", "integer", "The last"),
            *of_type("text", reason="What was wrong, with the file and row", replaced_by="The offer that counts"),
        ),
    ),
    Table(
        "afrr_cycle",
        "The control area, every 4 seconds. `basis` is `modelled` wherever its signals are simulated.",
        ("day", "time"),
        (
            DAY,
            _TIME,
            Column("mode", "text", "The controller's mode"),
            Column("measured", "boolean", "The next two come from `area_signals`"),
            *of_type(
                "number",
                tie_deviation_mw="Export beyond the schedule",
                frequency_hz="Frequency",
                ace_mw="Area control error; positive if long",
                need_mw="The controller's output",
                afrr_mw="What the entities deliver beyond their base points",
            ),
        ),
        step_s=CYCLE_S,
    ),
    per_period(
        "afrr_dispatch",
        "Each entity's simulated means, where it is under AGC or any is not zero.",
        (ENTITY,),
        *of_type(
            "number",
            tracking_mw="The part of its set-point that is shared by price",
            regulation_mw="The part that is shared by ramp rate",
            up_mw="Upward aFRR delivered",
            down_mw="Downward aFRR delivered",
            lost_mw="What an outage took of its base point",
        ),
    ),
    Table(
        "afrr_set_point",
        "Every set-point, if `afrr.store_set_points` is on. It is the sum of its three parts.",
        ("day", "time", "entity"),
        (
            DAY,
            _TIME,
            ENTITY,
            *of_type("number", base_mw="Base point", tracking_mw="Tracking", regulation_mw="Regulation"),
            Column("set_point_mw", "number", "Set-point"),
        ),
        step_s=RENEWAL_S,
    ),
    Table(
        "real_time_closing_state",
        "Where real time leaves each unit at midnight: the next day's `initial_conditions`.",
        ("day", "entity"),
        (
            *CLOSING_STATE,
            *of_type("number", uninstructed_mw="What an outage or a restart still changes of its schedule"),
        ),
    ),
)
