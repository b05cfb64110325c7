"""The tables that a day is computed from. Users supply them as CSV or xlsx; published files are mapped onto them."""

from zygos.tables.columns import FROM_TO
from zygos.tables.spec import Column, Table
from zygos_models.baselines.events import EVENT_KINDS
from zygos_models.baselines.loads import CHOOSABLE_METHODS
from zygos_models.entities import AFRR_RAMPS, DEFAULT_ZONE, KINDS, PRODUCTS, THERMAL_STATES
from zygos_models.initial import INITIAL_PHASES

LARGEST_MW = 100_000
"""Ten times the Greek peak. A larger value is in the wrong unit."""
FUELS = ("lignite", "gas", "oil", "water")
SERIES = {
    "load_forecast": "Day-ahead load, including the reference load of load portfolios",
    "losses_forecast": "Losses, where `load_forecast` leaves them out",
    "res_forecast": "All renewables, including the dispatchable portfolios",
    "wind_forecast": "Wind; with solar it stands in where there is no `res_forecast`",
    "solar_forecast": "Solar",
    "commissioning": "Output of units under commissioning tests",
    "net_import_schedule": "Scheduled imports less exports",
    "load_actual": "Measured load, including losses",
    "wind_actual": "Measured wind",
    "solar_actual": "Measured solar",
    "residual_load_actual": "Measured load less all renewables; takes precedence over the three above",
    "net_import_actual": "Measured imports less exports",
    "day_ahead_price": "€/MWh; prices the losses, and scales modelled offers",
    "afrr_up_price": "€/MWh; a cross-border price, which replaces the mFRR price in pricing aFRR energy",
    "afrr_down_price": "The same, downward",
}


def _mw(name: str, meaning: str, default: str = "", *, required: bool = False, signed: bool = False) -> Column:
    return Column(name, "number", meaning, required, default, -LARGEST_MW if signed else 0, LARGEST_MW)


def _amount(name: str, meaning: str, default: str = "", *, required: bool = False) -> Column:
    return Column(name, "number", meaning, required, default, low=0)


def _share(name: str, meaning: str, default: str = "0") -> Column:
    return Column(name, "number", meaning, default=default, low=0, high=1)


_DAY = Column("day", "date", "Dispatch day", required=True)
_PERIOD = Column("period", "integer", "Quarter-hour of the dispatch day, from 1", required=True, low=1, high=100)
_ANY_PERIOD = Column(
    "period", "integer", _PERIOD.meaning, default="every period without a row of its own", low=1, high=100
)
_ENTITY = Column(
    "entity", "text", "An entity, or a multi-shaft plant", True, refers_to=("entities.entity", "entities.plant")
)
_UNIT = Column("entity", "text", "An entity, or one configuration of a plant", True, refers_to=("entities.entity",))
_START = Column("start", "time", "Start of the interval", required=True)
_END = Column("end", "time", "End of the interval, exclusive", required=True)
_PRODUCT = Column("product", "text", "Reserve product", required=True, choices=PRODUCTS)
_SET_BY = Column(
    "set_by",
    "text",
    "An `operator`'s mandatory output or daily limit binds the dispatch, but flags no schedule",
    default="`provider`",
    choices=("provider", "operator"),
)
_OPERATION = Column(
    "operation", "text", "It is under test, and follows a fixed programme all day", choices=("trial", "commissioning")
)
_SUBMITTED = Column(
    "submitted", "time", "Of several submissions, the latest valid one counts", default="before any other"
)

