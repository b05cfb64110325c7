"""The tables that describe a site, whatever the day."""

from zygos.tables.inputs.columns import (
    ENTITY,
    OPERATION,
    amount,
    mw,
    share,
)
from zygos.tables.spec import Column, Table
from zygos_models.baselines.loads import CHOOSABLE_METHODS
from zygos_models.dlmp.ordc import BLOCKS_A_DAY, SEASONS
from zygos_models.entities import DEFAULT_ZONE, KINDS, PRODUCTS, THERMAL_STATES

FUELS = ("lignite", "gas", "oil", "water")


def _figure(name: str, meaning: str, default: str) -> Column:
    return Column(name, "number", meaning, default=default)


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
        OPERATION,
        Column("pumps_for", "text", "For `pumping`: the generating side", refers_to=("entities.entity",)),
        Column("fuel", "text", "Fuel", choices=FUELS),
        Column("commissioned", "date", "First day in the market", default="always"),
        Column("decommissioned", "date", "First day out of the market", default="never"),
        mw("pmax_mw", "Maximum net power; for a load portfolio, the largest reduction"),
        mw("pmin_mw", "Technical minimum", "0"),
        amount("ramp_up_mw_per_min", "Ramp rate up", "unlimited"),
        amount("ramp_down_mw_per_min", "Ramp rate down", "unlimited"),
        amount("min_up_h", "Minimum up time", "0"),
        amount("min_down_h", "Minimum down time", "0"),
        amount("max_up_h", "Maximum up time per activation", "unlimited"),
        Column("max_activations", "integer", "Maximum activations a day", default="unlimited", low=0),
        amount("hot_to_warm_h", "Off time from which the unit is warm", "never"),
        amount("hot_to_cold_h", "Off time from which it is cold", "never"),
        amount("desync_h", "Length of the descent from `pmin_mw` to 0", "that of `shut_down_mw`, or 0"),
        Column(
            "shut_down_mw",
            "numbers",
            "Quarter-hour steps of that descent, falling from `pmin_mw`, without the final 0",
            default="a straight line",
        ),
        *(
            column
            for state in THERMAL_STATES
            for column in (
                amount(f"sync_{state}_h", f"Time at 0 MW in a {state} start", "0"),
                Column(
                    f"soak_{state}_mw", "numbers", f"Quarter-hour steps of a {state} start, up to `pmin_mw` at most"
                ),
            )
        ),
        *(mw(f"{product}_mw", f"Registered capability for `{product}`", "0") for product in PRODUCTS),
        mw("agc_min_mw", "Minimum under AGC", "`pmin_mw`"),
        mw("agc_max_mw", "Maximum under AGC", "`pmax_mw`"),
        amount("agc_ramp_mw_per_min", "Ramp rate under AGC", "the unit's ramp rates"),
        amount("storage_mwh", "Usable storage, of a battery or built into a renewable unit"),
        mw("charge_mw", "A battery's largest charging power", "`pmax_mw`"),
        Column("efficiency", "number", "Round trip of a battery; electrical for a thermal unit", False, "1", 0.05, 1),
        Column(
            "marginal_cost_eur_per_mwh",
            "number",
            "In the nodal model, at 0 MW",
            False,
            "its upward offers",
            -99_999,
            99_999,
        ),
        amount("cost_slope", "What each MW of output adds to that: twice a quadratic cost's coefficient", "0"),
        Column("cost_steps_mw", "numbers", "Or, for a stepped marginal cost, where each step ends"),
        Column("cost_steps_eur_per_mwh", "numbers", "And what each costs"),
        Column("must_run", "boolean", "In the nodal model it is never off", default="false"),
        amount("no_load_cost_eur_per_h", "Cost of being committed, in the nodal model", "0"),
        amount("start_cost_eur", "Cost of a start, in the nodal model", "0"),
        _figure(
            "fixed_cost_eur_per_h", "A cost in the nodal model whether it is committed or not; may be negative", "0"
        ),
        mw("draw_mw", "What it takes from the grid at 0 MW, in the nodal model; its output counts from there", "0"),
        _figure("min_mvar", "The least reactive power that it can inject on an AC feeder", "0"),
        _figure("max_mvar", "The most", "0"),
        Column(
            "baseline_method", "text", "A load portfolio's choice", default="`high_x_of_y`", choices=CHOOSABLE_METHODS
        ),
        mw("installed_mw", "A renewable unit's installed power"),
        share("limit_factor", "The share of it that may be injected (law 4951/2022, article 10)", "1"),
        Column("portfolio", "text", "The portfolio of renewables of which it is a member"),
        Column("history_from", "date", "Registration, or last change of members", default="the first meter reading"),
        share("system_share", "Its share of the system's load or renewables; used only to model its inputs"),
    ),
)

