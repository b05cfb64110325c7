"""The ISP's tables. Most come twice: every run's rows as `isp_run_…`, and the binding run's as `isp_…`."""

from collections.abc import Iterator

from zygos.tables.columns import CLOSING_STATE, DAY, ENTITY, FLOW, FROM_TO, PHASE, ZONE, of_type, per_period
from zygos.tables.spec import Column, Table
from zygos_models.entities import PRODUCTS

_RUN = Column("isp_run", "text", "`isp1`, `isp2`, `isp3`, or `on_demand_` and its first period", required=True)
PER_RUN = ("schedule", "balance", "flow", "relaxation")


def _twice(name: str, meaning: str, key: tuple[Column, ...], *columns: Column) -> Iterator[Table]:
    yield per_period(f"isp_{name}", meaning, key, *columns, _RUN)
    yield per_period(f"isp_run_{name}", f"As `isp_{name}`, for every run.", (*key, _RUN), *columns)


ISP_TABLES = (
    Table(
        "isp_run",
        "The day's published ISP runs. In each period, the last that covers it is binding.",
        ("day", "published"),
        (
            DAY,
            Column("published", "integer", "Its place in the order of publication, from 1", required=True),
            _RUN,
            *of_type("integer", first_period="The first period that it covers", record="The run record that solved it"),
            *of_type("number", cost_eur="Its cost", bound_eur="No schedule costs less", gap="The proven relative gap"),
            Column("status", "text", "`optimal` within the gap asked for, or `time_limit` or `node_limit`"),
            Column("contracted", "boolean", "Whether the contracted units' offers were added"),
            Column("seed", "integer", "The seed of the draw that settled ties"),
            Column("tie_order", "text", "The entities, in the order in which equally priced steps are taken"),
        ),
    ),
    *_twice(
        "schedule",
        "Commitment, indicative schedule and awards. A 30-minute ISP period fills two rows.",
        (ENTITY,),
        Column("configuration", "text", "The unit, configuration or fuel in use"),
        PHASE,
        *of_type(
            "number", market_schedule_mw="The market schedule that the ISP had", schedule_mw="Indicative schedule"
        ),
        *(Column(f"{product}_mw", "number", f"Award of `{product}`") for product in PRODUCTS),
        *of_type(
            "number",
            capacity_eur_per_h="The awards as bid",
            stored_mwh="A battery's charge at the end of the ISP period",
        ),
    ),
    *_twice(
        "balance",
        "How the forecast is met: load + losses + surplus = the sum of the other columns.",
        (ZONE,),
        *of_type(
            "number",
            load_mw="Load forecast",
            losses_mw="Loss forecast",
            surplus_mw="Energy that could not be absorbed",
            scheduled_mw="Sum of the zone's schedules",
            res_mw="Forecast of the renewables that make no offers",
            net_import_mw="Scheduled imports less exports",
            inflow_mw="Net flow from other zones",
            commissioning_mw="The `commissioning` and `unlisted_schedule` series",
            shortfall_mw="Energy that could not be supplied",
        ),
    ),
    *_twice("flow", "Flows between zones.", FROM_TO, *FLOW),
    *_twice(
        "relaxation",
        "Each constraint that gave way.",
        (
            Column("area", "text", "A zone, `system`, or the entity whose declaration gave way", required=True),
            Column(
                "kind", "text", "`surplus`, `shortfall`, the requirement that was cut, or the concession", required=True
            ),
        ),
        *of_type("number", mw="By how much", relaxed_mw="The part beyond a surplus or an allowed cut"),
    ),
    Table(
        "isp_closing_state",
        "Where the binding schedule leaves each unit at midnight. It serves the next day until real time has ended.",
        ("day", "entity"),
        CLOSING_STATE,
    ),
)
