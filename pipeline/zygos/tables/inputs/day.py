"""Forecasts, declarations, schedules and offers."""

from zygos.tables.columns import FROM_TO
from zygos.tables.inputs.columns import (
    ANY_PERIOD,
    DAY,
    END,
    ENTITY,
    OPERATION,
    PERIOD,
    PRODUCT,
    SET_BY,
    START,
    SUBMITTED,
    UNIT,
    amount,
    mw,
)
from zygos.tables.spec import Column, Table
from zygos_models.entities import AFRR_RAMPS, DEFAULT_ZONE, PRODUCTS, THERMAL_STATES
from zygos_models.initial import INITIAL_PHASES

SERIES = {
    "load_forecast": "Day-ahead load, including the reference load of load portfolios",
    "losses_forecast": "Losses, where `load_forecast` leaves them out",
    "res_forecast": "All renewables, including the dispatchable portfolios",
    "wind_forecast": "Wind; with solar it stands in where there is no `res_forecast`",
    "solar_forecast": "Solar",
    "commissioning": "Output of units under commissioning tests",
    "unlisted_schedule": "Net injection of the units in IPTO's files that the site lacks; fixed, like `commissioning`",
    "crete_schedule": "Scheduled flow to Crete, where `load_forecast` leaves it out",
    "net_import_schedule": "Scheduled imports less exports",
    "residual_load_short_term": "The last forecast of load less all renewables before each period, for the RTBM",
    "load_actual": "Measured load, including losses",
    "wind_actual": "Measured wind",
    "solar_actual": "Measured solar",
    "residual_load_actual": "Measured load less all renewables; takes precedence over the three above",
    "net_import_actual": "Measured imports less exports",
    "crete_actual": "Measured flow to Crete, which is part of the measured load",
    "system_imbalance": "Net upward balancing power, for `zygos ordc`",
    "system_deviation": "IPTO's system deviation; positive when short",
    "curtailment_flag": "1 where IPTO flags the period as one of curtailed renewables, else 0",
    "energy_surplus": "The curtailment of renewables that IPTO's ISP scheduled",
    "published_imbalance_price": "€/MWh; the real market's, from IMBABE",
    "published_mfrr_up_price": "€/MWh; the same of upward mFRR",
    "published_mfrr_down_price": "The same, downward",
    **{f"uplift_rate_{n}": f"€/MWh; the real market's rate of uplift account {n}" for n in (1, 2, 3)},
    "day_ahead_price": "€/MWh; prices the losses, and anchors modelled offers",
    **{
        f"day_ahead_{fuel}": f"What {who} sold in the day-ahead market; the reference site's schedules add up to it"
        for fuel, who in (("gas", "gas units"), ("lignite", "lignite units"), ("hydro", "hydro"), ("res", "renewables"))
    },
    "day_ahead_pumping": "What pumps bought there",
    "day_ahead_storage": "What batteries sold there, less what they bought",
    **{
        f"day_ahead_{way}_{country}": f"The day-ahead {way} across the border with {country.upper()}"
        for way in ("import", "export")
        for country in ("al", "bg", "it", "mk", "tr")
    },
    "gas_price": "€/MWh of gas at the hub, for modelled offers",
    "carbon_price": "€/t of CO₂, for modelled offers",
    "day_before_up_price": "€/MWh; the day before's median upward mFRR price, for offers without a day-ahead price",
    "day_before_down_price": "The same, downward",
    "afrr_up_price": "€/MWh; a cross-border price, which replaces the mFRR price in pricing aFRR energy",
    "afrr_down_price": "The same, downward",
}