SITE_TABLES = (
    _ENTITIES,
    Table(
        "transitions",
        "The changes of configuration that a multi-shaft plant can make.",
        ("from_entity", "to_entity"),
        (
            Column("from_entity", "text", "Configuration left", required=True, refers_to=("entities.entity",)),
            Column("to_entity", "text", "Configuration entered", required=True, refers_to=("entities.entity",)),
            *(amount(f"{state}_h", f"Length if the target is {state}", required=True) for state in THERMAL_STATES),
        ),
    ),
    Table(
        "aliases",
        "The names that IPTO's files use. Rows with one entity add up; a name with several is split equally.",
        ("alias", "entity"),
        (Column("alias", "text", "Name in the file", required=True), ENTITY),
    ),
    Table(
        "buses",
        "The grid's buses. Each share is a weight: the system's quantity is spread pro rata.",
        ("bus",),
        (
            Column("bus", "text", "Name", required=True),
            Column("level", "text", "Network", required=True, choices=("transmission", "distribution")),
            amount("load_share", "Weight for load and losses", "0"),
            amount("res_share", "Weight for renewables that make no offers", "0"),
            amount("import_share", "Weight for net imports", "0"),
            amount("ordc_share", "Weight for the reserve demand curve", "0"),
            mw("fixed_injection_mw", "What it injects in every period", "0", signed=True),
            Column(
                "network", "text", "The pattern, in `feeders`, that it is part of; its transmission bus is the root"
            ),
            _figure("load_mvar", "Reactive load when the load is `load_share` MW; it scales with the load", "0"),
            _figure("shunt_mw", "What a shunt draws at 1 pu", "0"),
            _figure("shunt_mvar", "What a capacitor gives at 1 pu", "0"),
            Column("voltage_pu", "number", "Where it is held", False, "free; 1 on the transmission grid", 1e-9, 2),
            Column("min_voltage_pu", "number", "Lower limit, on an AC feeder", False, "0.9", 0, 2),
            Column("max_voltage_pu", "number", "Upper limit", False, "1.1", 0, 2),
        ),
    ),
    Table(
        "lines",
        "The grid's lines. One that touches a distribution bus is a distribution line.",
        ("line",),
        (
            Column("line", "text", "Name", required=True),
            Column("from_bus", "text", "One end", required=True, refers_to=("buses.bus",)),
            Column("to_bus", "text", "The other end", required=True, refers_to=("buses.bus",)),
            Column(
                "reactance_pu",
                "number",
                "Series reactance times `tap_ratio`, on a common base: 100 MVA for AC",
                required=True,
            ),
            mw("limit_mw", "Rating; in MVA on an AC feeder", "unlimited"),
            _figure("shift_mw", "What a phase shifter sends along it at equal angles", "0"),
            Column("open", "boolean", "It is out of service", default="false"),
            amount("emergency_mw", "Rating after another line's outage, under N-1", "`limit_mw`"),
            _figure("min_flow_mw", "The least flow from `from_bus`, such as an angle limit gives", "−`limit_mw`"),
            _figure("max_flow_mw", "The most", "`limit_mw`"),
            _figure("resistance_pu", "Series resistance, on 100 MVA, for an AC feeder", "0"),
            _figure("charging_mvar", "What its capacitance gives at 1 pu", "0"),
            Column("tap_ratio", "number", "A transformer's off-nominal ratio, at `from_bus`", False, "1", 1e-9),
            Column("dc", "boolean", "It is a DC line: its flow is chosen, and its reactance unused", default="false"),
            _figure("loss_mw", "A DC line's loss at no flow", "0"),
            _figure("loss_share", "And the share of its flow that it loses", "0"),
            _figure("cost_eur_per_mwh", "The cost of a DC line's flow", "0"),
        ),
    ),
    Table(
        "feeders",
        "Copies of a distribution network, each of which takes over the load of a transmission bus.",
        ("feeder",),
        (
            Column("feeder", "text", "Name; its buses, lines and entities are called `feeder/name`", required=True),
            Column("network", "text", "The pattern: a `network` of `buses`, or a MATPOWER file's name", required=True),
            Column("bus", "text", "Where it is attached", required=True),
            Column("meshed", "boolean", "Its open lines are closed", default="false"),
            amount("rating_factor", "Rates each unrated line at this many times the load that it carries", "none"),
        ),
    ),
    Table(
        "ordc_curves",
        "The imbalance behind each reserve demand curve, as `zygos ordc` fits it. Positive is short.",
        ("season", "block"),
        (
            Column("season", "text", "Winter is December to February", required=True, choices=SEASONS),
            Column("block", "integer", "4 hours of the dispatch day, from 1", required=True, low=1, high=BLOCKS_A_DAY),
            mw("mean_mw", "Mean", required=True, signed=True),
            Column("sigma_mw", "number", "Standard deviation", required=True, low=0.001),
            Column("samples", "integer", "How many periods it was fitted to"),
        ),
    ),
    Table(
        "study_days",
        "The days of `zygos study`.",
        ("date",),
        (Column("date", "date", "Dispatch day", required=True), Column("weight", "number", "Weight", True, low=1e-9)),
    ),
)
