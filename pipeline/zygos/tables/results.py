"""The tables that the steps write. Power is net injection unless a column says otherwise; times are UTC."""

from zygos.tables.spec import Column, Table, Type
from zygos_models.entities import PRODUCTS

_DAY = Column("day", "date", "Dispatch day", required=True)
_WHEN = (
    _DAY,
    Column("period", "integer", "Quarter-hour of the dispatch day, from 1", required=True),
    Column("start", "time", "Start of the period", required=True),
)
_ENTITY = Column("entity", "text", "Entity", required=True)
_ZONE = Column("zone", "text", "Bidding zone", required=True)
_PHASE = Column("phase", "text", "`off`, `sync`, `soak`, `on`, `transition` or `desync`", required=True)


def _of(type: Type, **meanings: str) -> tuple[Column, ...]:
    return tuple(Column(name, type, meaning) for name, meaning in meanings.items())


def _per_period(name: str, step: str, meaning: str, key: tuple[Column, ...], *columns: Column) -> Table:
    return Table(name, meaning, ("day", "period", *(column.name for column in key)), _WHEN + key + columns, step)


_TABLES = (
    _per_period(
        "isp_schedule",
        "isp",
        "The ISP's commitment, indicative schedule and awards. A 30-minute ISP period fills two rows.",
        (_ENTITY,),
        Column("configuration", "text", "The unit or configuration in use"),
        _PHASE,
        *_of("number", market_schedule_mw="The market schedule that the ISP had", schedule_mw="Indicative schedule"),
        *(Column(f"{product}_mw", "number", f"Award of `{product}`") for product in PRODUCTS),
        *_of("number", stored_mwh="A battery's charge at the end of the ISP period"),
    ),
    _per_period(
        "isp_balance",
        "isp",
        "How the ISP meets the forecast: load + losses + surplus = every other column's sum.",
        (_ZONE,),
        *_of(
            "number",
            load_mw="Load forecast",
            losses_mw="Loss forecast",
            surplus_mw="Energy that could not be absorbed",
            scheduled_mw="Sum of `isp_schedule`",
            res_mw="Forecast of the renewables that make no offers",
            net_import_mw="Scheduled imports less exports",
            commissioning_mw="Units under commissioning tests",
            shortfall_mw="Energy that could not be supplied",
        ),
    ),
    _per_period(
        "isp_relaxation",
        "isp",
        "Each constraint that gave way.",
        (
            Column("area", "text", "A zone, or `system`", required=True),
            Column("kind", "text", "`surplus`, `shortfall`, or the product whose requirement was cut", required=True),
        ),
        *_of("number", mw="By how much"),
    ),
    _per_period(
        "infeasibility",
        "feasibility",
        "Each period in which a market schedule is flagged as infeasible.",
        (_ENTITY,),
        Column("check", "text", "The check that the period reports", required=True),
        Column("violation", "integer", "Its row in `violation`", required=True),
    ),
    Table(
        "violation",
        "Why the periods in `infeasibility` are flagged. Windows can overlap.",
        ("day", "entity", "violation"),
        (
            _DAY,
            _ENTITY,
            Column("violation", "integer", "Its number, in the order of the checks", required=True),
            *_of("text", provider="Who is notified", check="The check that failed"),
            *_of("integer", first_period="First period of its window", last_period="Last period of its window"),
            *_of("text", message="The reason, as a sentence", rule="The decision and its sections"),
        ),
        "feasibility",
    ),
    _per_period(
        "rtbm_dispatch",
        "rtbm",
        "The real-time market's instructions.",
        (_ENTITY,),
        _PHASE,
        *_of(
            "number",
            market_schedule_mw="Market schedule",
            dispatch_mw="Base point",
            up_mw="Upward activation",
            down_mw="Downward activation",
            as_bid_eur="The activation at the entity's own offer prices",
        ),
    ),
    _per_period(
        "rtbm_price",
        "rtbm",
        "Marginal mFRR prices in €/MWh. A price is blank where nothing was activated in its direction.",
        (_ZONE,),
        Column("up_price", "number", "The dearest upward step activated"),
        Column("up_set_by", "text", "Whose step it is"),
        Column("down_price", "number", "The cheapest downward step activated"),
        Column("down_set_by", "text", "Whose step it is"),
        *_of("number", voaa_up="Lowest usable upward offer", voaa_down="Highest usable downward offer"),
    ),
    _per_period(
        "rtbm_slack",
        "rtbm",
        "Each real-time constraint that gave way.",
        (
            Column("subject", "text", "The zone or the entity", required=True),
            Column("kind", "text", "Which constraint", required=True),
        ),
        *_of("number", mw="By how much"),
    ),
    _per_period(
        "dlmp",
        "dlmp",
        "Nodal prices.",
        (Column("bus", "text", "Bus", required=True),),
        *_of(
            "number",
            energy_price="€/MWh",
            reserve_price="€ per MW and hour",
            demand_mw="Load less net imports",
            generation_mw="Entities' net injection and renewables",
            reserve_mw="Upward reserve sold",
            unserved_mw="Load shed, less forced surplus",
        ),
    ),
    _per_period(
        "dlmp_flow",
        "dlmp",
        "Energy flows behind the nodal prices.",
        (Column("line", "text", "Line", required=True),),
        *_of("number", flow_mw="From `from_bus` to `to_bus`", limit_mw="Rating"),
    ),
    _per_period(
        "reference_load",
        "reference_load",
        "What a load portfolio would have consumed, for each period of an event.",
        (_ENTITY,),
        Column("method", "text", "Method used", required=True),
        *_of(
            "number",
            baseline_mw="Reference load; blank if it cannot be computed",
            meter_mw="Metered consumption",
            adjustment_mw="The adjustment of `high_x_of_y`",
        ),
        *_of("text", days_used="The history days averaged", reason="Why this method, or why there is no result"),
    ),
    Table(
        "qf_daily",
        "The daily quality factor of each declared aFRR baseline.",
        ("day", "entity"),
        (
            _ENTITY,
            _DAY,
            Column("samples", "integer", "4-second cycles used", required=True),
            Column("qf", "number", "Quality factor; blank with no usable cycle"),
            *_of("integer", instructed="Cycles left out for an instruction", missing="Cycles that lack a value"),
        ),
        "qf",
    ),
    _per_period(
        "settlement",
        "settlement",
        "Balancing energy and imbalance. Upward is positive, and a positive amount is a credit to the provider.",
        (_ENTITY,),
        *_of("text", provider="Who is settled", kind="The entity's kind", flag="The failed feasibility check, if any"),
        *_of(
            "decimal",
            market_schedule_mwh="Market schedule, in the entity's own direction",
            meter_mwh="Meter, in the entity's own direction",
            baseline_mwh="A load portfolio's reference load, during an event",
            mfrr_mwh="Activated mFRR energy",
            mfrr_price="The zone's clearing price in that direction; blank if paid as bid",
            mfrr_eur="Amount for mFRR energy",
            imbalance_mwh="Imbalance before adjustment",
            adjustment_mwh="Adjustment for what was instructed",
            final_imbalance_mwh="Their sum",
            imbalance_price="€/MWh",
            imbalance_eur="Amount for the final imbalance",
            total_eur="Both amounts; blank if a price or the reference load is missing",
        ),
    ),
    _per_period(
        "imbalance_price",
        "settlement",
        "The system's imbalance price.",
        (),
        *_of("decimal", system_imbalance_mw="Net balancing energy; positive if short", imbalance_price="€/MWh"),
        Column("system_state", "text", "`short`, `long` or `balanced`", required=True),
    ),
)

RESULT_TABLES = {table.name: table for table in _TABLES}