_ENTITIES = Table(
    "entities",
    "Who takes part, with declared characteristics. A multi-shaft plant has a row per configuration.",
    ("entity",),
    (
        Column("entity", "text", "Name", required=True),
        Column("kind", "text", "What it is", required=True, choices=KINDS),
        Column("provider", "text", "The party that is settled for it", default="the entity itself"),
        Column("zone", "text", "Bidding zone", default=DEFAULT_ZONE),
        Column("bus", "text", "Where it connects", refers_to=("buses.bus",)),
        Column("plant", "text", "The multi-shaft or dual-fuel plant of which this row is a configuration or a fuel"),
        Column("alternative_fuel", "boolean", "This row is a dual-fuel `plant` on its second fuel", default="false"),
        Column("contracted", "boolean", "Called only when the ISP cannot be met without it", default="false"),
        _OPERATION,
        Column("pumps_for", "text", "For `pumping`: the generating side", refers_to=("entities.entity",)),
        Column("fuel", "text", "Fuel", choices=FUELS),
        Column("commissioned", "date", "First day in the market", default="always"),
        Column("decommissioned", "date", "First day out of the market", default="never"),
        _mw("pmax_mw", "Maximum net power; for a load portfolio, the largest reduction"),
        _mw("pmin_mw", "Technical minimum", "0"),
        _amount("ramp_up_mw_per_min", "Ramp rate up", "unlimited"),
        _amount("ramp_down_mw_per_min", "Ramp rate down", "unlimited"),
        _amount("min_up_h", "Minimum up time", "0"),
        _amount("min_down_h", "Minimum down time", "0"),
        _amount("max_up_h", "Maximum up time per activation", "unlimited"),
        Column("max_activations", "integer", "Maximum activations a day", default="unlimited", low=0),
        _amount("hot_to_warm_h", "Off time from which the unit is warm", "never"),
        _amount("hot_to_cold_h", "Off time from which it is cold", "never"),
        _amount("desync_h", "Length of the descent from `pmin_mw` to 0", "0"),
        *(
            column
            for state in THERMAL_STATES
            for column in (
                _amount(f"sync_{state}_h", f"Time at 0 MW in a {state} start", "0"),
                Column(f"soak_{state}_mw", "numbers", f"Quarter-hour steps of a {state} start, ending at `pmin_mw`"),
            )
        ),
        *(_mw(f"{product}_mw", f"Registered capability for `{product}`", "0") for product in PRODUCTS),
        _mw("agc_min_mw", "Minimum under AGC", "`pmin_mw`"),
        _mw("agc_max_mw", "Maximum under AGC", "`pmax_mw`"),
        _amount("agc_ramp_mw_per_min", "Ramp rate under AGC", "the unit's ramp rates"),
        _amount("storage_mwh", "Usable storage"),
        _mw("charge_mw", "A battery's largest charging power", "`pmax_mw`"),
        Column("efficiency", "number", "Round trip of a battery; electrical for a thermal unit", False, "1", 0.05, 1),
        _amount("no_load_cost_eur_per_h", "Cost of being committed, in the nodal model", "0"),
        _amount("start_cost_eur", "Cost of a start, in the nodal model", "0"),
        Column(
            "baseline_method", "text", "A load portfolio's choice", default="`high_x_of_y`", choices=CHOOSABLE_METHODS
        ),
        Column("history_from", "date", "Registration, or last change of members", default="the first meter reading"),
        _share("system_share", "Its share of the system's load or renewables; used only to model its inputs"),
    ),
)

_SITE_TABLES = (
    _ENTITIES,
    Table(
        "transitions",
        "The changes of configuration that a multi-shaft plant can make.",
        ("from_entity", "to_entity"),
        (
            Column("from_entity", "text", "Configuration left", required=True, refers_to=("entities.entity",)),
            Column("to_entity", "text", "Configuration entered", required=True, refers_to=("entities.entity",)),
            *(_amount(f"{state}_h", f"Length if the target is {state}", required=True) for state in THERMAL_STATES),
        ),
    ),
    Table(
        "aliases",
        "The names that IPTO's files use. Rows with one entity add up; a name with several is split equally.",
        ("alias", "entity"),
        (Column("alias", "text", "Name in the file", required=True), _ENTITY),
    ),
    Table(
        "buses",
        "The grid's buses. Each share is a weight: the system's quantity is spread pro rata.",
        ("bus",),
        (
            Column("bus", "text", "Name", required=True),
            Column("level", "text", "Network", required=True, choices=("transmission", "distribution")),
            _amount("load_share", "Weight for load and losses", "0"),
            _amount("res_share", "Weight for renewables that make no offers", "0"),
            _amount("import_share", "Weight for net imports", "0"),
            _amount("ordc_share", "Weight for the reserve demand curve", "0"),
        ),
    ),
    Table(
        "lines",
        "The grid's lines. Reserve must be deliverable on every line that touches a distribution bus.",
        ("line",),
        (
            Column("line", "text", "Name", required=True),
            Column("from_bus", "text", "One end", required=True, refers_to=("buses.bus",)),
            Column("to_bus", "text", "The other end", required=True, refers_to=("buses.bus",)),
            Column("reactance_pu", "number", "Series reactance, on a common base", required=True),
            _mw("limit_mw", "Rating", "unlimited"),
        ),
    ),
)