DAY_TABLES = (
    Table(
        "system",
        "Forecasts and measurements of the whole system, on intervals of whole quarter-hours.",
        ("series", "zone", "start"),
        (
            Column("series", "text", "What is given", required=True, choices=tuple(SERIES)),
            Column("zone", "text", "Bidding zone", default=DEFAULT_ZONE),
            START,
            END,
            mw("value", "Mean MW over the interval, or the price", required=True, signed=True),
        ),
    ),
    Table(
        "requirements",
        "Reserve requirements.",
        ("day", "period", "zone", "product"),
        (
            DAY,
            ANY_PERIOD,
            Column("zone", "text", "The zone whose entities must meet it", default="the whole system"),
            Column("product", "text", "Reserve product, or aFRR ramp", required=True, choices=PRODUCTS + AFRR_RAMPS),
            mw("required_mw", "Requirement; MW a minute for a ramp", required=True),
        ),
    ),
    Table(
        "corridors",
        "Limits between bidding zones. A direction without a row is closed.",
        ("day", "period", "from_zone", "to_zone"),
        (DAY, ANY_PERIOD, *FROM_TO, mw("limit_mw", "Largest net flow", required=True)),
    ),
    Table(
        "gas_alerts",
        "The state of the gas system. At level 2 or 3, dual-fuel units may burn their alternative fuel.",
        ("day",),
        (DAY, Column("alert_level", "integer", "Alert level", required=True, low=0, high=3)),
    ),
    Table(
        "declarations",
        "Availability and mandatory output. A blank cell falls back to the row without a period.",
        ("day", "period", "entity"),
        (
            DAY,
            ANY_PERIOD,
            ENTITY,
            mw("available_mw", "Available maximum; for a RES portfolio, its forecast", "`pmax_mw`"),
            mw("available_min_mw", "Available minimum", "`pmin_mw`"),
            mw("mandatory_mw", "Mandatory output", "0"),
            SET_BY,
            OPERATION,
            mw("fixed_mw", "The programme of a unit under test", "its market schedule"),
        ),
        marked_by=("available_mw", "available_min_mw", "mandatory_mw", "operation", "fixed_mw"),
    ),
    Table(
        "daily_limits",
        "Daily energy limits of gas and hydro units.",
        ("day", "entity"),
        (DAY, ENTITY, amount("max_mwh", "Largest energy in the day", required=True), SET_BY),
    ),
    Table(
        "initial_conditions",
        "The last period before the day.",
        ("day", "entity"),
        (
            DAY,
            UNIT,
            mw("output_mw", "Output", required=True, signed=True),
            amount("hours_in_state", "Hours since its first sync period, or since it reached zero", required=True),
            Column("phase", "text", "What it was doing", default="read from `output_mw`", choices=INITIAL_PHASES),
            Column(
                "thermal_state", "text", "The start-up under way", default="the one that fits", choices=THERMAL_STATES
            ),
            amount("stored_mwh", "A battery's charge", "half full"),
            mw(
                "uninstructed_mw",
                "Its output less its schedule, as far as an outage or a restart caused that",
                "0",
                signed=True,
            ),
        ),
    ),
    Table(
        "schedules",
        "Final market schedules, in the entity's own direction.",
        ("day", "period", "entity"),
        (DAY, PERIOD, ENTITY, mw("mw", "Schedule; only a battery's can be negative", required=True, signed=True)),
        step_s=900,
    ),
    Table(
        "configurations",
        "The turbines on which the operator's ISP runs a plant. A modelled initial state starts in that configuration.",
        ("day", "period", "entity"),
        (
            DAY,
            PERIOD,
            ENTITY,
            Column("gas_turbines", "integer", "Gas turbines running", required=True, low=0, high=20),
            Column("steam_turbines", "integer", "Steam turbines running", default="0", low=0, high=20),
            Column(
                "configuration", "text", "The site's row for it", default="it has none", refers_to=("entities.entity",)
            ),
        ),
    ),
    Table(
        "energy_offers",
        "Balancing energy offers: 1 to 10 steps a direction, in MW of net injection, at prices that rise with MW.",
        ("day", "period", "entity", "direction", "from_mw"),
        (
            DAY,
            ANY_PERIOD,
            UNIT,
            Column("direction", "text", "Direction", required=True, choices=("up", "down")),
            mw(
                "from_mw",
                "Start of the step; the first is 0, or minus the pumping or charging power",
                required=True,
                signed=True,
            ),
            mw("to_mw", "End of the step; the last is `pmax_mw`, or 0 for a pump", required=True, signed=True),
            Column("price_eur_per_mwh", "number", "Price", required=True, low=-99_999, high=99_999),
            mw("min_mw", "Indivisible minimum; the step's size makes it all-or-nothing", "0"),
            SUBMITTED,
        ),
    ),
    Table(
        "capacity_offers",
        "Balancing capacity offers: 1 to 10 steps a product, from 0 MW, at rising prices.",
        ("day", "period", "entity", "product", "from_mw"),
        (
            DAY,
            ANY_PERIOD,
            UNIT,
            PRODUCT,
            mw("from_mw", "Start of the step", required=True),
            mw("to_mw", "End of the step", required=True),
            Column("price_eur_per_mw_h", "number", "Price", required=True, low=0, high=99_999),
            SUBMITTED,
        ),
    ),
    Table(
        "offer_replacements",
        "Each rejected or missing offer, and what took its place. Ingest writes this table; it cannot be supplied.",
        ("day", "period", "entity", "offer"),
        (
            DAY,
            ANY_PERIOD,
            UNIT,
            Column("offer", "text", "`up`, `down` or a reserve product", required=True),
            Column("reason", "text", "What was wrong with it", required=True),
            Column("replaced_by", "text", "The last valid offer", default="there is none, which stops the day"),
        ),
        derived=True,
    ),
    Table(
        "awards",
        "The binding ISP's awards, for the `awarded_reserves` check. They replace those of Zygos's own ISP.",
        ("day", "period", "entity"),
        (
            DAY,
            PERIOD,
            ENTITY,
            mw("isp_input_schedule_mw", "The market schedule that the ISP had as input", required=True),
            mw("reserve_up_mw", "Sum of the upward awards", "0"),
            mw("reserve_down_mw", "Sum of the downward awards", "0"),
        ),
    ),
    Table(
        "reserve_availability",
        "How much of a period the awards were really available. Without a row: all of it, or none in an outage.",
        ("day", "period", "entity"),
        (DAY, ANY_PERIOD, ENTITY, Column("available_share", "number", "From 0 to 1", required=True, low=0, high=1)),
    ),
)