_DAY_TABLES = (
    Table(
        "system",
        "Forecasts and measurements of the whole system, on intervals of whole quarter-hours.",
        ("series", "zone", "start"),
        (
            Column("series", "text", "What is given", required=True, choices=tuple(SERIES)),
            Column("zone", "text", "Bidding zone", default=DEFAULT_ZONE),
            _START,
            _END,
            _mw("value", "Mean MW over the interval, or the price", required=True, signed=True),
        ),
    ),
    Table(
        "requirements",
        "Reserve requirements.",
        ("day", "period", "zone", "product"),
        (
            _DAY,
            _ANY_PERIOD,
            Column("zone", "text", "The zone whose entities must meet it", default="the whole system"),
            Column("product", "text", "Reserve product, or aFRR ramp", required=True, choices=PRODUCTS + AFRR_RAMPS),
            _mw("required_mw", "Requirement; MW a minute for a ramp", required=True),
        ),
    ),
    Table(
        "corridors",
        "Limits between bidding zones. A direction without a row is closed.",
        ("day", "period", "from_zone", "to_zone"),
        (_DAY, _ANY_PERIOD, *FROM_TO, _mw("limit_mw", "Largest net flow", required=True)),
    ),
    Table(
        "gas_alerts",
        "The state of the gas system. At level 2 or 3, dual-fuel units may burn their alternative fuel.",
        ("day",),
        (_DAY, Column("alert_level", "integer", "Alert level", required=True, low=0, high=3)),
    ),
    Table(
        "declarations",
        "Availability and mandatory output. A blank cell falls back to the row without a period.",
        ("day", "period", "entity"),
        (
            _DAY,
            _ANY_PERIOD,
            _ENTITY,
            _mw("available_mw", "Available maximum; for a RES portfolio, its forecast", "`pmax_mw`"),
            _mw("available_min_mw", "Available minimum", "`pmin_mw`"),
            _mw("mandatory_mw", "Mandatory output", "0"),
            _SET_BY,
            _OPERATION,
            _mw("fixed_mw", "The programme of a unit under test", "its market schedule"),
        ),
        marked_by=("available_mw", "available_min_mw", "mandatory_mw", "operation", "fixed_mw"),
    ),
    Table(
        "daily_limits",
        "Daily energy limits of gas and hydro units.",
        ("day", "entity"),
        (_DAY, _ENTITY, _amount("max_mwh", "Largest energy in the day", required=True), _SET_BY),
    ),
    Table(
        "initial_conditions",
        "The last period before the day.",
        ("day", "entity"),
        (
            _DAY,
            _UNIT,
            _mw("output_mw", "Output", required=True, signed=True),
            _amount("hours_in_state", "Hours since its first sync period, or since it reached zero", required=True),
            Column("phase", "text", "What it was doing", default="read from `output_mw`", choices=INITIAL_PHASES),
            Column(
                "thermal_state", "text", "The start-up under way", default="the one that fits", choices=THERMAL_STATES
            ),
            _amount("stored_mwh", "A battery's charge", "half full"),
        ),
    ),
    Table(
        "schedules",
        "Final market schedules, in the entity's own direction.",
        ("day", "period", "entity"),
        (_DAY, _PERIOD, _ENTITY, _mw("mw", "Schedule; only a battery's can be negative", required=True, signed=True)),
    ),
    Table(
        "energy_offers",
        "Balancing energy offers: 1 to 10 steps a direction, in MW of net injection, at prices that rise with MW.",
        ("day", "period", "entity", "direction", "from_mw"),
        (
            _DAY,
            _ANY_PERIOD,
            _UNIT,
            Column("direction", "text", "Direction", required=True, choices=("up", "down")),
            _mw(
                "from_mw",
                "Start of the step; the first is 0, or minus the pumping or charging power",
                required=True,
                signed=True,
            ),
            _mw("to_mw", "End of the step; the last is `pmax_mw`, or 0 for a pump", required=True, signed=True),
            Column("price_eur_per_mwh", "number", "Price", required=True, low=-99_999, high=99_999),
            _mw("min_mw", "Indivisible minimum; the step's size makes it all-or-nothing", "0"),
            _SUBMITTED,
        ),
    ),
    Table(
        "capacity_offers",
        "Balancing capacity offers: 1 to 10 steps a product, from 0 MW, at rising prices.",
        ("day", "period", "entity", "product", "from_mw"),
        (
            _DAY,
            _ANY_PERIOD,
            _UNIT,
            _PRODUCT,
            _mw("from_mw", "Start of the step", required=True),
            _mw("to_mw", "End of the step", required=True),
            Column("price_eur_per_mw_h", "number", "Price", required=True, low=0, high=99_999),
            _SUBMITTED,
        ),
    ),
    Table(
        "offer_replacements",
        "Each rejected or missing offer, and what took its place. Ingest writes this table; it cannot be supplied.",
        ("day", "period", "entity", "offer"),
        (
            _DAY,
            _ANY_PERIOD,
            _UNIT,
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
            _DAY,
            _PERIOD,
            _ENTITY,
            _mw("isp_input_schedule_mw", "The market schedule that the ISP had as input", required=True),
            _mw("reserve_up_mw", "Sum of the upward awards", "0"),
            _mw("reserve_down_mw", "Sum of the downward awards", "0"),
        ),
    ),
    Table(
        "reserve_availability",
        "How much of a period the awards were really available. Without a row: all of it, or none in an outage.",
        ("day", "period", "entity"),
        (_DAY, _ANY_PERIOD, _ENTITY, Column("available_share", "number", "From 0 to 1", required=True, low=0, high=1)),
    ),
    Table(
        "unit_scada",
        "Uncertified output per entity, as in IPTO's SCADA workbook.",
        ("entity", "start"),
        (_ENTITY, _START, _END, Column("scada_mwh", "number", "Energy in the interval", required=True)),
    ),
    Table(
        "meters",
        "Certified readings per quarter-hour. A load portfolio's are its consumption, with 45 days of history.",
        ("entity", "start"),
        (_ENTITY, _START, _mw("mw", "Mean power, in the entity's own direction", required=True, signed=True)),
    ),
    Table(
        "events",
        "Instructions, market schedules and outages that the day's own results do not show.",
        ("entity", "start", "end", "kind"),
        (_ENTITY, _START, _END, Column("kind", "text", "What happened", required=True, choices=EVENT_KINDS)),
    ),
    Table(
        "afrr_signals",
        "The declared aFRR baseline and the SCADA reading, every 4 seconds.",
        ("entity", "time"),
        (
            _ENTITY,
            Column("time", "time", "Start of the cycle", required=True),
            _mw("baseline_mw", "Declared baseline", "missing", signed=True),
            _mw("scada_mw", "SCADA reading", "missing", signed=True),
        ),
        marked_by=("baseline_mw", "scada_mw"),
    ),
)

SITE_TABLE_NAMES = tuple(table.name for table in _SITE_TABLES)
INPUT_TABLES = {table.name: table for table in _SITE_TABLES + _DAY_TABLES}
